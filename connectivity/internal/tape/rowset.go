package tape

import (
	"bytes"
	"hash/maphash"
)

// A row's key has a byte for each variable of its table: a node's class, or 1
// for a switch that is down. Classes are numbered as they first appear.
const (
	classMask = 0x7f
	neededBit = 0x80 // the class holds a needed node, perhaps an eliminated one

	// maxWidth is the most nodes that a table can hold.
	maxWidth = 126
)

// A rowSet is a table while it is being compiled.
type rowSet struct {
	index int32   // in Tape.tables
	scope []int32 // ascending, so nodes come before switches
	keys  []byte
	rows  []row
	slots int32
	cells int // of the squares of the rows' classes, the lost one included
}

type row struct {
	slot    int32
	classes uint8
	// chance includes that of the switches' states. It only guides pruning.
	chance float64
}

func (s *rowSet) reset() {
	*s = rowSet{scope: s.scope[:0], keys: s.keys[:0], rows: s.rows[:0]}
}

func (s *rowSet) key(r int32) []byte {
	width := len(s.scope)
	return s.keys[int(r)*width:][:width]
}

func (s *rowSet) add(key []byte, classes uint8, chance float64) int32 {
	s.keys = append(s.keys, key...)
	s.rows = append(s.rows, row{slot: s.slots, classes: classes, chance: chance})
	s.slots += rowSlots(classes)
	s.cells += (int(classes) + 1) * (int(classes) + 1)
	return int32(len(s.rows) - 1)
}

// A rowIndex finds the rows of one rowSet by key, with open addressing. A Go
// map would need a string for each row.
type rowIndex struct {
	seed  maphash.Seed
	cells []int32 // a row's number plus 1
}

func (x *rowIndex) reset(size int) {
	if cap(x.cells) < size {
		x.cells = make([]int32, size)
	}
	x.cells = x.cells[:size]
	clear(x.cells)
}

// row returns the row of s that has the key, which it adds if there is none.
func (x *rowIndex) row(s *rowSet, key []byte, classes uint8) int32 {
	cell := x.find(s, key)
	if *cell != 0 {
		return *cell - 1
	}
	r := s.add(key, classes, 0)
	*cell = r + 1
	if 2*len(s.rows) > len(x.cells) {
		x.reset(4 * len(x.cells))
		for old := range int32(len(s.rows)) {
			*x.find(s, s.key(old)) = old + 1
		}
	}
	return r
}

func (x *rowIndex) find(s *rowSet, key []byte) *int32 {
	mask := uint64(len(x.cells) - 1)
	for i := maphash.Bytes(x.seed, key); ; i++ {
		if cell := &x.cells[i&mask]; *cell == 0 || bytes.Equal(s.key(*cell-1), key) {
			return cell
		}
	}
}
