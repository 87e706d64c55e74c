package poller

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// A schedule is what Run wants of a target.
type schedule struct {
	// began is when the first interval began.
	began          time.Time
	poll, discover time.Duration
	// ports is sorted.
	ports []string
	// standby polls ever more rarely, since the target stands for no device.
	standby bool
	// discovered says that the device had an inventory when this was planned.
	discovered bool
}

// groupSize is how many devices are polled at the same moment. Waking the process
// costs more than a poll does, and so few requests make no burst.
const groupSize = 10

// phaseOf returns the place in the interval, from 0 to 1, of the target with a number.
func phaseOf(number int) float64 {
	// Multiples of the golden ratio are evenly spread, however many there are.
	_, phase := math.Modf(float64(number/groupSize) * math.Phi)
	return phase
}

// next returns the first time after now that has a phase in an interval.
func (s *schedule) next(now time.Time, interval time.Duration, phase float64) time.Time {
	offset := time.Duration(phase * float64(interval))
	past := (now.Sub(s.began) + interval - offset) % interval
	return now.Add(interval - past)
}

func (p *pool) schedule(t *target, ports []string) *schedule {
	return &schedule{
		began:      p.began,
		poll:       p.config.PollInterval,
		discover:   p.config.DiscoveryInterval,
		ports:      ports,
		standby:    t.agent.ID() == "" && !t.pending,
		discovered: t.inventory != nil,
	}
}

// plan tells each target how often to poll, and which ports: those of the links
// that were found, and those that are watched.
func (p *pool) plan(found []observe.Batch) {
	linked := map[string][]string{}
	for link := range linksIn(found) {
		linked[link.Near.Device] = append(linked[link.Near.Device], link.Near.Port)
		linked[link.Far.Device] = append(linked[link.Far.Device], link.Far.Port)
	}
	for _, t := range p.targets {
		ports := slices.Concat(linked[t.agent.ID()], t.agent.WatchedPorts())
		ports = slices.DeleteFunc(ports, func(name string) bool { return name == "" })
		slices.Sort(ports)

		next := p.schedule(t, slices.Compact(ports))
		old := t.schedule.Swap(next)
		if next.poll != old.poll || next.standby != old.standby {
			signal(t.replan)
		}
		if !t.agent.Silent && next.hasUnreadPorts(old) {
			signal(t.pollNow)
		}
	}
}

// hasUnreadPorts reports whether a schedule calls for a poll at once: it adds a
// port, or the device has just been discovered, so that its ports can now be found.
func (s *schedule) hasUnreadPorts(old *schedule) bool {
	if !s.discovered || s.standby {
		return false
	}
	return !old.discovered || slices.ContainsFunc(s.ports, func(name string) bool {
		_, found := slices.BinarySearch(old.ports, name)
		return !found
	})
}
