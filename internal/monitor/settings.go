package monitor

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/estimator"
)

const (
	// missesToSilence is how many polls a device must miss to be called silent.
	missesToSilence = 3
	// failuresToFlap is how many failures within the flap window make a link flapping.
	failuresToFlap = 3
	// farEndWait is how long a failure waits for the far end to say that it was
	// shut on purpose. It leaves 100 ms of the 250 ms allowed for an alert.
	farEndWait = 150 * time.Millisecond
	// steadyDown is how long a flapping link must stay down to count as plainly down.
	steadyDown = time.Minute
	// bootTime is the longest that a router takes from starting its agent to
	// bringing up its ports, or the other way round.
	bootTime = 10 * time.Minute
	// discoveryTime is how long after a start the neighbour tables may still be unread.
	discoveryTime = 30 * time.Second
	// checkpointPeriod is how often running totals are handed to the store, which
	// decides when they are worth writing.
	checkpointPeriod = 10 * time.Second
)

// Settings govern a monitor. A zero duration takes its default.
type Settings struct {
	PollInterval time.Duration
	// Timeout is the longest that a poll can take.
	Timeout time.Duration
	// Gateways name nodes by id, name or address. None means the first device.
	Gateways []string
	// Follow names the regions that a Whole takes in.
	Follow []string
	// Forget is how long a link stays known while it is down.
	Forget time.Duration
	// FlapWindow is the time within which a third failure is flapping.
	FlapWindow time.Duration
	HalfLife   time.Duration
	// Priors override the built-in ones, field by field.
	Priors map[estimator.Kind]estimator.Prior
	// Links override the priors of single links.
	Links []LinkSettings
	// RouterFailures says that routers can fail. Their evidence is gathered either way.
	RouterFailures bool
	Risks          []RiskSettings
}

// LinkSettings describe the link between two ports. An empty port matches any.
type LinkSettings struct {
	A, APort string
	B, BPort string
	// Kind, if empty, follows from the ports' types.
	Kind  estimator.Kind
	Prior estimator.Prior
}

func (s Settings) withDefaults() Settings {
	s.PollInterval = cmp.Or(s.PollInterval, 10*time.Second)
	s.Timeout = cmp.Or(s.Timeout, 2*time.Second)
	s.Forget = cmp.Or(s.Forget, 30*24*time.Hour)
	s.FlapWindow = cmp.Or(s.FlapWindow, 10*time.Minute)
	s.HalfLife = cmp.Or(s.HalfLife, estimator.DefaultHalfLife)
	return s
}

// lag is how far one agent's news may trail another's. net-snmp caches port
// states for 3 s; whoever polls faster than that has shortened the cache.
func (s Settings) lag() time.Duration {
	return min(3500*time.Millisecond, 1250*time.Millisecond+2*s.PollInterval)
}

// settling is the time within which both ends of a link will have told of a change.
func (s Settings) settling() time.Duration { return s.PollInterval + s.lag() }

// longestGap is the most time between two polls that still counts as watched.
// Beyond it, the daemon itself was stopped or starved.
func (s Settings) longestGap() time.Duration { return 2*s.PollInterval + s.Timeout + time.Second }

func (s Settings) sweepPeriod() time.Duration {
	return min(max(s.PollInterval, 500*time.Millisecond), checkpointPeriod)
}

// describe returns a link's kind and prior.
func (s Settings) describe(l *link) (estimator.Kind, estimator.Prior) {
	own, _ := s.find(l)
	kind := cmp.Or(own.Kind, estimator.KindOf(l.ends[0].ifType, l.ends[1].ifType))
	return kind, s.prior(kind, own.Prior)
}

func (s Settings) routerPrior() estimator.Prior { return s.prior(estimator.Router, estimator.Prior{}) }

// prior fills the zero fields of own from what is expected of the kind.
func (s Settings) prior(kind estimator.Kind, own estimator.Prior) estimator.Prior {
	builtIn := kind.Prior()
	return estimator.Prior{
		MTBF: cmp.Or(own.MTBF, s.Priors[kind].MTBF, builtIn.MTBF),
		MTTR: cmp.Or(own.MTTR, s.Priors[kind].MTTR, builtIn.MTTR),
	}
}

// find returns the settings that describe a link, if any do.
func (s Settings) find(l *link) (LinkSettings, bool) {
	is := func(e *end, node, port string) bool {
		return e.node.goesBy(node) && (port == "" || port == e.port)
	}
	for _, own := range s.Links {
		for i := range l.ends {
			if is(&l.ends[i], own.A, own.APort) && is(&l.ends[1-i], own.B, own.BPort) {
				return own, true
			}
		}
	}
	return LinkSettings{}, false
}
