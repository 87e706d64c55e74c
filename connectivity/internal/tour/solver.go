package tour

import (
	"context"
	"slices"
)

// A Solver works out each kind of join once, however often it recurs along a rim
// or in other blocks. It is not safe for concurrent use.
type Solver struct {
	// left is the number of steps that blocks which are not narrow may still take.
	left     int64
	counting bool

	traceSets  map[string]*traceSet
	traceJoins map[traceJoinKey]*traceJoin
	rowSets    map[rowSetKey]*rowSet
	rowJoins   map[rowJoinKey]*rowJoin
	leaves     map[leaf]*rowSet
}

// NewSolver returns a Solver that fails with ErrTooLong after so many steps. A
// step takes a few nanoseconds, and keeps less than a byte.
func NewSolver(steps int64) *Solver {
	return &Solver{
		left: steps, traceSets: map[string]*traceSet{}, traceJoins: map[traceJoinKey]*traceJoin{},
		rowSets: map[rowSetKey]*rowSet{}, rowJoins: map[rowJoinKey]*rowJoin{}, leaves: map[leaf]*rowSet{},
	}
}

// What putting two traces or two rows together costs, in steps.
const tracePairSteps, rowPairSteps = 8, 32

// spend is called before the work that it counts.
func (s *Solver) spend(ctx context.Context, steps int64) error {
	if s.counting {
		if s.left -= steps; s.left < 0 {
			return ErrTooLong
		}
	}
	return ctx.Err()
}

// A traceSet is the traces of a table, in order. Equal sets are one.
type traceSet struct {
	traces []trace
	// covering lists, for each trace, the others that cover it. It is made when first needed.
	covering [][]int32
}

func (s *Solver) traceSet(traces []trace) *traceSet {
	var buffer [64]byte
	key := buffer[:0]
	for _, t := range traces {
		key = append(append(key, t.odd, t.needed), t.class[:]...)
	}
	set := s.traceSets[string(key)]
	if set == nil {
		set = &traceSet{traces: traces}
		s.traceSets[string(key)] = set
	}
	return set
}

type traceJoinKey struct {
	nodes overlap
	odd   uint32
	a, b  *traceSet
}

// A traceJoin says which trace of the result each two of the operands' make.
type traceJoin struct {
	result *traceSet
	// made has a row for each trace of the left operand, and a column for each of the right.
	made    []int32
	columns int
}

const noTrace = -1

func (j *traceJoin) row(a int32) []int32 { return j.made[int(a)*j.columns:][:j.columns] }

func (s *Solver) joinTraces(ctx context.Context, seam *seam, a, b *traceSet) (*traceJoin, error) {
	key := traceJoinKey{seam.nodes, seam.odd, a, b}
	if j := s.traceJoins[key]; j != nil {
		return j, nil
	}
	if err := s.spend(ctx, tracePairSteps*int64(len(a.traces))*int64(len(b.traces))); err != nil {
		return nil, err
	}
	j := &traceJoin{made: make([]int32, 0, len(a.traces)*len(b.traces)), columns: len(b.traces)}
	var found finder[trace]
	left, right := place(a.traces, seam.nodes.left), place(b.traces, seam.nodes.right)
	for x := range left {
		for y := range right {
			made := int32(noTrace)
			if t, possible := seam.join(&left[x], &right[y]); possible {
				made = found.number(t)
			}
			j.made = append(j.made, made)
		}
	}
	sorted, moved := found.sorted(compareTraces)
	for i, made := range j.made {
		if made != noTrace {
			j.made[i] = moved[made]
		}
	}
	j.result, s.traceJoins[key] = s.traceSet(sorted), j
	return j, nil
}

// A finder numbers things in the order in which they first come.
type finder[T comparable] struct {
	numbers map[T]int32
	things  []T
}

func (f *finder[T]) number(thing T) int32 {
	n, known := f.numbers[thing]
	if !known {
		if f.numbers == nil {
			f.numbers = make(map[T]int32)
		}
		n = int32(len(f.things))
		f.numbers[thing], f.things = n, append(f.things, thing)
	}
	return n
}

// sorted returns the things in an order that does not depend on how they came, and each one's new number.
func (f *finder[T]) sorted(compare func(a, b T) int) (things []T, moved []int32) {
	slices.SortFunc(f.things, compare)
	moved = make([]int32, len(f.things))
	for n, thing := range f.things {
		moved[f.numbers[thing]] = int32(n)
	}
	return f.things, moved
}
