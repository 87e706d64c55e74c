package tape

import (
	"sync"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Real is a plain probability.
type Real float64

// PlusTimes returns x + a*b.
func (x Real) PlusTimes(a, b Real) Real { return x + a*b }

// One returns 1.
func (Real) One() Real { return 1 }

// An Arithmetic is Real or Term.
type Arithmetic[T any] interface {
	comparable
	PlusTimes(a, b T) T
	One() T
}

// Apart gives the chance that two nodes of a block have no path between them.
// It is safe for concurrent use.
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
	// Both are indexed by a row's first slot: its probability, and where its
	// square of classes starts in outside. The last class is the lost one.
	mass    []T
	square  []int32
	outside []T
	scratch sync.Pool
}

// NewApart prepares a tape for questions about pairs.
func NewApart[T Arithmetic[T]](t *Tape, chances []block.Chance[T]) *Apart[T] {
	x := &Apart[T]{
		tape: t, chances: chances,
		home: make([]int32, t.nodes), parent: make([]int32, len(t.tables)),
		mass: make([]T, t.slots), square: make([]int32, t.slots),
	}
	x.scratch.New = func() any { return new(make([]T, t.slots)) }
	x.outside = make([]T, x.weighRows())
	last := &t.tables[len(t.tables)-1]
	if last.size > 0 {
		var unit T
		square := x.squareAt(last.at)
		square[1], square[2], square[3] = unit.One(), unit.One(), unit.One()
	}
	for i := len(t.tables) - 1; i >= 0; i-- {
		if !t.tables[i].isLeaf() {
			x.spreadOutside(i)
		}
	}
	return x
}

// Kept returns the probability of the products on the tape: 1 unless it is pruned.
func (x *Apart[T]) Kept() (kept T) {
	if last := &x.tape.tables[len(x.tape.tables)-1]; last.size > 0 {
		return x.mass[last.at]
	}
	return kept
}

func (x *Apart[T]) squareAt(slot int32) []T { return x.outside[x.square[slot]:] }

func (x *Apart[T]) value(t *table, r leafRow) T {
	var unit T
	return factorOf(r.factor, x.chances[t.input], unit.One())
}

