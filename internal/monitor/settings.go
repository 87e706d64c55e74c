package monitor

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

const (
	// discoveryTime is how long after a start the neighbour tables may still be unread.
	discoveryTime = 30 * time.Second
	// checkpointPeriod is how often running totals are handed to the store, which
	// decides when they are worth writing.
	checkpointPeriod = 10 * time.Second
)

// Settings govern a monitor. A zero duration takes its default.
type Settings struct {
	linkstate.Timing
	// Sources are all those whose observations may come, in a fixed order.
	Sources []*observe.Kind
	// Feeds are those whose readings may come.
	Feeds []FeedSettings
	// Gateways name nodes by id, name or address. None means those that feeds mark, or else the first device.
	Gateways []string
	// Forget is how long a link stays known while it is down.
	Forget time.Duration
	// Priors override the built-in ones, field by field.
	Priors map[estimator.Kind]estimator.Prior
	// Links are those that the configuration declares or describes.
	Links []Declaration
	// RouterFailures says that routers can fail. Their evidence is gathered either way.
	RouterFailures bool
	Risks          []model.DeclaredRisk
}

// A Declaration is what the operator says of the link between two ports.
type Declaration struct {
	// Ends have a Name and a Port. An empty port matches any.
	Ends [2]observe.Endpoint
	// Kind, if empty, follows from the ports' types.
	Kind estimator.Kind
	// Prior overrides that of the kind, field by field.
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

// SweepPeriod is the longest that a running monitor goes between two calls of Advance.
func (s *Settings) SweepPeriod() time.Duration {
	return min(max(s.PollInterval, 500*time.Millisecond), checkpointPeriod)
}

// describe returns a link's kind and prior.
func (s *Settings) describe(l *link) (estimator.Kind, estimator.Prior) {
	kind := estimator.KindOf(l.Ends[0].PortType, l.Ends[1].PortType)
	if l.radio {
		kind = estimator.Radio
	}
	declared, _ := s.declaration(l.Link)
	kind = cmp.Or(declared.Kind, kind)
	return kind, s.prior(kind, declared.Prior)
}

// RouterPrior returns what is expected of a router that has not been watched.
func (s *Settings) RouterPrior() estimator.Prior { return s.prior(estimator.Router, estimator.Prior{}) }

// prior fills the zero fields of own from what is expected of the kind.
func (s *Settings) prior(kind estimator.Kind, own estimator.Prior) estimator.Prior {
	builtIn := kind.Prior()
	return estimator.Prior{
		MTBF: cmp.Or(own.MTBF, s.Priors[kind].MTBF, builtIn.MTBF),
		MTTR: cmp.Or(own.MTTR, s.Priors[kind].MTTR, builtIn.MTTR),
	}
}

// declaration returns what the configuration says of a link, if it says anything.
func (s *Settings) declaration(l *inventory.Link) (Declaration, bool) {
	for _, declared := range s.Links {
		for side := range l.Ends {
			near := &l.Ends[side]
			if isDeclaredEnd(near, declared.Ends[0]) && isDeclaredEnd(near.Far(), declared.Ends[1]) {
				return declared, true
			}
		}
	}
	return Declaration{}, false
}

func isDeclaredEnd(e *inventory.End, declared observe.Endpoint) bool {
	if declared.Port != "" && !ident.SamePort(declared.Port, e.Port) {
		return false
	}
	names := model.Names{ID: e.Device.ID, Aliases: []string{e.Device.Address}, Host: e.Device.Name}
	return names.Include(declared.Name)
}

// declarations implements inventory.Declarations.
type declarations struct {
	settings *Settings
	starting bool
}

func (m *Monitor) declarations() declarations {
	return declarations{settings: &m.settings, starting: m.clock.Mono < m.started+discoveryTime}
}

func (d declarations) Starting() bool { return d.starting }

func (d declarations) Declares(l *inventory.Link) bool {
	_, declared := d.settings.declaration(l)
	return declared
}
