package tape

// A Walker works out the rows of an Apart, one at a time.
type Walker[T Arithmetic[T]] struct {
	*Apart[T]
	// On the source's way up a class's slot has the chance that the source is in
	// it, and in all other tables the chance that the class ends apart from the source.
	slots []T
	path  []int32
	row   []T
}

// Walker returns a new one.
func (x *Apart[T]) Walker() *Walker[T] {
	return &Walker[T]{Apart: x, slots: make([]T, x.tape.slots), row: make([]T, x.tape.nodes)}
}

// Row returns each node's chance of being apart from source. It is good until the next call.
func (w *Walker[T]) Row(source int32) []T {
	clear(w.slots)
	clear(w.row)
	tables := w.tape.tables
	w.start(source)
	w.path = append(w.path[:0], w.home[source])
	for at := w.path[0]; int(at) != len(tables)-1; at = w.parent[at] {
		w.climb(at)
		w.path = append(w.path, w.parent[at])
	}
	for i, onPath := len(tables)-1, len(w.path)-1; i >= 0; i-- {
		switch t := &tables[i]; {
		case onPath >= 0 && int(w.path[onPath]) == i:
			onPath--
		case t.isLeaf():
			w.addHomes(t, w.slots[t.at:], w.row)
		default:
			w.descend(i)
		}
	}
	return w.row
}

func (w *Walker[T]) start(source int32) {
	t := &w.tape.tables[w.home[source]]
	end := 0
	if t.homes[1] == source {
		end = 1
	}
	for _, r := range leafShapes[t.shape] {
		w.slots[t.at+r.slot+r.classOf(end)] = w.value(t, r)
		if other := t.homes[1-end]; other >= 0 {
			w.row[other] = w.row[other].PlusTimes(w.value(t, r), w.squareAt(t.at + r.slot)[r.classOf(1)])
		}
	}
}

// climb follows the source from a table into its join, and sets the other operand's classes.
func (w *Walker[T]) climb(from int32) {
	join := int(w.parent[from])
	t := &w.tape.tables[join]
	left, right := w.operands(join)
	moves := t.moves
	for n := range t.products {
		p := &t.products[n]
		var ownMoves, otherMoves []uint8
		ownMoves, otherMoves, moves = p.split(moves)
		own, other, d := left+p.a, right+p.b, t.at+p.d
		if from != t.left {
			own, other, ownMoves, otherMoves = other, own, otherMoves, ownMoves
		}
		var zero T
		for class, source := range w.slots[own:][:len(ownMoves)] {
			if move := ownMoves[class]; source != zero {
				result := &w.slots[d+int32(min(move, p.kd))]
				*result = (*result).PlusTimes(source, w.mass[rowAt(other)])
				w.gather(w.slots[other:], w.line(d, p.kd, move), otherMoves, int(move), source)
			}
		}
	}
}

func (w *Walker[T]) descend(join int) {
	t := &w.tape.tables[join]
	left, right := w.operands(join)
	moves := t.moves
	for n := range t.products {
		p := &t.products[n]
		var movesA, movesB []uint8
		movesA, movesB, moves = p.split(moves)
		a, b, result := left+p.a, right+p.b, w.slots[t.at+p.d:][:int(p.kd)+1]
		w.gather(w.slots[a:], result, movesA, noClass, w.mass[rowAt(b)])
		w.gather(w.slots[b:], result, movesB, noClass, w.mass[rowAt(a)])
	}
}
