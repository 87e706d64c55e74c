package planning

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A screen tells what perfect new links would gain, many at a time. A link that
// is up a share p of the time gains p times as much.
type screen interface {
	// ceilings returns, by node, the gain of a link from it straight to a perfect
	// gateway. A link a-b helps only while just one of its ends is cut off, and
	// then does what that end's link to the gateway would, so
	//
	//	gain(a, b) <= ceiling(a) + ceiling(b).
	ceilings(ctx context.Context) ([]float64, error)
	// star returns the gain of a link from the centre to each of the ends.
	star(ctx context.Context, centre int, ends []int) ([]float64, error)
}

// screened runs a search with the exact screen, or with the likeliest cuts if
// the network is too wide for that. It reports whether the screen was exact.
func (a *adviser) screened(ctx context.Context, net *topology.Network, search func(screen) error) (exact bool, err error) {
	a.analyzer = nil // a screen may take the whole budget
	if a.before.Method != connectivity.Bounded {
		options := a.options
		options.Method = connectivity.Exact
		if err := search(&exactScreen{net, a.gateways, connectivity.NewAnalyzer(options)}); !errors.Is(err, connectivity.ErrTooWide) {
			return true, err
		}
	}
	s, err := newCutScreen(ctx, net, a.gateways, a.options)
	if err != nil {
		return false, err
	}
	return false, search(s)
}

// An exactScreen adds the links as ones that are always down. That changes no
// figure, and each one's impact is then its gain. Links that share an end widen
// the network by only that node, so one analysis serves a whole star.
type exactScreen struct {
	net      *topology.Network
	gateways []int
	analyzer *connectivity.Analyzer
}

func (s *exactScreen) ceilings(ctx context.Context) ([]float64, error) {
	outside := len(s.net.Nodes)
	net := *s.net
	net.Nodes = append(slices.Clip(net.Nodes), topology.Node{Junction: true})
	ends := make([]int, outside)
	for v := range ends {
		ends[v] = v
	}
	return (&exactScreen{&net, append(slices.Clip(s.gateways), outside), s.analyzer}).star(ctx, outside, ends)
}

func (s *exactScreen) star(ctx context.Context, centre int, ends []int) ([]float64, error) {
	links := make([]topology.Link, len(ends))
	for i, end := range ends {
		links[i] = topology.Link{A: centre, B: end, Reliability: topology.Unavailability(1)}
	}
	figures, err := solve(ctx, s.analyzer, withLinks(s.net, links...), s.gateways)
	if err != nil {
		return nil, err
	}
	return slices.Clone(figures.Impact[len(s.net.Links):]), nil
}

// A cutScreen estimates gains as if the likeliest cuts were the only ones, and
// happened one at a time.
type cutScreen struct {
	// losses has, by node, the cuts that lose it, in ascending order.
	losses [][]loss
	// stranded is, by node, the number of sites in its piece if that has no gateway.
	stranded []float64
	reached  []bool
}

// A loss is a cut as one node sees it.
type loss struct {
	cut int
	// stake is the cut's probability times the sites that the node can still
	// reach. It is 0 if the node's own router is down.
	stake float64
}

func newCutScreen(ctx context.Context, net *topology.Network, gateways []int, options connectivity.Options) (*cutScreen, error) {
	// Each cut costs a walk through the network, and may lose all of it.
	const fewestCuts, mostCuts, mostSteps = 50, 2000, 2_000_000
	const bytesPerStep = 32 // a lost node is listed in the report, and in losses
	steps := int(min(mostSteps, cmp.Or(options.MemoryBudget, connectivity.DefaultMemoryBudget)/bytesPerStep))
	w := newWiring(net, gateways)
	options.Top = min(max(steps/(len(net.Nodes)+len(net.Links)), fewestCuts), mostCuts)
	// Only the cuts are wanted, so the probabilities get next to no memory or samples.
	options.Method, options.MemoryBudget, options.TimeBudget = connectivity.Auto, 1, options.TimeBudget/4
	options.Samples = 1
	report, err := connectivity.Analyze(ctx, net, gateways, options)
	if err != nil {
		return nil, err
	}
	s := &cutScreen{losses: make([][]loss, len(net.Nodes)), stranded: make([]float64, len(net.Nodes))}
	s.reached = slices.Repeat([]bool{true}, len(net.Nodes))
	w.islands(connectivity.NarrowPlace{}, func(v int32, sites int) { s.stranded[v], s.reached[v] = float64(sites), false })
	for i, cut := range report.NarrowPlaces {
		w.islands(cut, func(v int32, sites int) {
			if s.reached[v] {
				s.losses[v] = append(s.losses[v], loss{i, cut.Probability * float64(sites)})
			}
		})
		report.NarrowPlaces[i].Isolates = nil
	}
	return s, ctx.Err()
}

// islands tells of each node that a cut loses, with the number of sites on its island.
func (w wiring) islands(cut connectivity.NarrowPlace, lost func(node int32, sites int)) {
	routerDown := func(v int32) bool { return slices.Contains(cut.Nodes, w.net.Nodes[v].ID) }
	riskDown := func(r int) bool { return slices.Contains(cut.Risks, w.net.Risks[r].ID) }
	works := func(arc graph.Arc) bool {
		link := w.link(arc.Edge)
		return !routerDown(arc.To) && (link == nil || !slices.Contains(cut.Links, link.ID) && !slices.ContainsFunc(link.Risks, riskDown))
	}
	seen := make([]bool, w.Nodes())
	w.Reach(w.root, seen, works)
	for v := range w.root {
		switch {
		case seen[v]:
		case routerDown(v):
			lost(v, 0)
		default:
			island, sites := w.Reach(v, seen, func(arc graph.Arc) bool { return arc.To != w.root && works(arc) }), 0
			for _, u := range island {
				if !w.net.Nodes[u].Junction {
					sites++
				}
			}
			for _, u := range island {
				lost(u, sites)
			}
		}
	}
}

func (s *cutScreen) ceilings(context.Context) ([]float64, error) {
	ceilings := slices.Clone(s.stranded)
	for v, losses := range s.losses {
		for _, l := range losses {
			ceilings[v] += l.stake
		}
	}
	return ceilings, nil
}

func (s *cutScreen) star(ctx context.Context, centre int, ends []int) ([]float64, error) {
	gains := make([]float64, len(ends))
	for i, end := range ends {
		gains[i] = s.gain(centre, end)
	}
	return gains, ctx.Err()
}

func (s *cutScreen) gain(a, b int) float64 {
	if s.reached[a] != s.reached[b] {
		return s.stranded[a] + s.stranded[b]
	}
	return unshared(s.losses[a], s.losses[b])
}

// unshared sums the stakes in the cuts that lose one of two nodes and not the other.
func unshared(x, y []loss) (sum float64) {
	for len(x) > 0 || len(y) > 0 {
		switch {
		case len(y) == 0 || len(x) > 0 && x[0].cut < y[0].cut:
			sum, x = sum+x[0].stake, x[1:]
		case len(x) == 0 || y[0].cut < x[0].cut:
			sum, y = sum+y[0].stake, y[1:]
		default:
			x, y = x[1:], y[1:]
		}
	}
	return sum
}
