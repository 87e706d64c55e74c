package connectivity

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/reliad/reliad/topology"
)

// Pairs gives a figure for any two nodes. It glues the results of single blocks,
// and does not hold the whole matrix. It is safe for concurrent use.
type Pairs struct {
	metric metric
	method Method
	bound  float64
	layout *layout
	blocks []pairBlock
	// place is where each node stands in the part in which it is not the entry.
	place []place
	// hops has one for each such node, part after part.
	hops []hop
	// pieces has the range of hops of each piece that has links.
	pieces map[int32][2]int32
}

type place struct{ part, local int32 }

// A hop leads from a part's entry to one of its nodes.
type hop struct {
	from, to        int32
	apart, together float64 // given that from is up
}

// NewPairs returns the Pairs whose figure is the chance that two nodes have no working
// path between them, or that the router of either is down. Options.Top has no effect.
func NewPairs(ctx context.Context, net *topology.Network, options Options) (*Pairs, error) {
	options = options.withDefaults()
	if err := errors.Join(options.validate(), net.Validate()); err != nil {
		return nil, err
	}
	if options.Method == Asymptotic {
		net = withoutWeakExtras(net, nil)
	}
	c := compiler{options: options, layout: pairLayout(net), affordable: affordableForPairs}
	c.use = useForPairs(c.layout, options.Method)
	programs, err := c.compile(ctx)
	if err != nil {
		return nil, err
	}
	p := &Pairs{method: methodOf(options, programs), layout: c.layout}
	prepare := func(ctx context.Context, i int, b *pairBlock) error { return b.prepare(ctx, programs[i], options) }
	if p.blocks, err = newPairBlocks(ctx, c.layout, rowersWithin(options.MemoryBudget, programs), prepare); err != nil {
		return nil, err
	}
	p.index()
	return p, nil
}

func (p *Pairs) index() {
	p.place = slices.Repeat([]place{{part: -1}}, p.layout.nodes)
	p.pieces = make(map[int32][2]int32)
	p.hops = make([]hop, 0, p.layout.nodes)
	var row []float64
	for i := range p.blocks {
		b := &p.blocks[i]
		b.firstHop = int32(len(p.hops))
		for local, apart := range b.row(0, &row)[1:] {
			v := b.nodes[1+local]
			p.place[v] = place{int32(i), int32(1 + local)}
			p.hops = append(p.hops, hop{b.entry(), v, apart, 1 - apart})
		}
		piece := p.layout.piece[b.entry()]
		span, started := p.pieces[piece]
		if !started {
			span[0] = b.firstHop
		}
		p.pieces[piece] = [2]int32{span[0], int32(len(p.hops))}
		p.bound = min(p.bound+b.bound, 1)
	}
	for i := range slices.Backward(p.blocks) {
		b := &p.blocks[i]
		b.endBelow = max(b.endBelow, b.endHop())
		if above := p.place[b.entry()].part; above >= 0 {
			p.blocks[above].endBelow = max(p.blocks[above].endBelow, b.endBelow)
		}
	}
}

// hopTo returns the index of the hop that leads to a place.
func (p *Pairs) hopTo(at place) int32 { return p.blocks[at.part].firstHop + at.local - 1 }

// Method returns Exact, Bounded or Asymptotic.
func (p *Pairs) Method() Method { return p.method }

// Error bounds how far any figure can be from the truth. It is nil for the asymptotic method.
func (p *Pairs) Error() *float64 {
	if p.method == Asymptotic {
		return nil
	}
	return new(p.bound)
}

// start returns the figure for a path from v that has no link yet.
func (p *Pairs) start(v int) float64 {
	if p.metric == byCapacity {
		return math.Inf(1)
	}
	return p.layout.reliability[p.layout.router(int32(v))].Down
}

// At returns the figure for two nodes, given by their indices. It is 0 for a node and itself.
func (p *Pairs) At(a, b int) float64 {
	switch {
	case a == b:
		return 0
	case p.layout.piece[a] != p.layout.piece[b]:
		return p.metric.noPath()
	}
	// Climb from both nodes to where they meet. A part comes after the one that
	// it hangs on, so the later of two is never the meeting place.
	from, to := int32(min(a, b)), int32(max(a, b))
	apart := p.start(int(from))
	var row []float64
	for from != to {
		switch x, y := p.place[from], p.place[to]; {
		case x.part == y.part:
			return p.metric.join(apart, p.blocks[x.part].row(x.local, &row)[y.local])
		case x.part > y.part:
			apart, from = p.metric.join(apart, p.blocks[x.part].row(x.local, &row)[0]), p.blocks[x.part].entry()
		default:
			h := p.hops[p.hopTo(y)]
			apart, to = p.metric.join(apart, h.apart), h.from
		}
	}
	return apart
}

// Row sets dst[b] to the figure for nodes a and b, at one operation a pair.
// The length of dst is the number of nodes.
func (p *Pairs) Row(a int, dst []float64) {
	span := p.pieces[p.layout.piece[a]]
	// Other pieces keep this figure. Going through in order first also brings the row into the cache.
	noPath := p.metric.noPath()
	for b := range dst {
		dst[b] = noPath
	}
	dst[a] = p.start(a)
	// The parts between a and its piece's root are entered from a's side.
	var row []float64
	var buffer [64]int32
	climbed := buffer[:0]
	for v := int32(a); p.place[v].part >= 0; {
		part := p.place[v].part
		p.cross(v, dst, &row)
		climbed, v = append(climbed, part), p.blocks[part].entry()
	}
	// All others are entered through their own entries.
	next := span[0]
	for _, part := range slices.Backward(climbed) {
		b := &p.blocks[part]
		p.follow(p.hops[next:b.firstHop], dst)
		next = b.endHop()
	}
	p.follow(p.hops[next:span[1]], dst)
	dst[a] = 0
}

// cross carries v's figure in dst to all nodes of the part in which v is not the entry.
func (p *Pairs) cross(v int32, dst []float64, buffer *[]float64) {
	at := p.place[v]
	b, sofar := &p.blocks[at.part], dst[v]
	for local, apart := range b.row(at.local, buffer) {
		dst[b.nodes[local]] = p.metric.join(sofar, apart)
	}
}

func (p *Pairs) follow(hops []hop, dst []float64) {
	if m := p.metric; m != byChance {
		for _, h := range hops {
			dst[h.to] = m.join(dst[h.from], h.apart)
		}
		return
	}
	for _, h := range hops {
		dst[h.to] = h.apart + h.together*dst[h.from]
	}
}
