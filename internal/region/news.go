package region

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

const (
	shortestHeartbeat = time.Second
	longestHeartbeat  = 15 * time.Second
	// drift is the relative change in an estimate that is worth a whole report.
	drift = 0.05
	// A report of up to refreshLinks links is sent every refreshPeriod for the sake
	// of its running totals, and a larger one more seldom, to keep the traffic level.
	refreshPeriod = time.Hour
	refreshLinks  = 400
	// signalPeriod keeps a shower of rain from sending a whole report at every heartbeat.
	signalPeriod = 5 * time.Minute
)

// HeartbeatFor returns the time between the heartbeats of a daemon that polls so often.
func HeartbeatFor(pollInterval time.Duration) time.Duration {
	return min(max(pollInterval, shortestHeartbeat), longestHeartbeat)
}

// delay returns how long after the report that was last sent this one is due: at
// once for a failure or a repair, and a heartbeat later for routine news, which
// comes in bursts while a daemon starts. A signal that has moved can wait longer.
func (r *Report) delay(sent *Report) time.Duration {
	switch {
	case sent == nil || !slices.Equal(r.troubles(), sent.troubles()):
		return 0
	case !r.repeats(sent) || !slices.EqualFunc(r.Links, sent.Links, bothOrNeitherHasASignal):
		return r.Heartbeat
	case !r.sameExperience(sent, r.Experience.time()-sent.Experience.time()):
		return r.Heartbeat
	case !slices.EqualFunc(r.Links, sent.Links, sameSignal):
		return signalPeriod
	}
	return refreshPeriod * time.Duration(1+len(r.Links)/refreshLinks)
}

func bothOrNeitherHasASignal(a, b *model.Link) bool { return (a.Signal == nil) == (b.Signal == nil) }

func sameSignal(a, b *model.Link) bool { return SameSignal(a.Signal, b.Signal) }

type trouble struct {
	id string
	model.Condition
}

func (r *Report) troubles() (troubles []trouble) {
	for i := range r.Links {
		l := r.Links[i]
		if l.Stopped() || l.Faulty || l.Flapping || l.Planned {
			troubles = append(troubles, trouble{l.ID, l.Condition})
		}
	}
	return troubles
}

// repeats reports whether r differs from an earlier report in little but its running totals and signals.
func (r *Report) repeats(old *Report) bool {
	sameNode := func(a, b *model.Node) bool {
		return a.State == b.State && a.Vanished == b.Vanished && a.Planned == b.Planned && sameMinute(a.Until, b.Until) &&
			sameEstimate(r.RouterPrior, a.Evidence, b.Evidence)
	}
	sameLink := func(a, b *model.Link) bool {
		return a.Condition == b.Condition && slices.Equal(a.Sources, b.Sources) && sameMinute(a.Until, b.Until) &&
			a.Kind == b.Kind && a.Prior == b.Prior && a.Imported == b.Imported && sameEstimate(a.Prior, a.Evidence, b.Evidence)
	}
	sameSuspicion := func(a, b Suspicion) bool { return a.Together == b.Together && slices.Equal(a.Links, b.Links) }
	return r.sameShape(old) && r.Heartbeat == old.Heartbeat && r.RouterPrior == old.RouterPrior &&
		slices.EqualFunc(r.Nodes, old.Nodes, sameNode) &&
		slices.EqualFunc(r.Links, old.Links, sameLink) &&
		slices.EqualFunc(r.Suspicions, old.Suspicions, sameSuspicion)
}

func sameMinute(a, b time.Time) bool { return a.Sub(b).Abs() < time.Minute }

func sameEstimate(prior estimator.Prior, a, b estimator.Evidence) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= drift*min(x, y) }
	p, q := prior.Update(a), prior.Update(b)
	return a.Failures == b.Failures &&
		near(p.MTBF(), q.MTBF()) && near(p.MTTR(), q.MTTR()) && near(p.Unavailability(), q.Unavailability())
}

// sameShape reports whether two reports differ only in states and estimates, so
// that a layout made for one serves the other.
func (r *Report) sameShape(other *Report) bool {
	if r == other {
		return true
	}
	sameNode := func(a, b *model.Node) bool {
		return a.ID == b.ID && a.Name == b.Name && a.Address == b.Address && slices.Equal(a.Hardware, b.Hardware) &&
			a.Polled == b.Polled && a.Junction == b.Junction && a.Gateway == b.Gateway
	}
	sameLink := func(a, b *model.Link) bool { return a.ID == b.ID && a.Ends == b.Ends && slices.Equal(a.Risks, b.Risks) }
	return r.DefaultGateway == other.DefaultGateway && r.RouterFailures == other.RouterFailures &&
		slices.Equal(r.Risks, other.Risks) &&
		slices.EqualFunc(r.Nodes, other.Nodes, sameNode) &&
		slices.EqualFunc(r.Links, other.Links, sameLink)
}
