package tape

import (
	"cmp"
	"context"
	"slices"
	"sort"
)

// A joiner holds what one join needs, and keeps its buffers for the next.
type joiner struct {
	a, b, d *rowSet
	index   rowIndex

	// Positions in the keys of a and b, of the variables that both hold.
	sharedNodes, sharedSwitches [][2]int32
	// sources has, for each variable of d, its position in a's key, or the
	// complement of its position in b's. The first nodes of them are nodes.
	sources []int32
	nodes   int
	// The nodes of a and b.
	nodesA, nodesB int

	forest   classForest
	order    []int32
	key      []byte
	products []product
	moves    []uint8
}

// join replaces the top two tables of the stack by their join.
func (c *compiler) join(ctx context.Context) error {
	j, top := &c.joiner, len(c.stack)
	j.a, j.b, j.d = c.stack[top-2], c.stack[top-1], c.newRowSet(&c.spareJoins)
	c.stack = c.stack[:top-2]
	c.align()
	if j.nodes > maxWidth {
		return ErrTooWide
	}
	const initialCells = 32
	j.index.reset(initialCells)
	j.products, j.moves = j.products[:0], j.moves[:0]
	j.sortRight(c.threshold > 0)

	checked := -checkEvery
	for ra := range int32(len(j.a.rows)) {
		chance := j.a.rows[ra].chance / c.sharedChance(ra)
		for _, rb := range j.partners(ra) {
			both := chance * j.b.rows[rb].chance
			if both < c.threshold {
				c.tape.pruned = true
				break
			}
			j.multiply(ra, rb, both)
		}
		if len(j.products) >= checked+checkEvery || int(ra) == len(j.a.rows)-1 {
			checked = len(j.products)
			if err := c.check(ctx); err != nil {
				return err
			}
		}
	}
	c.push(c.record(), j.d)
	c.retire(j.a)
	c.retire(j.b)
	return nil
}

// checkEvery is the number of products between looks at the budget: about a millisecond.
const checkEvery = 8192

func (c *compiler) check(ctx context.Context) error {
	if !c.fits() {
		return ErrTooWide
	}
	return ctx.Err()
}

// align merges the operands' scopes into the result's, less the variables that no other table holds.
func (c *compiler) align() {
	j := &c.joiner
	j.sharedNodes, j.sharedSwitches, j.sources = j.sharedNodes[:0], j.sharedSwitches[:0], j.sources[:0]
	a, b, nodes := j.a.scope, j.b.scope, int32(c.tape.nodes)
	for ia, ib := int32(0), int32(0); int(ia) < len(a) || int(ib) < len(b); {
		var v, source int32
		switch {
		case int(ib) == len(b) || int(ia) < len(a) && a[ia] < b[ib]:
			v, source = a[ia], ia
			ia++
		case int(ia) == len(a) || b[ib] < a[ia]:
			v, source = b[ib], ^ib
			ib++
		default:
			v, source = a[ia], ia
			c.holders[v]--
			if v < nodes {
				j.sharedNodes = append(j.sharedNodes, [2]int32{ia, ib})
			} else {
				j.sharedSwitches = append(j.sharedSwitches, [2]int32{ia, ib})
			}
			ia++
			ib++
		}
		if c.holders[v] > 1 {
			j.d.scope = append(j.d.scope, v)
			j.sources = append(j.sources, source)
		}
	}
	j.nodesA, _ = slices.BinarySearch(a, nodes)
	j.nodesB, _ = slices.BinarySearch(b, nodes)
	j.nodes, _ = slices.BinarySearch(j.d.scope, nodes)
	j.key = slices.Grow(j.key[:0], len(j.sources))[:len(j.sources)]
}

// sharedChance is the chance of the shared switches' states, which both operands' rows include.
func (c *compiler) sharedChance(ra int32) float64 {
	j, chance := &c.joiner, 1.0
	for _, at := range j.sharedSwitches {
		chance *= c.chance(c.inputOf(j.a.scope[at[0]]), factor(j.a.key(ra)[at[0]]))
	}
	return chance
}

// sortRight orders b's rows by the shared switches' states, and then likeliest first.
func (j *joiner) sortRight(byChance bool) {
	j.order = j.order[:0]
	for rb := range int32(len(j.b.rows)) {
		j.order = append(j.order, rb)
	}
	if !byChance && len(j.sharedSwitches) == 0 {
		return
	}
	slices.SortFunc(j.order, func(x, y int32) int {
		return cmp.Or(j.compareStates(x, j.b.key(y), 1), cmp.Compare(j.b.rows[y].chance, j.b.rows[x].chance), cmp.Compare(x, y))
	})
}

// compareStates compares the shared switches in row rb of b with those in a key of operand side.
func (j *joiner) compareStates(rb int32, key []byte, side int) int {
	own := j.b.key(rb)
	for _, at := range j.sharedSwitches {
		if own[at[1]] != key[at[side]] {
			return int(own[at[1]]) - int(key[at[side]])
		}
	}
	return 0
}

// partners returns the rows of b that agree with row ra of a on the shared switches.
func (j *joiner) partners(ra int32) []int32 {
	if len(j.sharedSwitches) == 0 {
		return j.order
	}
	key := j.a.key(ra)
	first := sort.Search(len(j.order), func(i int) bool { return j.compareStates(j.order[i], key, 0) >= 0 })
	end := sort.Search(len(j.order), func(i int) bool { return j.compareStates(j.order[i], key, 0) > 0 })
	return j.order[first:end]
}
