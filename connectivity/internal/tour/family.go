package tour

import (
	"context"
	"encoding/binary"
	"slices"
	"strings"
)

// A row is the traces that some states of a table's edges allow, less those that
// another of them covers. With none, there is no tour whatever the other edges do.
type row struct {
	down   uint32 // a bit for each of the table's switches
	family []int32
}

func (r row) appendTo(key []byte) []byte {
	key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(r.down)), uint64(len(r.family)))
	for _, t := range r.family {
		key = binary.AppendUvarint(key, uint64(t))
	}
	return key
}

// A rowSet is the rows of a table. Equal sets are one.
type rowSet struct {
	*traceSet
	rows []row
}

type rowSetKey struct {
	traces *traceSet
	rows   string
}

// The first rows of an edge. In the others a switch is down, and the edge's own state does not matter.
const (
	edgeUp = iota
	edgeDown
)

func (s *Solver) leafRows(l leaf) *rowSet {
	set := s.leaves[l]
	if set == nil {
		set = &rowSet{s.traceSet(l.traces()), []row{{family: []int32{unused}}}}
		if l.isEdge {
			set.rows[edgeUp].family = []int32{unused, used}
			for down := range uint32(1) << l.switches {
				set.rows = append(set.rows, row{down, []int32{unused}})
			}
		}
		s.leaves[l] = set
	}
	return set
}

type rowJoinKey struct {
	seam seam
	a, b *rowSet
}

// A rowJoin is the tape of one join.
type rowJoin struct {
	result   *rowSet
	products []product
}

// A product adds row a times row b to row d, times the chance of the eliminated switches' state.
type product struct {
	a, b, d int32
	down    uint32
}

func (s *Solver) joinRows(ctx context.Context, seam *seam, a, b *rowSet) (*rowJoin, error) {
	key := rowJoinKey{*seam, a, b}
	if j := s.rowJoins[key]; j != nil {
		return j, nil
	}
	traces, err := s.joinTraces(ctx, seam, a.traceSet, b.traceSet)
	if err != nil {
		return nil, err
	}
	if err := s.spend(ctx, joinSteps(a, b)); err != nil {
		return nil, err
	}
	if err := s.findCovers(ctx, traces.result); err != nil {
		return nil, err
	}
	j, m := &rowJoin{}, multiplier{traceJoin: traces, present: make([]bool, len(traces.result.traces))}
	switches := seam.switches
	for x, left := range a.rows {
		for y, right := range b.rows {
			leftDown, rightDown := spread(left.down, switches.left), spread(right.down, switches.right)
			if down := leftDown | rightDown; (leftDown^rightDown)&switches.left&switches.right == 0 {
				made := m.number(row{gather(down, switches.kept), m.multiply(left.family, right.family)})
				j.products = append(j.products, product{int32(x), int32(y), made, gather(down, ^switches.kept)})
			}
		}
		if err := s.spend(ctx, m.steps); err != nil {
			return nil, err
		}
		m.steps = 0
	}
	j.result, s.rowJoins[key] = s.orderRows(&m, j.products), j
	return j, nil
}

// joinSteps is known ahead, so that a join past the limit is not begun.
func joinSteps(a, b *rowSet) int64 {
	size := func(set *rowSet) (traces float64) {
		for _, r := range set.rows {
			traces += float64(len(r.family))
		}
		return traces
	}
	const most = 1 << 60
	return int64(min(size(a)*size(b)+rowPairSteps*float64(len(a.rows))*float64(len(b.rows)), most))
}

// orderRows returns the set of the rows found, and renumbers the products to suit it.
func (s *Solver) orderRows(m *multiplier, products []product) *rowSet {
	keys, moved := m.found.sorted(strings.Compare)
	for i := range products {
		products[i].d = moved[products[i].d]
	}
	key := rowSetKey{m.result, strings.Join(keys, "")}
	if s.rowSets[key] == nil {
		set := &rowSet{m.result, make([]row, len(keys))}
		for i, r := range m.rows {
			set.rows[moved[i]] = r
		}
		s.rowSets[key] = set
	}
	return s.rowSets[key]
}

func (s *Solver) findCovers(ctx context.Context, set *traceSet) error {
	if set.covering != nil {
		return nil
	}
	traces, covering := set.traces, make([][]int32, len(set.traces))
	for first, end := 0, 0; first < len(traces); first = end {
		for end < len(traces) && traces[end].odd == traces[first].odd {
			end++
		}
		if err := s.spend(ctx, int64(end-first)*int64(end-first)); err != nil {
			return err
		}
		for u := first; u < end; u++ {
			for t := first; t < end; t++ {
				if t != u && traces[t].covers(&traces[u]) {
					covering[u] = append(covering[u], int32(t))
				}
			}
		}
	}
	set.covering = covering
	return nil
}

// A multiplier makes the rows of one join.
type multiplier struct {
	*traceJoin
	found finder[string]
	rows  []row
	// steps counts the work that joinSteps cannot foresee.
	steps int64

	present     []bool
	all, family []int32
	key         []byte
}

// multiply returns the family that two make. It is good until the next call.
func (m *multiplier) multiply(a, b []int32) []int32 {
	m.all, m.family = m.all[:0], m.family[:0]
	for _, x := range a {
		made := m.row(x)
		for _, y := range b {
			if t := made[y]; t != noTrace && !m.present[t] {
				m.present[t], m.all = true, append(m.all, t)
			}
		}
	}
	for _, t := range m.all {
		covering := m.result.covering[t]
		if m.steps += int64(tracePairSteps + len(covering)); !slices.ContainsFunc(covering, func(other int32) bool { return m.present[other] }) {
			m.family = append(m.family, t)
		}
	}
	for _, t := range m.all {
		m.present[t] = false
	}
	slices.Sort(m.family)
	return m.family
}

func (m *multiplier) number(r row) int32 {
	m.key = r.appendTo(m.key[:0])
	if n, known := m.found.numbers[string(m.key)]; known {
		return n
	}
	const newRowSteps = 256
	m.steps += int64(newRowSteps + tracePairSteps*len(r.family))
	m.rows = append(m.rows, row{r.down, slices.Clone(r.family)})
	return m.found.number(string(m.key))
}