// weighRows finds each row's probability, and returns the size of all squares.
func (x *Apart[T]) weighRows() int32 {
	size := int32(1) // so that 0 means no square yet
	place := func(slot int32, classes uint8) {
		if x.square[slot] == 0 {
			x.square[slot] = size
			size += (int32(classes) + 1) * (int32(classes) + 1)
		}
	}
	for i := range x.tape.tables {
		t := &x.tape.tables[i]
		if t.isLeaf() {
			for _, r := range leafShapes[t.shape] {
				x.mass[t.at+r.slot] = x.value(t, r)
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
		left, right := x.tape.tables[t.left].at, x.tape.tables[i-1].at
		for _, p := range t.products {
			x.mass[t.at+p.d] = x.mass[t.at+p.d].PlusTimes(x.mass[left+p.a], x.mass[right+p.b])
			place(t.at+p.d, p.kd)
		}
	}
	return size
}

// An operand is one side of a product: its row's first slot, and its classes' moves.
type operand struct {
	slot  int32
	moves []uint8
}

// eachProduct visits the products of join i, with the slot of the resulting row and its class count.
func (x *Apart[T]) eachProduct(i int, visit func(a, b operand, d int32, kd uint8)) {
	t := &x.tape.tables[i]
	left, right, moves := x.tape.tables[t.left].at, x.tape.tables[i-1].at, t.moves
	for n := range t.products {
		p := &t.products[n]
		a, b := operand{slot: left + p.a}, operand{slot: right + p.b}
		a.moves, b.moves, moves = p.split(moves)
		visit(a, b, t.at+p.d, p.kd)
	}
}

func (x *Apart[T]) spreadOutside(i int) {
	spread := func(own, other operand, d int32, kd uint8) {
		from, to, width := x.squareAt(d), x.squareAt(own.slot), len(own.moves)
		for c1, to1 := range own.moves {
			line := from[int(min(to1, kd))*(int(kd)+1):]
			for c2, to2 := range own.moves {
				if to1 != to2 || c1 == width-1 {
					to[c1*width+c2] = to[c1*width+c2].PlusTimes(x.mass[other.slot], line[min(to2, kd)])
				}
			}
		}
	}
	x.eachProduct(i, func(a, b operand, d int32, kd uint8) {
		spread(a, b, d, kd)
		spread(b, a, d, kd)
	})
}

// Row sets row[v] to the chance that node v is apart from source.
func (x *Apart[T]) Row(source int32, row []T) {
	held, _ := x.scratch.Get().(*[]T)
	defer x.scratch.Put(held)
	// On the way up a class's slot has the chance that the source is in it, and
	// in all other tables the chance that the class ends apart from the source.
	slots := (*held)[slotClasses:]
	clear(slots)
	clear(row)
	tables := x.tape.tables
	x.start(source, slots, row)
	path := []int32{x.home[source]}
	for at := path[0]; int(at) != len(tables)-1; at = x.parent[at] {
		x.climb(at, slots)
		path = append(path, x.parent[at])
	}
	for i := len(tables) - 1; i >= 0; i-- {
		switch t := &tables[i]; {
		case len(path) > 0 && int(path[len(path)-1]) == i:
			path = path[:len(path)-1]
		case t.isLeaf():
			x.finish(t, slots, row)
		default:
			x.descend(i, slots)
		}
	}
}

func (x *Apart[T]) start(source int32, slots, row []T) {
	t := &x.tape.tables[x.home[source]]
	end := 0
	if t.homes[1] == source {
		end = 1
	}
	for _, r := range leafShapes[t.shape] {
		slots[t.at+r.slot+r.classOf(end)] = x.value(t, r)
		if other := t.homes[1-end]; other >= 0 {
			row[other] = row[other].PlusTimes(x.value(t, r), x.squareAt(t.at + r.slot)[r.classOf(1)])
		}
	}
}

// climb follows the source from a table into its join.
func (x *Apart[T]) climb(from int32, slots []T) {
	join := int(x.parent[from])
	fromRight := int(from) == join-1
	x.eachProduct(join, func(own, other operand, d int32, kd uint8) {
		if fromRight {
			own, other = other, own
		}
		square, result, apart := x.squareAt(d), slots[d:], slots[other.slot:][:len(other.moves)]
		for c1, to1 := range own.moves {
			var zero T
			source := slots[int(own.slot)+c1]
			if source == zero {
				continue
			}
			class := min(to1, kd)
			result[class] = result[class].PlusTimes(source, x.mass[other.slot])
			line := square[int(class)*(int(kd)+1):]
			for c2, to2 := range other.moves {
				if to1 != to2 {
					apart[c2] = apart[c2].PlusTimes(source, line[min(to2, kd)])
				}
			}
		}
	})
}

func (x *Apart[T]) descend(join int, slots []T) {
	gather := func(own operand, mass T, from []T, kd uint8) {
		apart := slots[own.slot:][:len(own.moves)]
		for class, to := range own.moves {
			apart[class] = apart[class].PlusTimes(mass, from[min(to, kd)])
		}
	}
	x.eachProduct(join, func(a, b operand, d int32, kd uint8) {
		gather(a, x.mass[b.slot], slots[d:], kd)
		gather(b, x.mass[a.slot], slots[d:], kd)
	})
}

func (x *Apart[T]) finish(t *table, slots, row []T) {
	for end, v := range t.homes {
		if v < 0 {
			continue
		}
		for _, r := range leafShapes[t.shape] {
			row[v] = row[v].PlusTimes(x.value(t, r), slots[t.at+r.slot+r.classOf(end)])
		}
	}
}
