package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// Apart gives the chance that two nodes of a block have no path between them.
// Each goroutine reads it through a Walker of its own.
//
// It holds, for any two classes of any row, the chance that the edges outside
// the table leave them apart. A source's class is followed from its leaf up to
// the last table; at each join on the way, that gives the chance of being apart
// from the source for each class of the other operand, and so for the nodes below.
type Apart[T Arithmetic[T]] struct {
	tape    *Tape
	chances []block.Chance[T]
	home    []int32 // each node's leaf
	parent  []int32 // each table's join
	// Both are indexed by rowAt: a row's probability, and where its
	// square of classes starts in outside. The last class is the lost one.
	mass    []T
	square  []int32
	outside []T
	gather  gatherer[T]
}

// NewApart prepares a tape for the probabilities of pairs.
func NewApart(t *Tape, chances []block.Chance[Real]) *Apart[Real] {
	return newApart(t, chances, gatherReals)
}

// NewApartTerms prepares an exact tape for the smallest cuts between pairs.
func NewApartTerms(t *Tape, terms []block.Chance[block.Term]) *Apart[block.Term] {
	return newApart(t, terms, gatherTerms)
}

func newApart[T Arithmetic[T]](t *Tape, chances []block.Chance[T], gather gatherer[T]) *Apart[T] {
	collectBefore(t.Bytes() - t.held)
	x := &Apart[T]{
		tape: t, gather: gather,
		home: make([]int32, t.nodes), parent: make([]int32, len(t.tables)),
		mass: make([]T, t.rowPlaces()), square: make([]int32, t.rowPlaces()),
	}
	x.outside = make([]T, x.placeRows())
	x.Load(chances)
	return x
}

// Load makes x answer for other chances. No Walker may be in the middle of a row.
func (x *Apart[T]) Load(chances []block.Chance[T]) {
	t := x.tape
	x.chances = chances
	x.weighRows()
	clear(x.outside)
	if last := &t.tables[len(t.tables)-1]; last.size > 0 {
		var unit T
		square := x.squareAt(last.at)
		square[1], square[2], square[3] = unit.One(), unit.One(), unit.One()
	}
	for i := len(t.tables) - 1; i >= 0; i-- {
		if !t.tables[i].isLeaf() {
			x.spreadOutside(i)
		}
	}
}

// Kept returns the probability of the products on the tape: 1 unless it is pruned.
func (x *Apart[T]) Kept() (kept T) {
	if last := &x.tape.tables[len(x.tape.tables)-1]; last.size > 0 {
		return x.mass[rowAt(last.at)]
	}
	return kept
}

func (x *Apart[T]) squareAt(slot int32) []T { return x.outside[x.square[rowAt(slot)]:] }

func (x *Apart[T]) value(t *table, r leafRow) T {
	var unit T
	return factorOf(r.factor, x.chances[t.input], unit.One())
}

// placeRows indexes the tape, and returns the size of all squares.
func (x *Apart[T]) placeRows() int32 {
	size := int32(1) // so that 0 means no square yet
	place := func(slot int32, classes uint8) {
		if x.square[rowAt(slot)] == 0 {
			x.square[rowAt(slot)] = size
			size += (int32(classes) + 1) * (int32(classes) + 1)
		}
	}
	for i := range x.tape.tables {
		t := &x.tape.tables[i]
		if t.isLeaf() {
			for _, r := range leafShapes[t.shape] {
				place(t.at+r.slot, r.classes)
			}
			for _, v := range t.homes {
				if v >= 0 {
					x.home[v] = int32(i)
				}
			}
			continue
		}
		x.parent[t.left], x.parent[i-1] = int32(i), int32(i)
		for _, p := range t.products {
			place(t.at+p.d, p.kd)
		}
	}
	return size
}

// weighRows finds each row's probability.
func (x *Apart[T]) weighRows() {
	clear(x.mass)
	for i := range x.tape.tables {
		t := &x.tape.tables[i]
		if t.isLeaf() {
			for _, r := range leafShapes[t.shape] {
				x.mass[rowAt(t.at+r.slot)] = x.value(t, r)
			}
			continue
		}
		left, right := x.operands(i)
		for _, p := range t.products {
			x.mass[rowAt(t.at+p.d)] = x.mass[rowAt(t.at+p.d)].PlusTimes(x.mass[rowAt(left+p.a)], x.mass[rowAt(right+p.b)])
		}
	}
}

// line returns, of the square of a row with k classes, the line for the class that a move leads to.
func (x *Apart[T]) line(slot int32, k, move uint8) []T {
	width := int32(k) + 1
	return x.outside[x.square[rowAt(slot)]+int32(min(move, k))*width:][:width]
}

// operands returns the first slots of a join's two operands.
func (x *Apart[T]) operands(join int) (left, right int32) {
	return x.tape.tables[x.tape.tables[join].left].at, x.tape.tables[join-1].at
}

func (x *Apart[T]) spreadOutside(join int) {
	t := &x.tape.tables[join]
	left, right := x.operands(join)
	spread := func(p *product, own, other int32, moves []uint8) {
		for class, move := range moves {
			except := int(move)
			if class == len(moves)-1 {
				except = noClass // this one stands for many classes, all apart
			}
			x.gather(x.squareAt(own)[class*len(moves):], x.line(t.at+p.d, p.kd, move), moves, except, x.mass[rowAt(other)])
		}
	}
	moves := t.moves
	for n := range t.products {
		p := &t.products[n]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		spread(p, left+p.a, right+p.b, movesA)
		spread(p, right+p.b, left+p.a, movesB)
	}
}
