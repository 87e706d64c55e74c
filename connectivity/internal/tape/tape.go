// Package tape compiles one block of a network into a flat list of products,
// which any arithmetic can then replay.
//
// A table gives the probability of each way in which a few nodes are joined to
// one another by a set of edges: each row is a partition of those nodes into
// classes. An edge is a table of two rows. Joining two tables multiplies each
// row of one by each row of the other, and eliminates the nodes that no other
// table holds. Node 0, the block's entry, is never eliminated. A class that
// loses its last node can no longer meet the entry: it is lost.
//
// Routers and shared risks are switches: a table is conditional on the state of
// those that it holds, and only rows that agree on them are multiplied.
//
// Which rows exist depends on the topology alone, so the work is recorded once.
package tape

// A Tape is a compiled block. It is immutable, so equal blocks can share one.
type Tape struct {
	// tables is in post-order: a join's right operand is the table before it.
	tables []table
	nodes  int
	// products counts those of all tables.
	products int
	pruned   bool

	size
	use Use
	// compiling is the most memory that it took to compile the tape.
	compiling int64
}

// Exact reports whether the tape holds every product.
func (t *Tape) Exact() bool { return !t.pruned }

// Products returns the length of the tape.
func (t *Tape) Products() int { return t.products }

// A table is a leaf, which loads an input, or the join of two earlier tables.
type table struct {
	at, size int32 // its slots

	left     int32 // the left operand of a join, or -1
	products []product
	// moves says, product after product, which class of the result each class
	// of the two operands becomes. Values from the result's class count up are
	// lost classes, each with a number of its own.
	moves []uint8

	input int32
	shape uint8 // index into leafShapes
	// homes are the two nodes of an edge, where this is the leaf at which a
	// node's weight enters, and otherwise -1.
	homes [2]int32
}

func (t *table) isLeaf() bool { return t.left < 0 }

// A row of k classes has k+4 slots: three for its probability, one for each
// class, and one for all the classes already lost.
const (
	slotWhole   = 0 // the row holds, and no needed node is lost
	slotBroken  = 1 // the row holds, and a needed node is lost
	slotRate    = 2 // the rate of change of their sum
	slotClasses = 3
)

func rowSlots(classes uint8) int32 { return slotClasses + int32(classes) + 1 }

// A product adds row a of the left operand times row b of the right to row d.
// Rows are given by their first slot within their table.
type product struct {
	a, b, d    int32
	ka, kb, kd uint8 // the rows' class counts
	losses     uint8 // how many classes with a needed node are lost
}

// split takes the product's moves off the front of a table's. Each operand's
// last move is that of its lost classes.
func (p *product) split(moves []uint8) (a, b, rest []uint8) {
	mid := int(p.ka) + 1
	end := mid + int(p.kb) + 1
	return moves[:mid], moves[mid:end], moves[end:]
}
