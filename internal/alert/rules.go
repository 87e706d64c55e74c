package alert

import "github.com/reliad/reliad/internal/model"

// newRules returns a rule for each kind of alert, in the order in which they are raised.
// To add a kind, write its file and add its rule here.
func newRules() []rule {
	return []rule{
		regionOffline{},
		feedTrouble{},
		linkFlapping{},
		linkDown{},
		neighborLost{},
		siteCutOff{},
		redundancyLost{},
		newDeviceSilent(),
		&riskHigh{},
		storeTrouble{},
	}
}

// A rule says when the alerts of one kind start and end.
type rule interface {
	kind() Kind
	// raise fires an alert for all that is wrong now, and that no firing alert covers.
	raise(e *evaluation)
	// ending reports whether an alert is over, and if so says how it ended.
	ending(e *evaluation, f *firing) (message string, over bool)
}

// A Kind describes one kind of alert.
type Kind struct {
	Name     model.AlertKind
	Severity model.Severity

	// coversSites says that an alert speaks for each of its Sites, and not for its Subject.
	coversSites bool
	// blamesLinks says that an alert's Cause has failed links, which a router's restart may turn out to explain.
	blamesLinks bool
	// needsAllRegions holds the rule back while regions are still arriving, since
	// part of a network looks worse than the whole.
	needsAllRegions bool
}

// Kinds returns every kind of alert that can be firing.
func Kinds() []Kind {
	var kinds []Kind
	for _, r := range newRules() {
		kinds = append(kinds, r.kind())
	}
	return kinds
}

// unknownRule ends an alert that a later version of reliad stored.
type unknownRule struct{}

func (unknownRule) kind() Kind        { return Kind{} }
func (unknownRule) raise(*evaluation) {}

func (unknownRule) ending(*evaluation, *firing) (message string, over bool) {
	return "This version of reliad does not follow this alert.", true
}
