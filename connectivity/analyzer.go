package connectivity

import (
	"context"
	"errors"
	"fmt"
	"maps"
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
	return a.Report(ctx)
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
	// released says that a Load failed after it had given up some of the programs.
	released bool
	glue
	// scratch is shared with the clones.
	scratch *scratch
	// solved counts the blocks that the last Report solved, and solving those since it began.
	solved, solving int

	// excluded holds the reliability that each link out of service will have again.
	excluded map[int32]topology.Reliability
	// loaded is the structure with every link, and inService that without the
	// excluded ones. Each is nil until a Report needs it.
	loaded, inService *structure
	// intervals is nil before the first draw.
	intervals *intervals
}

// NewAnalyzer returns an Analyzer that has no network yet.
func NewAnalyzer(options Options) *Analyzer {
	return &Analyzer{options: options.withDefaults(), scratch: new(scratch)}
}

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
	c := a.newCompiler(rootedLayout(solved, gateways))
	c.makeRoom = a.releaseAllBut
	programs, err := c.compile(ctx)
	if err != nil {
		return err
	}
	last := *a
	*a = Analyzer{
		options:  a.options,
		byShape:  c.made,
		net:      net,
		gateways: gateways,
		layout:   c.layout,
		programs: programs,
		glue:     newGlue(c.layout, net),
		scratch:  a.scratch,
		solved:   a.solved,
	}
	a.inherit(&last)
	return nil
}

func (a *Analyzer) newCompiler(l *layout) *compiler {
	return &compiler{options: a.options, layout: l, known: a.byShape, canSample: a.options.Method == Auto}
}

// Clone returns an Analyzer in the same state, which then changes apart from a. This takes far less
// time and memory than a second Load, because the two share what has been compiled and the
// memory for replaying it. So they must not be used at the same time.
func (a *Analyzer) Clone() *Analyzer {
	if a.net == nil {
		return NewAnalyzer(a.options)
	}
	l := *a.layout
	l.reliability = slices.Clone(l.reliability)
	return &Analyzer{
		options:   a.options,
		byShape:   maps.Clone(a.byShape),
		net:       a.net,
		gateways:  a.gateways,
		layout:    &l,
		programs:  slices.Clone(a.programs),
		released:  a.released,
		glue:      a.glue.clone(&l),
		scratch:   a.scratch,
		solved:    a.solved,
		excluded:  maps.Clone(a.excluded),
		loaded:    a.loaded.clone(&l),
		intervals: a.intervals.clone(),
	}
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
			seen[v] = true
			distinct = append(distinct, v)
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
	if err := a.checkLink(link); err != nil {
		return err
	}
	if err := r.Validate(); err != nil {
		return fmt.Errorf("link %q: %w", a.net.Links[link].ID, err)
	}
	if a.isExcluded(int32(link)) {
		a.excluded[int32(link)] = r
	} else {
		a.set(int32(link), a.partOfLink[link], r)
	}
	return nil
}

func (a *Analyzer) checkLink(link int) error {
	if link < 0 || link >= len(a.net.Links) {
		return fmt.Errorf("link %d is not among the %d links", link, len(a.net.Links))
	}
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
	if a.layout.reliability[element] == r {
		return
	}
	a.layout.reliability[element] = r
	if part >= 0 {
		a.results[part].invalidate()
	}
}

// Figures are the numbers of a Report, by the index of node and link.
type Figures struct {
	Disconnection, ExpectedCutOff float64
	// Error bounds that of Disconnection and each CutOff, unless the method is asymptotic.
	Error float64
	// SamplingError is as in a Report, and 0 where nothing was sampled.
	SamplingError              float64
	CutOff, Importance, Impact []float64
}

// Figures replays the blocks that have changed. Where blocks are exact, it does
// not allocate once it has run. The result is good until the Analyzer's next call.
func (a *Analyzer) Figures(ctx context.Context) (*Figures, error) {
	if err := a.ready(ctx); err != nil {
		return nil, err
	}
	// Each part comes before the one that it hangs on.
	for i := range slices.Backward(a.results) {
		p := &a.layout.parts[i]
		r := &a.results[i]
		if !r.weighed {
			a.weigh(i, p)
		}
		if !r.stale {
			continue
		}
		if err := a.solve(ctx, p, a.programs[i]); err != nil {
			return nil, err
		}
		a.keep(i, p, a.scratch)
		if len(p.Edges) > 1 {
			a.solving++
		}
	}
	return a.combine(a.layout), nil
}

// Solved returns how many blocks the last Report solved, rather than took over
// from what was known before. Bridges do not count.
func (a *Analyzer) Solved() int { return a.solved }

// Disconnection returns that one of the Figures, several times faster than all
// of them where blocks are exact.
func (a *Analyzer) Disconnection(ctx context.Context) (float64, error) {
	if err := a.ready(ctx); err != nil {
		return 0, err
	}
	whole, broken := a.start()
	for i := range a.results {
		r := &a.results[i]
		if !r.outcomeKnown {
			if err := a.solveOutcome(ctx, &a.layout.parts[i], a.programs[i]); err != nil {
				return 0, err
			}
			r.whole = a.scratch.Whole
			r.broken = a.scratch.Broken
			r.outcomeKnown = true
		}
		broken += whole * r.broken
		whole *= r.whole
	}
	return min(broken, 1), nil
}

// refresh compiles again each bounded block whose program no longer suits it.
func (a *Analyzer) refresh(ctx context.Context) (*Figures, error) {
	if _, err := a.Figures(ctx); err != nil {
		return nil, err
	}
	var unsuited []int
	for i, prog := range a.programs {
		if prog.local != nil && !a.suits(i) {
			unsuited = append(unsuited, i)
		}
	}
	share := a.releaseTapes(unsuited)
	for _, i := range unsuited {
		p := &a.layout.parts[i]
		own := a.programs[i].withoutTape()
		within, cancel := context.WithTimeout(ctx, own.budget.time)
		goal := tape.Goal{MaxBytes: int64(share * float64(own.budget.bytes)), Progress: a.options.Progress}
		own.prune(within, widePart{part: p, job: tape.NewJob(ctx, &p.Block)}, a.layout.chances(nil, p.inputs), goal)
		cancel()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a.replace(i, own)
	}
	return a.Figures(ctx)
}

// suits reports whether a bounded part's program is still right for it. A link out of service multiplies
// what the tape drops by 1/q. It will be back, so the tape serves on while that is far below the figures.
func (a *Analyzer) suits(i int) bool {
	const tolerableShare = 1e-4
	p := &a.layout.parts[i]
	r := &a.results[i]
	tolerable := min(tolerableShare*min(r.broken, r.whole), finestSampled)
	if r.err <= tolerable && slices.ContainsFunc(p.inputs, a.isExcluded) {
		return true
	}
	return a.programs[i].suits(p, r.err)
}

// method returns the one that the loaded network is solved by.
func (a *Analyzer) method() Method {
	for i, prog := range a.programs {
		if !prog.exact() && a.reaches(a.layout.parts[i].entry()) {
			return methodOf(a.options, a.programs)
		}
	}
	return methodOf(a.options, nil)
}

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
