package tape

import (
	"bytes"
	"hash/maphash"
	"slices"
)

const (
	// Along a rim, a ladder or a strip, the same few joins come again and again.
	// Small blocks have too few to share, and large joins are seldom alike.
	leastEdgesToShare   = 64
	mostProductsToShare = 4096
)

// record returns the table of the join that has just been made. It shares the
// products and moves of an earlier table that has the same.
func (c *compiler) record() table {
	j := &c.joiner
	t := table{left: j.a.index}
	if len(c.block.Edges) >= leastEdgesToShare && len(j.products) <= mostProductsToShare {
		hash := j.hash()
		index, known := c.joinByHash[hash]
		if known && j.sameAs(&c.tape.tables[index]) {
			t.products = c.tape.tables[index].products
			t.moves = c.tape.tables[index].moves
			return t
		}
		if c.joinByHash == nil {
			c.joinByHash = make(map[uint64]int32)
		}
		c.joinByHash[hash] = int32(len(c.tape.tables))
	}
	t.products = slices.Clone(j.products)
	t.moves = slices.Clone(j.moves)
	c.tape.held += productBytes*int64(cap(t.products)) + int64(cap(t.moves))
	return t
}

func (j *joiner) hash() uint64 {
	const prime = 1099511628211 // of FNV
	hash := maphash.Bytes(j.index.seed, j.moves)
	for _, p := range j.products {
		hash = (hash ^ uint64(p.a) ^ uint64(p.b)<<16 ^ uint64(p.d)<<32 ^ uint64(p.losses)<<56) * prime
	}
	return hash
}

func (j *joiner) sameAs(t *table) bool {
	return bytes.Equal(j.moves, t.moves) && slices.Equal(j.products, t.products)
}
