package poller

import (
	"context"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
)

// A worker speaks to one target. One goroutine polls and another discovers, so that
// a long walk delays no poll.
type worker struct {
	target  *target
	client  *collector.Client
	results chan<- result
	// epoch is what the times of readings are measured from.
	epoch time.Time
	// tables belongs to the goroutine that polls.
	tables *source.Reader
	// So does address, which is where a device that is listed by name last answered.
	address netip.Addr

	// unused lists the sources that are turned off for the device.
	unused []*observe.Kind

	// answering says that the last poll was answered.
	answering atomic.Bool
	// discovered is the outcome of the last discovery that had one.
	discovered  atomic.Pointer[source.Profile]
	discoverNow chan struct{}
}

// A result holds a reading, or else ends a discovery, which may have failed.
type result struct {
	target  *target
	reading *observe.Reading
	// hadProfile says that the device had been discovered when the reading was made.
	hadProfile bool
	profile    *source.Profile
	// name comes with a reading.
	name snmp.Resolution
}

func newWorker(t *target, names snmp.ResolverOptions, sources []source.Source, epoch time.Time, results chan<- result) (*worker, error) {
	d := &t.device
	client, err := collector.NewClient(d.Address, d.SNMP)
	if err != nil {
		return nil, err
	}
	agent := client.Target()
	agent.Resolver.Configure(names)
	corrections := source.Corrections{Distrust: d.Distrust, DormantIsUp: d.DormantIsUp}
	used := source.Select(sources, d.Sources)
	unused := slices.DeleteFunc(source.Kinds(sources), func(kind *observe.Kind) bool { return slices.Contains(source.Kinds(used), kind) })
	return &worker{
		unused:      unused,
		target:      t,
		client:      client,
		results:     results,
		epoch:       epoch,
		tables:      source.NewReader(used, agent, corrections),
		discoverNow: make(chan struct{}, 1),
	}, nil
}

// pollLoop polls after a delay, and then once an interval and whenever it is asked to.
func (w *worker) pollLoop(ctx context.Context, delay time.Duration) {
	defer w.client.Close()
	defer w.tables.Close()
	t := w.target
	a := agenda{regular: time.Now().Add(delay)}
	timer := time.NewTimer(delay)
	defer timer.Stop()
	var backoff time.Duration
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.pollNow:
			a.asked = time.Now()
		case <-t.trapped:
			a.asked = time.Now()
			a.repeat = a.asked.Add(repeatDelay)
		case <-w.tables.Pending():
			a.asked = time.Now()
		case <-t.replan:
			s := t.schedule.Load()
			next := s.next(time.Now(), s.poll, t.phase)
			if !s.standby && next.Before(a.regular) {
				a.regular = next
			}
		case <-timer.C:
			a.begin(time.Now())
			s := t.schedule.Load()
			w.poll(ctx, s)
			a.regular = s.next(time.Now(), s.poll, t.phase)
			if s.standby {
				backoff = doubled(backoff, s.poll, s.discover)
				a.regular = a.regular.Add(backoff)
			}
		}
		timer.Reset(time.Until(a.due()))
	}
}

// poll reads the device's ports and then, if it answers, its tables.
func (w *worker) poll(ctx context.Context, s *schedule) {
	reading := &observe.Reading{Began: time.Since(w.epoch)}
	status, err := w.client.Poll(ctx, s.ports)
	w.answering.Store(err == nil)
	if status.Stale {
		signal(w.discoverNow)
	}
	reading.Err = err
	if err != nil {
		w.tables.Missed()
	}
	profile := w.discovered.Load()
	if err == nil {
		if s.standby {
			profile = nil // its readings go nowhere, so its tables are not worth asking for
		}
		reading.Unused = w.unused
		reading.Uptime = status.Uptime
		reading.Restarted = status.Restarted
		reading.Batches = w.tables.Read(ctx, profile, &status)
		if w.tables.Stale() {
			signal(w.discoverNow)
		}
	}
	reading.Ended = time.Since(w.epoch)
	name := w.client.Target().Resolver.Resolution()
	if w.address.IsValid() && name.Good != w.address {
		signal(w.discoverNow) // the inventory holds the address that traps may come from
	}
	w.address = name.Good
	w.report(ctx, result{reading: reading, hadProfile: profile != nil, name: name})
}

// discoverLoop discovers the device when a poll finds that it has changed, and
// once a discovery interval. Surveys wait for the first discovery for at most wait.
func (w *worker) discoverLoop(ctx context.Context, wait time.Duration) {
	overdue := time.AfterFunc(wait, func() { w.report(ctx, result{}) })
	defer overdue.Stop()
	timer := time.NewTimer(wait)
	defer timer.Stop()
	var retry time.Duration
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.discoverNow:
		case <-timer.C:
		}
		began := time.Now()
		complete := false
		if w.answering.Load() {
			profile := w.discover(ctx)
			complete = profile != nil && len(profile.Inventory.Problems) == 0
			overdue.Stop()
			w.report(ctx, result{profile: profile})
		}
		took := time.Since(began)

		s := w.target.schedule.Load()
		if complete {
			retry = 0
			earliest := time.Now().Add(s.discover / 2)
			timer.Reset(time.Until(s.next(earliest, s.discover, w.target.phase)))
		} else {
			retry = doubled(retry, 2*s.poll, s.discover)
			timer.Reset(retry)
		}
		// However a device behaves, it is walked for at most a third of the time.
		select {
		case <-ctx.Done():
		case <-time.After(2 * took):
		}
	}
}

// discover returns the device's profile, or nil if it could not be read.
func (w *worker) discover(ctx context.Context) *source.Profile {
	inventory, err := w.client.Discover(ctx)
	// Polls during the walk compared the device with the last inventory, so their
	// calls for a discovery are void.
	select {
	case <-w.discoverNow:
	default:
	}
	if err != nil {
		return nil
	}
	profile := w.tables.Discover(ctx, inventory)
	w.discovered.Store(profile)
	return profile
}

func (w *worker) report(ctx context.Context, r result) {
	r.target = w.target
	if ctx.Err() == nil {
		send(ctx, w.results, r)
	}
}

// doubled is the next step of a back-off from least to most.
func doubled(wait, least, most time.Duration) time.Duration { return min(max(2*wait, least), most) }
