package tape

import (
	"cmp"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A plan is a binary tree of joins over a block's edges. Tables are numbered
// with the edges first, and then the joins in order.
type plan struct {
	edges int
	joins [][2]int32
	// products is an estimate, and width the most variables in a table.
	products float64
	width    int
}

// stepJoin, in postOrder, joins the last two results; any other step is an edge.
const stepJoin = -1

func (p *plan) postOrder() []int32 {
	steps := make([]int32, 0, p.edges+len(p.joins))
	pending := []int32{int32(p.edges + len(p.joins) - 1)}
	for len(pending) > 0 {
		t := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if int(t) < p.edges {
			steps = append(steps, t)
		} else {
			steps = append(steps, stepJoin)
			pending = append(pending, p.joins[int(t)-p.edges][:]...)
		}
	}
	slices.Reverse(steps)
	return steps
}

// A planner builds a plan join by join. Its variables are the block's nodes,
// and then its risks; a router goes wherever its node does.
type planner struct {
	plan
	nodes   int32
	drafts  []draft
	scopes  []int32   // of all drafts, end to end
	live    int       // how much of scopes belongs to drafts that are not joined
	held    [][]int32 // of each variable: its tables, some perhaps joined since
	holders []int32   // of each variable: how many of those are not
}

// A draft is a table as far as planning knows it.
type draft struct {
	from, to int32 // its scope in planner.scopes, ascending
	rows     float64
	joined   bool
}

func newPlanner(b *block.Block) *planner {
	nodes, edges := len(b.Needed), len(b.Edges)
	p := &planner{
		plan:    plan{edges: edges, joins: make([][2]int32, 0, edges), width: 2},
		nodes:   int32(nodes),
		drafts:  make([]draft, edges, 2*edges),
		scopes:  make([]int32, 0, 6*edges),
		holders: make([]int32, nodes+len(b.Risks)),
	}
	risksOf := make(map[int32][]int32)
	for r, members := range b.Risks {
		for _, e := range members {
			risksOf[e] = append(risksOf[e], int32(nodes+r))
		}
	}
	for e, ends := range b.Edges {
		from, risks := len(p.scopes), risksOf[int32(e)]
		p.scopes = append(append(p.scopes, min(ends[0], ends[1]), max(ends[0], ends[1])), risks...)
		p.drafts[e] = draft{from: int32(from), to: int32(len(p.scopes)), rows: 1 + math.Ldexp(1, len(risks))}
	}
	for _, v := range p.scopes {
		p.holders[v]++
	}
	p.live = len(p.scopes)
	p.indexHolders()
	return p
}

// indexHolders fills held, from one allocation that leaves each list room to grow.
func (p *planner) indexHolders() {
	const room = 3
	total := 0
	for _, n := range p.holders {
		total += int(n) + room
	}
	free := make([]int32, total)
	p.held = make([][]int32, len(p.holders))
	for v, n := range p.holders {
		p.held[v], free = free[:0:n+room], free[n+room:]
	}
	for t, d := range p.drafts {
		if !d.joined {
			for _, v := range p.scope(int32(t)) {
				p.held[v] = append(p.held[v], int32(t))
			}
		}
	}
}

func (p *planner) clone() *planner {
	q := *p
	q.joins = append(make([][2]int32, 0, cap(p.joins)), p.joins...)
	q.drafts = append(make([]draft, 0, cap(p.drafts)), p.drafts...)
	q.scopes, q.holders = slices.Clone(p.scopes), slices.Clone(p.holders)
	q.indexHolders()
	return &q
}

func (p *planner) done() bool { return len(p.joins) == p.edges-1 }

// scope is good until the next join.
func (p *planner) scope(t int32) []int32 { return p.scopes[p.drafts[t].from:p.drafts[t].to] }

// tablesOf returns the tables that hold v. The result is good until the next join.
func (p *planner) tablesOf(v int32) []int32 {
	if len(p.held[v]) > int(p.holders[v]) {
		p.held[v] = slices.DeleteFunc(p.held[v], func(t int32) bool { return p.drafts[t].joined })
	}
	return p.held[v]
}

// sketch appends the scope of the join of a and b to dst, and estimates its rows.
func (p *planner) sketch(dst []int32, a, b int32) (scope []int32, rows, products float64) {
	x, y := p.scope(a), p.scope(b)
	var nodes, risks, sharedRisks int
	for len(x) > 0 || len(y) > 0 {
		var v, inside int32
		switch {
		case len(y) == 0 || len(x) > 0 && x[0] < y[0]:
			v, x, inside = x[0], x[1:], 1
		case len(x) == 0 || y[0] < x[0]:
			v, y, inside = y[0], y[1:], 1
		default:
			v, x, y, inside = x[0], x[1:], y[1:], 2
			if v >= p.nodes {
				sharedRisks++
			}
		}
		if p.holders[v] > inside || v == 0 {
			dst = append(dst, v)
			if v < p.nodes {
				nodes++
			} else {
				risks++
			}
		}
	}
	products, rows = p.drafts[a].rows*p.drafts[b].rows, partitions(nodes)
	if risks+sharedRisks > 0 {
		products, rows = math.Ldexp(products, -sharedRisks), math.Ldexp(rows, risks)
	}
	const huge = 1e100 // so that sums and products of estimates stay finite
	return dst, min(products, rows, huge), products
}

// partitions estimates the rows of a table of so many nodes. Networks are close
// to planar, and there the count is at most the Catalan number.
func partitions(nodes int) float64 { return catalan[min(nodes, len(catalan)-1)] }

var catalan = func() (c [maxWidth + 1]float64) {
	c[0] = 1
	for n := 1; n < len(c); n++ {
		c[n] = c[n-1] * float64(4*n-2) / float64(n+1)
	}
	return c
}()

// join plans the join of two tables, and returns the new one.
func (p *planner) join(a, b int32) int32 {
	p.compactScopes()
	from, t := len(p.scopes), int32(len(p.drafts))
	var rows, products float64
	p.scopes, rows, products = p.sketch(p.scopes, a, b)
	p.drafts = append(p.drafts, draft{from: int32(from), to: int32(len(p.scopes)), rows: rows})
	for _, old := range [2]int32{a, b} {
		p.drafts[old].joined = true
		p.live -= len(p.scope(old))
		for _, v := range p.scope(old) {
			p.holders[v]--
		}
	}
	p.live += len(p.scope(t))
	for _, v := range p.scope(t) {
		p.hold(v, t)
	}
	p.joins = append(p.joins, [2]int32{a, b})
	p.products += products
	p.width = max(p.width, len(p.scope(t)))
	return t
}

// hold notes that table t holds v. A list that is full, and mostly of joined tables, is weeded and does not grow.
func (p *planner) hold(v, t int32) {
	tables := p.held[v]
	if len(tables) == cap(tables) && len(tables) > 2*int(p.holders[v]) {
		tables = p.tablesOf(v)
	}
	p.held[v] = append(tables, t)
	p.holders[v]++
}

// compactScopes drops the scopes of joined drafts, once they are enough to pay
// for the pass. Kept, they would take the block's size times its width.
func (p *planner) compactScopes() {
	const slack = 4
	if len(p.scopes) <= p.live+slack*len(p.drafts) {
		return
	}
	var end int32
	for t := range p.drafts {
		d := &p.drafts[t]
		from := end
		if !d.joined {
			end += int32(copy(p.scopes[from:], p.scopes[d.from:d.to]))
		}
		d.from, d.to = from, end
	}
	p.scopes = p.scopes[:end]
}

// joinAll plans the join of several tables, whose slice it overwrites.
func (p *planner) joinAll(tables []int32) int32 {
	slices.SortFunc(tables, func(a, b int32) int {
		x, y := p.scope(a), p.scope(b)
		return cmp.Or(cmp.Compare(len(x), len(y)), slices.Compare(x, y), cmp.Compare(a, b))
	})
	// A table whose scope lies within another's adds no rows to that one.
	// Looking only so far ahead keeps a hub's many tables linear.
	const lookAhead = 16
	kept := tables[:0]
	for i, t := range tables {
		later := tables[i+1 : min(i+1+lookAhead, len(tables))]
		if host := slices.IndexFunc(later, func(u int32) bool { return within(p.scope(t), p.scope(u)) }); host >= 0 {
			later[host] = p.join(later[host], t)
		} else {
			kept = append(kept, t)
		}
	}
	// The widest takes in the rest, first those whose products collapse into the fewest rows.
	slices.Reverse(kept)
	sum, rest := kept[0], kept[1:]
	for len(rest) > 0 {
		best, bestShare := 0, math.Inf(1)
		for i, t := range rest[:min(lookAhead, len(rest))] {
			var buffer [32]int32
			if _, rows, products := p.sketch(buffer[:0], sum, t); rows/products < bestShare {
				best, bestShare = i, rows/products
			}
		}
		rest[0], rest[best] = rest[best], rest[0]
		sum, rest = p.join(sum, rest[0]), rest[1:]
	}
	return sum
}

// within reports whether one ascending list is a subset of another.
func within(x, y []int32) bool {
	for _, v := range y {
		if len(x) > 0 && x[0] == v {
			x = x[1:]
		}
	}
	return len(x) == 0
}
