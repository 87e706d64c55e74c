package tape

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/reliad/reliad/internal/heap"
)

// An eliminator removes variables one by one, each time the one whose
// neighbours have the fewest pairs that share no table yet (the fill).
type eliminator struct {
	*planner
	random  *rand.Rand // blurs the scores; nil for none
	queue   *heap.Heap[candidate]
	version []int32 // of each variable's current candidate
	touches []int32 // changes at each variable since it was last scored
	place   []int32 // of each variable in around, from 1
	around  []int32
	clock   int32
}

type candidate struct {
	score           float32
	variable        int32
	degree, version int32
}

// eliminate plans the elimination of variables for as long as the best has at
// most maxDegree neighbours, and ctx lasts.
func (p *planner) eliminate(ctx context.Context, maxDegree int, random *rand.Rand) {
	n := len(p.holders)
	e := eliminator{
		planner: p, random: random,
		// Among equals the oldest goes first, which keeps the tree of joins shallow.
		queue: heap.New(n, func(a, b candidate) bool {
			return a.score < b.score || a.score == b.score && a.version < b.version
		}),
		version: make([]int32, n), touches: make([]int32, n), place: make([]int32, n),
	}
	for v := range int32(n) {
		e.score(v)
	}
	var bucket []int32
	for e.queue.Len() > 0 && !p.done() && ctx.Err() == nil {
		c := e.queue.Pop()
		switch v := c.variable; {
		case c.version != e.version[v] || p.holders[v] < 2:
		case e.touches[v] > 0:
			e.score(v)
		case int(c.degree) <= maxDegree:
			bucket = append(bucket[:0], p.tablesOf(v)...)
			for _, u := range p.scope(p.joinAll(bucket)) {
				e.touch(u)
			}
		}
	}
}

// touch scores a variable again, but a hub only now and then, to stay linear.
func (e *eliminator) touch(v int32) {
	const tablesPerTouch = 8
	if e.touches[v]++; e.touches[v]*tablesPerTouch >= e.holders[v] {
		e.score(v)
	}
}

func (e *eliminator) score(v int32) {
	if v == 0 || e.holders[v] < 2 {
		return
	}
	e.around = e.around[:0]
	for _, t := range e.tablesOf(v) {
		for _, u := range e.scope(t) {
			// What only this table holds, as the end of a spur, goes at its first join.
			if u != v && e.place[u] == 0 && (e.holders[u] > 1 || u == 0) {
				e.around = append(e.around, u)
				e.place[u] = int32(len(e.around))
			}
		}
	}
	degree := len(e.around)
	var score float32 // series and parallel reductions are always right
	if degree > 2 {
		const degreeWeight = 0.5
		score = float32(e.fill()) + degreeWeight*float32(degree)
		if e.random != nil {
			score *= 1 + e.random.Float32()/2
		}
	}
	for _, u := range e.around {
		e.place[u] = 0
	}
	e.clock++
	e.version[v], e.touches[v] = e.clock, 0
	e.queue.Push(candidate{score: score, variable: v, degree: int32(degree), version: e.clock})
}

// fill counts the pairs in around that share no table.
func (e *eliminator) fill() float64 {
	const widest, hubTables = 64, 32
	degree := len(e.around)
	if degree > widest {
		return float64(degree) * float64(degree) / 2
	}
	// Hubs are not searched: their neighbours know of them, and two hubs are taken to meet.
	var hubs uint64
	for i, u := range e.around {
		if e.holders[u] > hubTables {
			hubs |= 1 << i
		}
	}
	missing, all := 0, ^uint64(0)>>(widest-degree)
	for i, u := range e.around {
		if hubs>>i&1 != 0 {
			continue
		}
		strangers := all
		for _, t := range e.tablesOf(u) {
			for _, w := range e.scope(t) {
				if at := e.place[w]; at > 0 {
					strangers &^= 1 << (at - 1)
				}
			}
		}
		missing += bits.OnesCount64(strangers) + bits.OnesCount64(strangers&hubs)
	}
	return float64(missing) / 2
}

// eliminated reports whether the tables that are left share only the entry.
func (p *planner) eliminated() bool {
	return !slices.ContainsFunc(p.holders[1:], func(n int32) bool { return n > 1 })
}

// finish joins whatever tables are left, and returns the plan.
func (p *planner) finish() *plan {
	var left []int32
	for t := range int32(len(p.drafts)) {
		if !p.drafts[t].joined {
			left = append(left, t)
		}
	}
	p.joinAll(left)
	return &plan{edges: p.edges, joins: slices.Clip(p.joins), products: p.products, width: p.width}
}
