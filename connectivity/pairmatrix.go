package connectivity

import (
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Matrix sets dst[a*n+b] to the figure for nodes a and b, where n is the number of
// nodes. It uses all cores, and is faster than n calls of Row.
func (p *Pairs) Matrix(dst []float64) {
	n, workers := p.layout.nodes, runtime.GOMAXPROCS(0)
	rowOf := func(v int32) []float64 { return dst[int(v)*n:][:n] }
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			p.fillRows(int32(len(p.hops)*worker/workers), int32(len(p.hops)*(worker+1)/workers), rowOf)
		})
	}
	for v, at := range p.place {
		if at.part < 0 {
			p.Row(v, rowOf(int32(v)))
		}
	}
	group.Wait()
}

// fillRows fills the rows of the nodes that a range of hops leads to. All that
// does not hang on a node's part is reached through the entry, so most of its
// row is the entry's, one hop further.
func (p *Pairs) fillRows(first, end int32, rowOf func(int32) []float64) {
	var buffer []float64
	// The row of an entry that another worker fills is worked out again here.
	foreign, foreignRow := int32(-1), make([]float64, p.layout.nodes)
	for _, h := range p.hops[first:end] {
		entryRow := rowOf(h.from)
		if at := p.place[h.from]; at.part < 0 || p.hopTo(at) < first {
			if entryRow = foreignRow; foreign != h.from {
				foreign = h.from
				p.Row(int(foreign), foreignRow)
			}
		}
		b, row := &p.blocks[p.place[h.to].part], rowOf(h.to)
		p.extend(row, entryRow, h)
		row[h.to] = p.start(int(h.to))
		p.cross(h.to, row, &buffer)
		p.follow(p.hops[b.endHop():b.endBelow], row)
		row[h.to] = 0
	}
}

// extend sets dst to the figures of src with one more hop.
func (p *Pairs) extend(dst, src []float64, h hop) {
	if m := p.metric; m != byChance {
		for i, figure := range src {
			dst[i] = m.join(figure, h.apart)
		}
		return
	}
	// This is nearly all of the work, and gonum has it in vector instructions.
	floats.AddConst(h.apart, floats.ScaleTo(dst, h.together, src))
}
