package analysis

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// materialChange is the share by which an estimate must move to be worth a new report.
const materialChange = 0.01

// estimates are a view's figures for its links and routers.
type estimates struct {
	// routers is empty unless routers are taken to fail, and has nothing stated for a segment.
	links, routers []topology.Reliability
	// posteriors are those of the links and then of the routers. The view is ten times as large, so it is not kept.
	posteriors []estimator.Posterior
}

func newEstimates(v *model.View) *estimates {
	e := &estimates{links: make([]topology.Reliability, len(v.Links))}
	if v.RouterFailures {
		e.routers = make([]topology.Reliability, len(v.Nodes))
	}
	e.posteriors = make([]estimator.Posterior, len(e.links)+len(e.routers))
	for i := range v.Links {
		e.posteriors[i] = v.Links[i].Posterior()
		e.links[i] = model.Reliability(e.posteriors[i])
	}
	for i := range e.routers {
		if v.RouterCanFail(i) {
			posterior := v.Nodes[i].Posterior()
			e.posteriors[len(e.links)+i] = posterior
			e.routers[i] = model.Reliability(posterior)
		}
	}
	return e
}

// nearlyEqual reports whether the estimates of two views of one shape differ by no material change.
func (e *estimates) nearlyEqual(other *estimates) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= materialChange*min(x, y) }
	alike := func(a, b topology.Reliability) bool {
		return near(a.Down, b.Down) && near(a.FailureRate, b.FailureRate)
	}
	return slices.EqualFunc(e.links, other.links, alike) && slices.EqualFunc(e.routers, other.routers, alike)
}

// set hands the estimates to an analyzer, which notes the ones that have changed.
func (e *estimates) set(analyzer *connectivity.Analyzer) error {
	for link, r := range e.links {
		if err := analyzer.SetLink(link, r); err != nil {
			return err
		}
	}
	for node, r := range e.routers {
		if !r.Stated() {
			continue
		}
		if err := analyzer.SetRouter(node, r); err != nil {
			return err
		}
	}
	return nil
}

// DrawLink draws a link's rates from their posterior.
func (e *estimates) DrawLink(link int, src rand.Source) topology.Reliability {
	return topology.MeanTimes(e.posteriors[link].Sample(src))
}

// DrawRouter draws a router's rates from their posterior.
func (e *estimates) DrawRouter(node int, src rand.Source) topology.Reliability {
	return topology.MeanTimes(e.posteriors[len(e.links)+node].Sample(src))
}
