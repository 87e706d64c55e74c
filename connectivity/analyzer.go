package connectivity

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/topology"
)

// Analyze returns the Report on a network. The gateways index its Nodes.
func Analyze(ctx context.Context, net *topology.Network, gateways []int, options Options) (*Report, error) {
	a := NewAnalyzer(options)
	if err := a.Load(ctx, net, gateways); err != nil {
		return nil, err
	}
	return a.report(ctx) // no second one follows, so nothing is kept for it
}

// An Analyzer follows a network as it changes. It compiles each block once, and
// after a change replays only the blocks that the change touches. It is not safe
// for concurrent use.
type Analyzer struct {
	options  Options
	byShape  map[string]*program
	net      *topology.Network
	gateways []int
	layout   *layout
	programs []*program
	glue
	scratch scratch[float64]
	recall  recall
}

// NewAnalyzer returns an Analyzer that has no network yet.
func NewAnalyzer(options Options) *Analyzer { return &Analyzer{options: options.withDefaults()} }

var errNotLoaded = errors.New("no network is loaded")

// Load makes net the network to analyse, and compiles those of its blocks that
// the last one did not have. The gateways index its Nodes. The caller must not
// change net while it is loaded. After an error, the last network stays loaded.
func (a *Analyzer) Load(ctx context.Context, net *topology.Network, gateways []int) error {
	if err := errors.Join(a.options.validate(), net.Validate()); err != nil {
		return err
	}
	gateways, err := checkGateways(net, gateways)
	if err != nil {
		return err
	}
	solved := net
	if a.options.Method == Asymptotic {
		solved = withoutWeakExtras(net, gateways)
	}
	c := compiler{options: a.options, layout: rootedLayout(solved, gateways), known: a.byShape}
	programs, err := c.compile(ctx)
	if err != nil {
		return err
	}
	a.net, a.gateways, a.layout, a.programs, a.byShape = net, gateways, c.layout, programs, c.made
	a.glue = newGlue(c.layout, net)
	return nil
}

// checkGateways returns the gateways without repeats.
func checkGateways(net *topology.Network, gateways []int) ([]int, error) {
	if len(gateways) == 0 && len(net.Nodes) > 0 {
		return nil, errors.New("no gateway is given")
	}
	var distinct []int
	seen := make(map[int]bool)
	for _, v := range gateways {
		if v < 0 || v >= len(net.Nodes) {
			return nil, fmt.Errorf("gateway %d is not among the %d nodes", v, len(net.Nodes))
		}
		if !seen[v] {
			seen[v], distinct = true, append(distinct, v)
		}
	}
	return distinct, nil
}

// SetLink changes the reliability of a link, given by its index, for this
// Analyzer alone. With the asymptotic method, the backbone stays the one that
// Load found.
func (a *Analyzer) SetLink(link int, r topology.Reliability) error {
	if a.net == nil {
		return errNotLoaded
	}
	if link < 0 || link >= len(a.net.Links) {
		return fmt.Errorf("link %d is not among the %d links", link, len(a.net.Links))
	}
	if err := r.Validate(); err != nil {
		return fmt.Errorf("link %q: %w", a.net.Links[link].ID, err)
	}
	a.set(int32(link), a.partOfLink[link], r)
	return nil
}

// SetRouter is SetLink for a node's router, which must be one that can fail in the loaded network.
func (a *Analyzer) SetRouter(node int, r topology.Reliability) error {
	if a.net == nil {
		return errNotLoaded
	}
	if node < 0 || node >= len(a.net.Nodes) || a.net.Nodes[node].Reliability.Down == 0 {
		return fmt.Errorf("node %d is not among those whose routers can fail", node)
	}
	if err := r.Validate(); err != nil {
		return fmt.Errorf("node %q: %w", a.net.Nodes[node].ID, err)
	}
	a.set(a.layout.router(int32(node)), a.partOfNode[node], r)
	return nil
}

// set changes an element that belongs to a part, or to none if that is -1.
func (a *Analyzer) set(element, part int32, r topology.Reliability) {
	a.layout.reliability[element] = r
	if part >= 0 {
		a.results[part].stale, a.results[part].outcomeKnown = true, false
	}
}

// Figures are the numbers of a Report, by the index of node and link.
type Figures struct {
	Disconnection, ExpectedCutOff float64
	// Error bounds that of Disconnection and each CutOff, unless the method is asymptotic.
	Error                      float64
	CutOff, Importance, Impact []float64
}

// Figures replays the blocks that have changed. Where blocks are exact, it does
// not allocate once it has run. The result is good until the Analyzer's next call.
func (a *Analyzer) Figures(ctx context.Context) (*Figures, error) { return a.figuresBy(ctx, a.solve) }

func (a *Analyzer) figuresBy(ctx context.Context, solve func(context.Context, *part, *program) error) (*Figures, error) {
	if a.net == nil {
		return nil, errNotLoaded
	}
	for i := range slices.Backward(a.results) {
		if a.results[i].stale {
			p := &a.layout.parts[i]
			a.weigh(p)
			if err := solve(ctx, p, a.programs[i]); err != nil {
				return nil, err
			}
			a.keep(i, p, &a.scratch.Figures)
		}
	}
	return a.combine(a.layout), nil
}

// Disconnection returns that one of the Figures, several times faster than all
// of them where blocks are exact.
func (a *Analyzer) Disconnection(ctx context.Context) (float64, error) {
	if a.net == nil {
		return 0, errNotLoaded
	}
	whole, broken := a.start()
	for i := range a.results {
		r := &a.results[i]
		if !r.outcomeKnown {
			if err := a.solveOutcome(ctx, &a.layout.parts[i], a.programs[i]); err != nil {
				return 0, err
			}
			r.whole, r.broken, r.outcomeKnown = a.scratch.Whole, a.scratch.Broken, true
		}
		whole, broken = whole*r.whole, broken+whole*r.broken
	}
	return min(broken, 1), nil
}

// refresh compiles again each bounded block whose error has grown, since what a
// tape leaves out was chosen for the chances of its day.
func (a *Analyzer) refresh(ctx context.Context) (*Figures, error) {
	if _, err := a.figuresBy(ctx, a.recallOrSolve); err != nil {
		return nil, err
	}
	const tolerated = 4
	for i, prog := range a.programs {
		p := &a.layout.parts[i]
		if prog.local == nil || a.results[i].err <= tolerated*provenError(prog.bound, p) {
			continue
		}
		// Blocks of one shape share a program, which may suit the others.
		own := &program{local: prog.local, budget: prog.budget}
		within, cancel := context.WithTimeout(ctx, own.budget.time)
		goal := tape.Goal{MaxBytes: own.budget.bytes, Progress: a.options.Progress}
		own.prune(within, widePart{part: p, job: tape.NewJob(ctx, &p.Block)}, a.layout.chances(nil, p.inputs), goal)
		cancel()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a.programs[i], a.byShape[string(appendShape(nil, &p.Block))], a.results[i].stale = own, own, true
	}
	return a.figuresBy(ctx, a.recallOrSolve)
}

// method returns the one that the loaded network is solved by.
func (a *Analyzer) method() Method { return methodOf(a.options, a.programs) }

func methodOf(o Options, programs []*program) Method {
	switch {
	case o.Method == Asymptotic:
		return Asymptotic
	case slices.ContainsFunc(programs, func(p *program) bool { return !p.exact() }):
		return Bounded
	default:
		return Exact
	}
}
