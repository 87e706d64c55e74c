package connectivity

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A trait is one of the numbers that a link can state.
type trait struct {
	name string
	of   func(topology.Traits) float64
}

var (
	lengthTrait      = trait{"length", func(t topology.Traits) float64 { return t.Length }}
	capacityTrait    = trait{"capacity", func(t topology.Traits) float64 { return t.Capacity }}
	coefficientTrait = trait{"coefficient", func(t topology.Traits) float64 { return t.Coefficient }}
	exponentTrait    = trait{"exponent", func(t topology.Traits) float64 { return t.Exponent }}
)

// weights returns each link's number. None is negative, and no sum of them overflows.
func (t trait) weights(net *topology.Network) ([]float64, error) {
	weights, total := make([]float64, len(net.Links)), 0.0
	for i := range net.Links {
		weights[i] = t.of(net.Links[i].TraitsOrDefault())
		if total += weights[i]; !(weights[i] >= 0) {
			return nil, fmt.Errorf("link %q: %s %v must be a number from 0 up", net.Links[i].ID, t.name, weights[i])
		}
		const largest = 1e307
		if total > largest {
			return nil, fmt.Errorf("link %q: %s %v takes the total past %v; use a larger unit", net.Links[i].ID, t.name, weights[i], largest)
		}
	}
	return weights, nil
}

// neverUp reports whether something is down all the time.
func neverUp(r topology.Reliability) bool { return r.Up == 0 && r.Stated() }

// canWork reports whether a link is ever up together with its routers and risks.
func canWork(net *topology.Network, link *topology.Link) bool {
	return !neverUp(link.Reliability) && !neverUp(net.Nodes[link.A].Reliability) && !neverUp(net.Nodes[link.B].Reliability) &&
		!slices.ContainsFunc(link.Risks, func(r int) bool { return neverUp(net.Risks[r].Reliability) })
}

// graphOf returns a network's graph, in which the links that are not kept are loops.
func graphOf(net *topology.Network, keep func(*topology.Network, *topology.Link) bool) *graph.Graph {
	edges := make([]graph.Edge, len(net.Links))
	for i := range net.Links {
		if link := &net.Links[i]; keep == nil || keep(net, link) {
			edges[i] = graph.Edge{int32(link.A), int32(link.B)}
		}
	}
	return graph.New(len(net.Nodes), edges)
}

// withLinks returns a copy of net in which the links that are not kept are loops,
// so that the rest keep their numbers. Its nodes are the caller's to change.
func withLinks(net *topology.Network, keep func(link int) bool) *topology.Network {
	pared := &topology.Network{Nodes: slices.Clone(net.Nodes), Links: net.Links, Risks: net.Risks}
	copied := false
	for i := range net.Links {
		if !keep(i) {
			if !copied {
				pared.Links, copied = slices.Clone(net.Links), true
			}
			pared.Links[i].B = pared.Links[i].A
		}
	}
	return pared
}

func checkEnds(net *topology.Network, from, to int, options Options) error {
	if min(from, to) < 0 || max(from, to) >= len(net.Nodes) {
		return fmt.Errorf("ends %d and %d are not both among the %d nodes", from, to, len(net.Nodes))
	}
	return errors.Join(options.validate(), net.Validate())
}

// A Route is a way through a network that uses no link twice.
type Route struct {
	Length float64 `json:"length"`
	// Links are ids, in the order travelled. Nodes has the start, and then where each leads.
	Links []string `json:"links"`
	Nodes []string `json:"nodes"`
}

func newRoute(net *topology.Network, at int, links []int32, lengths []float64) *Route {
	r := &Route{Links: linkIDs(net, links), Nodes: append(make([]string, 0, len(links)+1), net.Nodes[at].ID)}
	for _, i := range links {
		at = net.Links[i].A + net.Links[i].B - at
		r.Length, r.Nodes = r.Length+lengths[i], append(r.Nodes, net.Nodes[at].ID)
	}
	return r
}

func linkIDs(net *topology.Network, links []int32) []string {
	ids := make([]string, len(links))
	for n, i := range links {
		ids[n] = net.Links[i].ID
	}
	return ids
}

// tiny is where a chance may have lost digits to underflow on its way.
const tiny = 1e-280

// A tapeShelf compiles exact tapes for single blocks, and keeps them by shape.
type tapeShelf struct {
	options Options
	byShape map[string]*program
}

func (s *tapeShelf) Narrow(ctx context.Context, b *block.Block) (*tape.Tape, error) {
	return s.find(ctx, b, func(job *tape.Job) (*tape.Tape, error) {
		if !job.Narrow() {
			return nil, nil
		}
		return job.Exact(ctx, tape.MostBytes, true)
	})
}

func (s *tapeShelf) Exact(ctx context.Context, b *block.Block) (*tape.Tape, error) {
	if t, err := s.Narrow(ctx, b); t != nil || err != nil {
		return t, err
	}
	within, cancel := context.WithTimeout(ctx, s.options.TimeBudget)
	defer cancel()
	t, err := s.find(ctx, b, func(job *tape.Job) (*tape.Tape, error) {
		job.Use = tape.ForLightestCut()
		return job.Exact(within, s.spare(), false)
	})
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("the lightest cuts cross in a block of %d nodes and %d links, which is %w of %d MiB and %v; raise the budget",
			len(b.Needed), len(b.Edges), ErrTooWide, s.options.MemoryBudget>>20, s.options.TimeBudget)
	}
	return t, err
}

// spare returns what the tapes on the shelf have left of the budget.
func (s *tapeShelf) spare() int64 {
	spare := s.options.MemoryBudget
	for _, prog := range s.byShape {
		if prog.tape != nil {
			spare -= prog.tape.Held()
		}
	}
	return spare
}

func (s *tapeShelf) find(ctx context.Context, b *block.Block, compile func(*tape.Job) (*tape.Tape, error)) (*tape.Tape, error) {
	shape := appendShape(nil, b)
	if known := s.byShape[string(shape)]; known != nil && known.exact() {
		return known.tape, nil
	}
	t, err := compile(tape.NewJob(ctx, b))
	if t != nil {
		s.byShape[string(shape)] = &program{tape: t}
	}
	return t, err
}
