package tour

import (
	"context"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
)

// Chance returns the chances that a block's working edges hold a tour (Up), and that they do not (Down).
func Chance[T tape.Arithmetic[T]](ctx context.Context, s *Solver, o *Outline, chances []block.Chance[T]) (block.Chance[T], error) {
	s.counting = !o.Narrow()
	var result block.Chance[T]
	var sets []*rowSet
	var values, factors []T // of the rows of all the sets, end to end
	one := result.Up.One()
	for i := range o.steps {
		step, top := &o.steps[i], len(values)
		if !step.isJoin {
			set := s.leafRows(step.leaf)
			for sets = append(sets, set); len(values) < top+len(set.rows); {
				values = append(values, one)
			}
			if step.leaf.isEdge {
				values[top+edgeUp], values[top+edgeDown] = chances[step.edge].Up, chances[step.edge].Down
			}
			continue
		}
		left, right := sets[len(sets)-2], sets[len(sets)-1]
		j, err := s.joinRows(ctx, &step.seam, left, right)
		if err == nil {
			err = s.spend(ctx, int64(len(j.products)))
		}
		if err != nil {
			return result, err
		}
		mid, size := top-len(right.rows), len(j.result.rows)
		base := mid - len(left.rows)
		values = slices.Grow(values, size)[:top+size]
		factors = stateChances(append(factors[:0], one), step.eliminated, chances)
		replay(j.products, values[base:], values[mid:], factors, values[top:])
		values, sets = values[:base+copy(values[base:], values[top:])], append(sets[:len(sets)-2], j.result)
	}
	for i, r := range sets[0].rows {
		if len(r.family) > 0 {
			result.Up = values[i]
		} else {
			result.Down = values[i]
		}
	}
	return result, nil
}

// stateChances extends the chance of each state of some switches by further ones.
func stateChances[T tape.Arithmetic[T]](states []T, switches []int32, chances []block.Chance[T]) []T {
	var zero T
	for _, input := range switches {
		for i := range states {
			states = append(states, zero.PlusTimes(states[i], chances[input].Down))
			states[i] = zero.PlusTimes(states[i], chances[input].Up)
		}
	}
	return states
}

func replay[T tape.Arithmetic[T]](products []product, a, b, factors, d []T) {
	var zero T
	clear(d)
	for _, p := range products {
		left := a[p.a]
		if len(factors) > 1 {
			left = zero.PlusTimes(left, factors[p.down])
		}
		d[p.d] = d[p.d].PlusTimes(left, b[p.b])
	}
}
