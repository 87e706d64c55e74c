package connectivity

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A recall keeps what each part came to in the last Report, so that the next one
// solves only the parts that differ, even if another network was loaded between.
type recall struct {
	last, next map[question]*answer
	solved     int
	key        []byte
}

// A question is a program, and the bits of its inputs' reliabilities. Parts that
// are alike in both are told apart by the id of their first node after the entry.
type question struct {
	program      *program
	inputs, node string
}

// An answer holds a part's figures for some weights, and its outage rates, which need none.
type answer struct {
	weights []float64
	figures block.Figures[float64]
	rates   *block.Figures[complex128]
}

// Solved returns how many blocks the last Report solved, rather than took over
// from the one before. Bridges do not count: they are quicker to solve than to look up.
func (a *Analyzer) Solved() int { return a.recall.solved }

// turn begins a Report. What that does not ask for is forgotten at the next turn.
func (r *recall) turn() {
	r.last, r.next, r.solved = r.next, make(map[question]*answer, len(r.next)), 0
}

// answerFor returns the place for a part's answer. It is nil before the first turn, and for a bridge.
func (a *Analyzer) answerFor(p *part, prog *program) *answer {
	r := &a.recall
	if r.next == nil || len(p.Edges) < 2 {
		return nil
	}
	r.key = r.key[:0]
	for _, element := range p.inputs {
		q := a.layout.reliability[element]
		for _, x := range [...]float64{q.Up, q.Down, q.FailureRate} {
			r.key = binary.LittleEndian.AppendUint64(r.key, math.Float64bits(x))
		}
	}
	q := question{prog, string(r.key), a.net.Nodes[p.nodes[1]].ID}
	if r.next[q] == nil {
		if r.next[q] = r.last[q]; r.next[q] == nil {
			r.next[q] = &answer{}
		}
	}
	return r.next[q]
}

// recallOrSolve is solve for a Report.
func (a *Analyzer) recallOrSolve(ctx context.Context, p *part, prog *program) error {
	known, s := a.answerFor(p, prog), &a.scratch
	if known == nil {
		return a.solve(ctx, p, prog)
	}
	if slices.EqualFunc(known.weights, p.nodes[1:], func(weight float64, v int32) bool { return weight == a.behind[v] }) {
		copyFigures(&s.Figures, &known.figures)
		return nil
	}
	if err := a.solve(ctx, p, prog); err != nil {
		return err
	}
	a.recall.solved++
	known.weights = append(known.weights[:0], s.weights[1:len(p.nodes)]...)
	copyFigures(&known.figures, &s.Figures)
	return nil
}

func copyFigures(to, from *block.Figures[float64]) {
	to.Whole, to.Broken, to.Error = from.Whole, from.Broken, from.Error
	to.CutOff = append(to.CutOff[:0], from.CutOff...)
	to.Importance, to.Impact = append(to.Importance[:0], from.Importance...), append(to.Impact[:0], from.Impact...)
}
