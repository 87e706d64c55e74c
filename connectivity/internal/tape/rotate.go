package tape

import (
	"context"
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

// rotated returns a plan with fewer products than p: about two fifths fewer on real backbones.
// It is simulated annealing (Kirkpatrick, Gelatt and Vecchi): early on, a rotation may
// add a few products, which leads out of the dead ends that a greedy search stops in.
func (j *Job) rotated(ctx context.Context, p *plan) *plan {
	r := newRotator(j.block, p)
	// The series and parallel joins come first, and cannot be bettered.
	first := len(j.reduced.joins)
	// A round may take about a hundredth of the time that compiling will.
	const productsPerAttempt, mostRounds, firstTolerance = 4, 100, 0.2
	rounds := int(min(p.products/float64(productsPerAttempt*(len(r.joins)-first+1)), mostRounds))
	for left := rounds; left > 0 && ctx.Err() == nil; left-- {
		tolerance := firstTolerance * float64(left) / float64(rounds)
		for join := first; join < len(r.joins); join++ {
			r.rotate(join, j.random.IntN(rotations), 1+2*tolerance*j.random.Float64())
		}
	}
	r.descend()
	return &r.plan
}

func newRotator(b *block.Block, p *plan) *rotator {
	replayed := newPlanner(b)
	r := &rotator{nodes: replayed.nodes}
	for edge := range int32(p.edges) {
		r.scopes = append(r.scopes, slices.Clone(replayed.scope(edge)))
	}
	// The planner forgets a table's scope once the table is joined.
	for _, join := range p.joins {
		r.scopes = append(r.scopes, slices.Clone(replayed.scope(replayed.join(join[0], join[1]))))
	}
	for _, d := range replayed.drafts {
		r.rows = append(r.rows, d.rows)
	}
	r.plan = replayed.plan
	return r
}

// descend makes the rotations that save products, until there are none.
func (r *rotator) descend() {
	const mostPasses = 4
	improved := true
	for pass := 0; improved && pass < mostPasses; pass++ {
		improved = false
		for join := range r.joins {
			for rotation := range rotations {
				improved = r.rotate(join, rotation, 1) || improved
			}
		}
	}
}

// A join has four rotations: either operand may be the inner table, and either of that one's may stay in it.
const rotations = 4

// rotate makes a rotation if the two joins then have fewer products than limit times what they had.
func (r *rotator) rotate(join, rotation int, limit float64) bool {
	side, kept := rotation/2, rotation%2
	outer := &r.joins[join]
	t, c := outer[side], outer[1-side]
	if int(t) < r.edges {
		return false
	}
	inner := &r.joins[int(t)-r.edges]
	a, b := inner[kept], inner[1-kept]
	allowed := limit * (r.productsOf(a, b) + r.productsOf(t, c))
	first := r.productsOf(a, c)
	if first >= allowed {
		return false
	}
	r.inner = r.scopeOf(r.inner[:0], a, c, r.scopes[b], r.scopes[r.edges+join])
	rows := min(first, r.mostRows(r.inner))
	second := math.Ldexp(rows*r.rows[b], -r.sharedRisks(r.inner, r.scopes[b]))
	if first+second >= allowed || len(r.inner) > r.width {
		return false
	}
	*inner = [2]int32{a, c}
	*outer = [2]int32{t, b}
	r.scopes[t] = append(r.scopes[t][:0], r.inner...)
	r.rows[t] = rows
	return true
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
