package tape

import (
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A rotator improves a plan by local changes: where it joins a with b and then
// the result with c, it may join a with c first. That alters only the inner table.
type rotator struct {
	plan
	nodes  int32
	scopes [][]int32
	rows   []float64
	// inner is the scope of the inner table that is being tried.
	inner []int32
}

// rotated returns a plan with fewer products than p: about a quarter fewer on real backbones.
func rotated(b *block.Block, p *plan) *plan {
	replayed := newPlanner(b)
	for _, join := range p.joins {
		replayed.join(join[0], join[1])
	}
	r := rotator{plan: replayed.plan, nodes: replayed.nodes}
	for t, d := range replayed.drafts {
		r.scopes = append(r.scopes, slices.Clip(replayed.scope(int32(t))))
		r.rows = append(r.rows, d.rows)
	}
	const mostPasses = 8
	for range mostPasses {
		improved := false
		for join := range r.joins {
			for r.improve(join) {
				improved = true
			}
		}
		if !improved {
			break
		}
	}
	return &r.plan
}

// improve makes the first rotation at a join that saves products, if there is one.
func (r *rotator) improve(join int) bool {
	outer := &r.joins[join]
	result := r.edges + join
	for side, t := range outer {
		if int(t) < r.edges {
			continue
		}
		inner := &r.joins[int(t)-r.edges]
		c := outer[1-side]
		before := r.productsOf(inner[0], inner[1]) + r.productsOf(t, c)
		for kept, a := range inner {
			b := inner[1-kept]
			r.inner = r.scopeOf(r.inner[:0], a, c, r.scopes[b], r.scopes[result])
			first := r.productsOf(a, c)
			rows := min(first, r.mostRows(r.inner))
			second := math.Ldexp(rows*r.rows[b], -r.sharedRisks(r.inner, r.scopes[b]))
			if first+second >= before || len(r.inner) > r.width {
				continue
			}
			*inner = [2]int32{a, c}
			*outer = [2]int32{t, b}
			r.scopes[t] = slices.Clone(r.inner)
			r.rows[t] = rows
			return true
		}
	}
	return false
}

// scopeOf appends the variables of a and c that the third table or the result holds.
func (r *rotator) scopeOf(dst []int32, a, c int32, third, result []int32) []int32 {
	dst = append(append(dst, r.scopes[a]...), r.scopes[c]...)
	slices.Sort(dst)
	return slices.DeleteFunc(slices.Compact(dst), func(v int32) bool {
		return !slices.Contains(third, v) && !slices.Contains(result, v)
	})
}

func (r *rotator) productsOf(a, b int32) float64 {
	return math.Ldexp(r.rows[a]*r.rows[b], -r.sharedRisks(r.scopes[a], r.scopes[b]))
}

func (r *rotator) mostRows(scope []int32) float64 {
	nodes, _ := slices.BinarySearch(scope, r.nodes)
	return math.Ldexp(partitions(nodes), len(scope)-nodes)
}

func (r *rotator) sharedRisks(x, y []int32) (shared int) {
	nodes, _ := slices.BinarySearch(x, r.nodes)
	for _, risk := range x[nodes:] {
		if slices.Contains(y, risk) {
			shared++
		}
	}
	return shared
}
