package tape

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A sweeper moves a front across the block: one table takes in all the others.
type sweeper struct {
	*planner
	sum     int32
	entered []int32 // when each variable came into the front, from 1
	counted []int32 // marks for newcomers
	clock   int32
}

// sweep plans the remaining joins, starting at a variable that some table still
// holds. It gives up once the front is too wide to compile.
func (p *planner) sweep(ctx context.Context, start int32) bool {
	s := sweeper{planner: p, sum: -1, entered: make([]int32, len(p.holders)), counted: make([]int32, len(p.holders))}
	s.enter(start)
	for next := start; !p.done(); next = s.cheapest() {
		for _, v := range s.newcomers(next) {
			if s.enter(v); p.width > maxWidth || ctx.Err() != nil {
				return false
			}
		}
	}
	return true
}

// enter brings a variable into the front, with each table that then lies within it.
// Taking these early joins up the front, which is what lets pruning keep few rows.
func (s *sweeper) enter(v int32) {
	s.clock++
	s.entered[v] = s.clock
	ready := slices.DeleteFunc(slices.Clone(s.tablesOf(v)), func(t int32) bool {
		return t == s.sum || slices.ContainsFunc(s.scope(t), func(u int32) bool { return s.entered[u] == 0 })
	})
	// Tables that eliminate a variable go first.
	closes := func(t int32) int {
		if slices.ContainsFunc(s.scope(t), func(u int32) bool { return u != v && s.holders[u] == 2 }) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(ready, func(a, b int32) int { return closes(a) - closes(b) })
	for _, t := range ready {
		if s.sum < 0 {
			s.sum = t
		} else {
			s.sum = s.join(s.sum, t)
		}
	}
}

// newcomers lists the variables that must enter before v can leave the front.
func (s *sweeper) newcomers(v int32) []int32 {
	s.clock++
	var list []int32
	for _, t := range s.tablesOf(v) {
		for _, u := range s.scope(t) {
			if s.entered[u] == 0 && s.counted[u] != s.clock {
				s.counted[u] = s.clock
				list = append(list, u)
			}
		}
	}
	return list
}

// cheapest returns the variable of the front that needs the fewest newcomers, the oldest on a tie.
func (s *sweeper) cheapest() int32 {
	best, fewest := int32(-1), math.MaxInt
	for _, v := range s.scope(s.sum) {
		if s.holders[v] < 2 {
			continue
		}
		need := int(s.holders[v])
		if need <= maxWidth {
			need = len(s.newcomers(v))
		}
		if need < fewest || need == fewest && s.entered[v] < s.entered[best] {
			best, fewest = v, need
		}
	}
	return best
}

// sweepStart picks the entry, the variable furthest from it, or one at random.
func (p *planner) sweepStart(attempt int, random *rand.Rand) int32 {
	if attempt == 0 {
		return 0
	}
	seen := make([]bool, len(p.holders))
	seen[0] = true
	order := []int32{0}
	for i := 0; i < len(order); i++ {
		for _, t := range p.tablesOf(order[i]) {
			for _, v := range p.scope(t) {
				if !seen[v] {
					seen[v] = true
					order = append(order, v)
				}
			}
		}
	}
	if attempt == 1 {
		return order[len(order)-1]
	}
	return order[random.IntN(len(order))]
}
