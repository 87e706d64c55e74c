package tape

import (
	"context"
	"errors"
	"hash/maphash"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// ErrTooWide says that a block's tables do not fit the budget.
var ErrTooWide = errors.New("too wide for the budget")

// A compiler turns a plan into a tape. Its variables are the block's nodes, and
// then its switches.
type compiler struct {
	block *block.Block
	// chances and threshold prune: a product less likely than that is left out.
	chances   []block.Chance[float64]
	threshold float64
	limit     limit

	tape     *Tape
	switches [][]int32 // of each edge; nil if the block has none
	holders  []int32   // of each variable: the tables, made or to come, that hold it
	seen     []bool    // of each variable: a leaf has held it
	stack    []*rowSet
	joiner   joiner
	// joinByHash finds the table of an earlier join by its products and moves.
	joinByHash map[uint64]int32
	// A leaf may wait long on the stack, so it does not take a join's large buffers.
	spareLeaves, spareJoins []*rowSet
	// stackSlots counts those of the stack and a join's operands, and setBytes
	// the memory of all sets but the one being filled.
	stackSlots int
	setBytes   int64
}

// compile follows the plan, and also returns the probability that pruning left
// out. With a threshold of 0, it does not read chances.
func (j *Job) compile(ctx context.Context, p *plan, chances []block.Chance[float64], threshold float64, most limit) (*Tape, float64, error) {
	c := newCompiler(j.block)
	c.chances = chances
	c.threshold = threshold
	c.limit = limit{inUse: min(most.inUse, MostBytes), compiling: most.compiling}
	c.tape.use = j.Use
	for _, step := range p.postOrder() {
		var err error
		if step == stepJoin {
			err = c.join(ctx)
		} else {
			err = c.edge(ctx, step)
		}
		if err != nil {
			return nil, 0, err
		}
	}
	if len(c.tape.tables) == 1 {
		c.leaf(table{shape: shapeUnit, homes: [2]int32{-1, -1}}, c.newRowSet(&c.spareLeaves))
		if err := c.join(ctx); err != nil {
			return nil, 0, err
		}
	}
	dropped := 1.0
	for _, r := range c.stack[0].rows {
		dropped -= r.chance
	}
	return c.tape, max(dropped, 0), nil
}

// MostBytes limits any tape, so that a slot's number fits an int32.
const MostBytes = 8 << 30

func newCompiler(b *block.Block) *compiler {
	nodes := len(b.Needed)
	switches := len(b.Routers) + len(b.Risks)
	c := &compiler{
		block:   b,
		tape:    &Tape{nodes: nodes, tables: make([]table, 0, 2*b.Inputs()+1)},
		holders: make([]int32, nodes+switches),
		seen:    make([]bool, nodes+switches),
	}
	c.tape.held = tableBytes * int64(cap(c.tape.tables))
	c.joiner.index.seed = maphash.MakeSeed()
	c.holders[0]++ // so that the entry is never eliminated
	for _, e := range b.Edges {
		c.holders[e[0]]++
		c.holders[e[1]]++
	}
	if switches > 0 {
		c.switches = switchesByEdge(b)
		for s := range switches {
			c.holders[nodes+s]++ // its own leaf
		}
		for _, held := range c.switches {
			for _, s := range held {
				c.holders[s]++
			}
		}
	}
	return c
}

// switchesByEdge lists the variables of each edge's switches, in ascending order.
func switchesByEdge(b *block.Block) [][]int32 {
	next := int32(len(b.Needed))
	router := make([]int32, len(b.Needed))
	for _, v := range b.Routers {
		router[v] = next
		next++
	}
	switches := make([][]int32, len(b.Edges))
	for i, e := range b.Edges {
		for _, v := range e {
			if router[v] != 0 {
				switches[i] = append(switches[i], router[v])
			}
		}
		slices.Sort(switches[i])
	}
	for _, edges := range b.Risks {
		for _, e := range edges {
			switches[e] = append(switches[e], next)
		}
		next++
	}
	return switches
}

// edge pushes an edge's table, joined with those of the switches that it is the first to hold.
func (c *compiler) edge(ctx context.Context, e int32) error {
	var switches []int32
	if c.switches != nil {
		switches = c.switches[e]
	}
	ends := c.block.Edges[e]
	set := c.newRowSet(&c.spareLeaves)
	set.scope = append(append(set.scope, min(ends[0], ends[1]), max(ends[0], ends[1])), switches...)
	leaf := table{input: e, shape: shapeEdge + uint8(len(switches)), homes: [2]int32{-1, -1}}
	for end, v := range set.scope[:2] {
		if !c.seen[v] {
			c.seen[v], leaf.homes[end] = true, v
		}
	}
	c.leaf(leaf, set)

	for _, s := range switches {
		if c.seen[s] {
			continue
		}
		c.seen[s] = true
		own := c.newRowSet(&c.spareLeaves)
		own.scope = append(own.scope, s)
		c.leaf(table{input: c.inputOf(s), shape: shapeSwitch, homes: [2]int32{-1, -1}}, own)
		if err := c.join(ctx); err != nil {
			return err
		}
	}
	return nil
}

// leaf fills a set that has its scope with the rows of a leaf, and pushes it.
func (c *compiler) leaf(t table, set *rowSet) {
	var buffer [8]byte
	for _, r := range leafShapes[t.shape] {
		key, switches, chance := buffer[:0], set.scope, 1.0
		if t.shape >= shapeEdge {
			first, second := c.label(set.scope[0]), c.label(set.scope[1])
			if r.classes == 1 {
				key = append(key, first|second, first|second)
			} else {
				key = append(key, first, second|1)
			}
			switches, chance = set.scope[2:], c.chance(t.input, r.factor)
		}
		for i, s := range switches {
			state := r.down >> i & 1
			key = append(key, state)
			chance *= c.chance(c.inputOf(s), factor(state))
		}
		set.add(key, r.classes, chance)
	}
	t.left = -1
	c.push(t, set)
}

func (c *compiler) label(v int32) byte {
	if c.block.Needed[v] || v == 0 {
		return neededBit
	}
	return 0
}

func (c *compiler) inputOf(variable int32) int32 {
	return variable - int32(c.tape.nodes) + int32(len(c.block.Edges))
}

// chance is never 0, because a join divides by it.
func (c *compiler) chance(input int32, f factor) float64 {
	if c.threshold == 0 {
		return 1
	}
	const floor = 1e-30
	return max(factorOf(f, c.chances[input], 1), floor)
}

func (c *compiler) push(t table, set *rowSet) {
	t.at, t.size = int32(c.tape.slots), set.slots
	set.index = int32(len(c.tape.tables))
	c.tape.tables = append(c.tape.tables, t)
	c.tape.slots += int(set.slots)
	c.tape.products += len(t.products)
	c.tape.cells += set.cells
	c.stack = append(c.stack, set)
	c.stackSlots += int(set.slots)
	c.tape.liveSlots = max(c.tape.liveSlots, c.stackSlots)
	c.setBytes += set.bytes()
}

func (c *compiler) newRowSet(spare *[]*rowSet) *rowSet {
	last := len(*spare) - 1
	if last < 0 {
		return &rowSet{}
	}
	set := (*spare)[last]
	*spare = (*spare)[:last]
	c.setBytes -= set.bytes()
	set.reset()
	return set
}

// retire keeps the buffers of a set that has been joined.
func (c *compiler) retire(set *rowSet) {
	c.stackSlots -= int(set.slots)
	if c.tape.tables[set.index].isLeaf() {
		c.spareLeaves = append(c.spareLeaves, set)
	} else {
		c.spareJoins = append(c.spareJoins, set)
	}
}
