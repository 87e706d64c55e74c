package analysis

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/topology"
)

const (
	// With 400 draws, the 5% and 95% quantiles are each right to about 1% of probability.
	mostDraws = 400
	// With fewer than leastDraws, no interval is better than a wrong one.
	leastDraws = 60
	// mostValues bounds the memory that draws take, at 8 bytes each, on a large network.
	mostValues = 250_000
	// samplingBudget is the work that one report's intervals may take, and
	// samplingSlice the part of it after which a new view gets its turn.
	samplingBudget = 10 * time.Second
	samplingSlice  = 100 * time.Millisecond
)

// A sampler finds a report's 90% credible intervals: it draws the rates of each link
// and router from their posterior, replays the analysis, and takes quantiles of the figures.
type sampler struct {
	problem problem
	// sources are seeded by the ids of the links and then the nodes, so that an
	// interval moves only when the evidence does.
	sources []rand.PCG
	wanted  int
	spent   time.Duration

	disconnection []float64
	// cutOff holds the draws by node.
	cutOff [][]float64
	// bound is the largest error of a bounded replay, which widens every interval.
	bound float64
}

func newSampler(p problem) *sampler {
	s := &sampler{
		problem: p,
		sources: make([]rand.PCG, 0, len(p.net.Links)+len(p.net.Nodes)),
		wanted:  min(max(mostValues/len(p.net.Nodes), leastDraws), mostDraws),
		cutOff:  make([][]float64, len(p.net.Nodes)),
	}
	seed := func(id string) {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(id))
		s.sources = append(s.sources, *rand.NewPCG(hash.Sum64(), hash.Sum64()))
	}
	for i := range p.net.Links {
		seed(p.net.Links[i].ID)
	}
	for i := range s.cutOff {
		seed(p.net.Nodes[i].ID)
		s.cutOff[i] = make([]float64, 0, s.wanted)
	}
	return s
}

// drawSome works for one slice of time, and reports whether the sampling is over.
func (s *sampler) drawSome(ctx context.Context, analyzer *connectivity.Analyzer) (done bool) {
	began := time.Now()
	for time.Since(began) < samplingSlice {
		if len(s.disconnection) == s.wanted || s.draw(ctx, analyzer) != nil {
			return true
		}
	}
	s.spent += time.Since(began)
	return s.spent >= samplingBudget || s.tooSlow()
}

// tooSlow reports whether a second's work shows that the budget will not buy enough draws.
func (s *sampler) tooSlow() bool {
	perDraw := s.spent / time.Duration(max(len(s.disconnection), 1))
	return s.spent > time.Second && perDraw*leastDraws > samplingBudget
}

// draw replays the analysis once, with a new value for every estimate.
func (s *sampler) draw(ctx context.Context, analyzer *connectivity.Analyzer) error {
	for i, estimate := range s.problem.links {
		drawn := topology.MeanTimes(estimate.Sample(&s.sources[i]))
		if err := analyzer.SetLink(i, drawn); err != nil {
			return err
		}
	}
	for node, estimate := range s.problem.routers {
		if !s.problem.net.Nodes[node].Reliability.Stated() {
			continue
		}
		drawn := topology.MeanTimes(estimate.Sample(&s.sources[len(s.problem.links)+node]))
		if err := analyzer.SetRouter(node, drawn); err != nil {
			return err
		}
	}
	figures, err := analyzer.Figures(ctx)
	if err != nil {
		return err
	}
	s.disconnection = append(s.disconnection, figures.Disconnection)
	s.bound = max(s.bound, figures.Error)
	for node := range s.cutOff {
		s.cutOff[node] = append(s.cutOff[node], figures.CutOff[node])
	}
	return nil
}

// annotate returns a copy of r with the intervals, or with none if there were too few draws.
func (s *sampler) annotate(r *connectivity.Report) *connectivity.Report {
	byID := make(map[string][]float64, len(s.cutOff))
	for node, draws := range s.cutOff {
		byID[s.problem.net.Nodes[node].ID] = draws
	}
	annotated := *r
	annotated.DisconnectionInterval = s.interval(s.disconnection)
	annotated.Sites = slices.Clone(r.Sites)
	for i := range annotated.Sites {
		annotated.Sites[i].CutOffInterval = s.interval(byID[r.Sites[i].ID])
	}
	return &annotated
}

func (s *sampler) interval(draws []float64) *[2]float64 {
	if len(draws) < leastDraws {
		return nil
	}
	slices.Sort(draws)
	return &[2]float64{
		max(percentile(draws, 5)-s.bound, 0),
		min(percentile(draws, 95)+s.bound, 1),
	}
}

// percentile returns the least of the sorted values that has that percentage of them at or below it.
func percentile(sorted []float64, percent int) float64 {
	return sorted[(len(sorted)*percent-1)/100]
}
