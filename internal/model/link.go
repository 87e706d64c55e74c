package model

import (
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/observe"
)

// A Link is a link with all that is known of it.
type Link struct {
	ID string
	// Ends are in the order in which the id names them.
	Ends [2]End
	// Risks index the view's.
	Risks []int

	Kind  estimator.Kind
	Prior estimator.Prior
	// Evidence includes what was imported, except in its plain counts: a rise in those is news of the present.
	Evidence estimator.Evidence
	Imported Counts
	// Region is the other daemon whose estimate this is, if it is another's.
	Region string
	// Experience is what another daemon has learnt of it for the forecast, or nil.
	Experience *forecast.Experience

	// Sources names those that know of the link, in a fixed order.
	Sources []string
	// Doubt, unless it is empty, says why the link may not be the separate cable that it seems.
	Doubt observe.Doubt
	// Reporters are the ids of the devices that speak of it from elsewhere than its ends.
	Reporters []string
	// Signal is the weaker of the signals that its radios now report, in dBm, or nil.
	Signal *float64

	Condition
	// Until is when the maintenance declared on the link itself ends. It is only ever shown.
	Until time.Time
	Timeline
}

// Counts are plain totals of a link's record, which do not fade.
type Counts struct {
	Failures        uint64  `json:"failures"`
	ObservedSeconds float64 `json:"observed_seconds"`
}

// Watched returns the counts of what a daemon has seen itself.
func (l *Link) Watched() Counts { return Counts{l.Evidence.Failures, l.Evidence.Observed} }

// Total returns the counts of all that was watched or imported.
func (l *Link) Total() Counts {
	return Counts{l.Evidence.Failures + l.Imported.Failures, l.Evidence.Observed + l.Imported.ObservedSeconds}
}

// An End is one side of a link.
type End struct {
	// Node indexes the view's nodes.
	Node int
	Port string
	// Unverified says that Port is only what a neighbour or the operator calls the port.
	Unverified bool
}

// A Condition is how a link is doing. It holds no times, so one daemon can pass it to another.
type Condition struct {
	// Reason names the source on whose word the link is down, and is empty if it is not.
	Reason string
	// Loss says what that source saw, if the link failed behind ports that are up. See observe.Kind.
	Loss string
	// Verdict is what the link's sources say together, during planned work too.
	Verdict observe.State
	// Planned says that maintenance is declared on the link or at either end.
	Planned bool
	// Disputed says that some source calls a stopped link up.
	Disputed bool
	// Faulty says that the link failed, and has not been up for two polls since.
	Faulty bool
	// Muted says that the link is Flapping, and has not settled down for good.
	Flapping, Muted bool

	// ReportedDown marks the ends whose own device last said that the link is down.
	ReportedDown [2]bool
	// Shut marks the ends that were turned off.
	Shut [2]bool
	// Blamed marks the end whose router's restart explained the latest outage.
	Blamed [2]bool
}

// A Timeline says when this daemon learnt of a link's condition.
type Timeline struct {
	// Since is when the link entered its State.
	Since time.Duration
	// Failed is when its latest fault was first seen, or first heard of.
	Failed time.Duration
	// LastUp is the latest time at which it is known to have worked before that.
	LastUp time.Duration
	// Moved is when it last stopped or came back, so that traffic had to find another way.
	Moved time.Duration
	// Checked is when the last poll began that bore out its Verdict.
	Checked time.Duration
	// FailedBy is the Reason of the latest outage, which may be over.
	FailedBy string
	// WitnessLag is how soon it would be known if the link failed behind ports that stay up,
	// or 0 if it would not. AdvisoryLag is the same for the sources that can be outvoted.
	WitnessLag, AdvisoryLag time.Duration
	// Outages rises with each outage, so that one shows even if it fell between two views.
	Outages uint32
	// PortUp marks the ends whose device has just said that its port is up.
	PortUp [2]bool
	// Suspect says that one end tells of a failure, and the other is being asked.
	Suspect bool

	// The times above are of this daemon's own polls, and Never where it made none.
	// Another daemon's polls cannot be timed or asked for, so these stand in.

	// Relayed says that the latest fault is known from other daemons' reports.
	Relayed bool
	// Vouched says that a feed, or another daemon which is still heard, bears out the Verdict.
	Vouched bool
	// Stale says that Faulty and Flapping are only the last word of a lost region.
	Stale bool
}

// State returns the state in which the link is shown.
func (c *Condition) State() LinkState {
	switch {
	case c.InMaintenance():
		return LinkMaintenance
	case c.Verdict == observe.Up:
		return LinkUp
	case c.Verdict == observe.Down:
		return LinkDown
	}
	return LinkUnknown
}

// Working reports whether the link is seen to carry traffic.
func (c *Condition) Working() bool { return c.Verdict == observe.Up }

// Stopped reports whether the link is seen to carry nothing.
func (c *Condition) Stopped() bool { return c.Verdict.Stopped() }

// InMaintenance reports whether work is declared, or a port is shut.
func (c *Condition) InMaintenance() bool { return c.Planned || c.Verdict == observe.Shut }

// SwapEnds makes the condition fit a link whose ends are the other way round.
func (c *Condition) SwapEnds() {
	slices.Reverse(c.ReportedDown[:])
	slices.Reverse(c.Shut[:])
	slices.Reverse(c.Blamed[:])
}

// Nodes returns the nodes at the link's ends.
func (l *Link) Nodes() [2]int { return [2]int{l.Ends[0].Node, l.Ends[1].Node} }

// Touches reports whether the link ends at a node.
func (l *Link) Touches(node int) bool { return l.Ends[0].Node == node || l.Ends[1].Node == node }

// ReportedDownBy reports whether a node's own device has said that the link is down.
func (l *Link) ReportedDownBy(node int) bool {
	for side, end := range l.Ends {
		if end.Node == node && l.ReportedDown[side] {
			return true
		}
	}
	return false
}

// WorkedAt reports whether a link that has failed was still known to work at time t.
// Another daemon's word that a link is up holds until the news of its failure.
func (l *Link) WorkedAt(t time.Duration) bool {
	if l.Relayed {
		return l.Failed > t
	}
	return l.LastUp >= t
}

// Posterior returns the link's estimate.
func (l *Link) Posterior() estimator.Posterior { return l.Prior.Update(l.Evidence) }
