package linkstate

import (
	"github.com/reliad/reliad/internal/observe"
)

// farAgentStopped reports whether an advisory source lost its neighbour only because the
// neighbour's own agent stopped, as when lldpd is restarted.
func (list reportList) farAgentStopped(r *Report, ends [2]End, clock *Clock) bool {
	if !r.Source.Advisory || r.Side == Elsewhere {
		return false
	}
	far := list.find(r.Source, 1-r.Side)
	if far == nil {
		return false
	}
	justLost := clock.Mono <= r.Since+clock.Settling()+clock.Timeout
	answersWithoutIt := ends[far.Side].Device.Misses == 0 && far.Missed > far.Heard && !far.Retired
	hearsAnew := far.Live && far.State == observe.Up && far.Since > r.Since
	return (justLost && answersWithoutIt) || hearsAnew
}

// AwaitsNeighbor reports whether the link's ports have come up again after a failure, and it
// is down only because some source has yet to hear the neighbour that it used to.
func (l *Link) AwaitsNeighbor() bool {
	failedByPort := l.outage.reason != nil && l.outage.reason.Layer == observe.PortLayer
	return l.verdict == observe.Down && failedByPort && l.reason.Layer != observe.PortLayer
}

// ExcuseLostNeighbors is for a link that is known to carry traffic, whatever its tables say.
func (l *Link) ExcuseLostNeighbors() {
	l.excuse(func(r *Report) bool { return r.Source.Layer != observe.PortLayer })
	l.Judge()
}

// excuse sets aside those reports of a lost neighbour that meet a condition.
func (l *Link) excuse(isExcused func(*Report) bool) {
	for i := range l.reports {
		r := &l.reports[i]
		if r.State != observe.Down || !isExcused(r) {
			continue
		}
		r.Excused = true
		r.State = observe.Unknown
		r.Live = false
		l.Effects.touch()
		if Decide(l.reports).State != observe.Down {
			l.suspicion = nil
		}
	}
}
