// Package region lets daemons combine what they see into one network.
//
// A [Report] is what one daemon has itself observed, and travels as NetJSON. A
// [Follower] keeps the reports of the daemons that it follows, knows which are
// current, and lays them over the daemon's own view. What it hears never reaches the
// monitor, and only the monitor's view is reported, so nothing can echo.
//
// Nothing here does I/O or reads a clock, and nothing is decided by another daemon's.
package region

import (
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// A Report is what one daemon has itself observed. It does not change once made.
type Report struct {
	// Heartbeat is how often its daemon says that the report still holds.
	Heartbeat time.Duration
	// DefaultGateway says that the gateway is one only because none is declared.
	DefaultGateway bool
	// RouterFailures says that routers are taken to fail. RouterPrior is theirs either way.
	RouterFailures bool
	RouterPrior    estimator.Prior

	// Nodes and Links travel without their monotonic times, which mean nothing to another daemon.
	Nodes []*model.Node
	Links []*model.Link
	// Risks are the declared ones, and Suspicions those that history suggests.
	Risks      []topology.Risk
	Suspicions []Suspicion
	// Experience is nil in a report that was heard, which has it in its nodes and links. The
	// daemon's own report cannot: it shares those with a view, where it would pass for another daemon's.
	Experience *Experience
}

// A Suspicion is a model.SuspectedRisk whose links are indexes.
type Suspicion struct {
	Links    []int   `json:"links"`
	Together int     `json:"together"`
	Expected float64 `json:"expected"`
}

// NewReport returns the report of a daemon's own view, whose nodes and links it shares.
func NewReport(own *model.View, defaultGateway bool, routerPrior estimator.Prior) *Report {
	r := &Report{
		Heartbeat:      HeartbeatFor(own.Interval),
		DefaultGateway: defaultGateway,
		RouterFailures: own.RouterFailures,
		RouterPrior:    routerPrior,
		Nodes:          own.Nodes,
		Links:          own.Links,
		Risks:          own.Risks,
	}
	for _, risk := range own.Suspected {
		suspicion := Suspicion{Together: risk.Together, Expected: risk.Expected}
		for _, id := range risk.Links {
			if i, known := own.LinkIndex(id); known {
				suspicion.Links = append(suspicion.Links, i)
			}
		}
		if len(suspicion.Links) > 1 {
			r.Suspicions = append(r.Suspicions, suspicion)
		}
	}
	return r
}

func (r *Report) items() int { return len(r.Nodes) + len(r.Links) }

func (r *Report) polled() (count int) {
	for i := range r.Nodes {
		if r.Nodes[i].Polled {
			count++
		}
	}
	return count
}

func (r *Report) declaresWork() bool {
	return slices.ContainsFunc(r.Nodes, func(n *model.Node) bool { return !n.Until.IsZero() }) ||
		slices.ContainsFunc(r.Links, func(l *model.Link) bool { return !l.Until.IsZero() })
}

// A Part is one daemon's report, as a part of the whole network.
type Part struct {
	// Name is the region's, and empty for the daemon's own report.
	Name     string
	Report   *Report
	Standing Standing
}

// A Standing says how far a report can be trusted to be current.
type Standing int

// The standings, the weakest first.
const (
	// Stale is only the last word of a region that is not heard.
	Stale Standing = iota
	// Presumed has come from the broker, and no heartbeat has vouched for it yet.
	Presumed
	Current
)

func (p *Part) live() bool { return p.Standing > Stale }
func (p *Part) own() bool  { return p.Name == "" }

// A ref points to a node or a link of one part.
type ref struct{ Part, Index int }

func (r ref) node(parts []Part) *model.Node { return parts[r.Part].Report.Nodes[r.Index] }
func (r ref) link(parts []Part) *model.Link { return parts[r.Part].Report.Links[r.Index] }
