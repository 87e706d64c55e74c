package tape

import (
	"runtime"
	"runtime/debug"
	"unsafe"
)

// A Use is the memory that working with a tape takes, beside the tape itself.
type Use struct {
	// Each is in bytes: for a slot of any table, for a cell in the square of a
	// row's classes, and for a slot of the tables that are needed at one time.
	slot, cell, liveSlot int64
}

const (
	realBytes    = 8
	indexBytes   = 4
	tableBytes   = int64(unsafe.Sizeof(table{}))
	productBytes = int64(unsafe.Sizeof(product{}))
	rowBytes     = int64(unsafe.Sizeof(row{}))
)

// ForFigures is the Use of a Player. A Folder of fixed-size values needs no more.
func ForFigures() Use { return Use{slot: realBytes, liveSlot: 2 * realBytes} }

// ForPairs is the Use of so many of Apart[T], each with so many of Walker[T].
func ForPairs[T Arithmetic[T]](aparts, walkers int) Use {
	var value T
	size := int64(unsafe.Sizeof(value))
	perSlot := (size+indexBytes)/rowStride + int64(walkers)*size
	return Use{slot: int64(aparts) * perSlot, cell: int64(aparts) * size}
}

// ForLightestCut is the Use of Tape.LightestCut.
func ForLightestCut() Use {
	const passes = 2
	return Use{slot: passes*int64(unsafe.Sizeof(rowWeight{}))/rowStride + 1}
}

// A size is what a tape's memory follows from.
type size struct {
	// held is the bytes of the tables, products and moves.
	held                    int64
	slots, cells, liveSlots int
}

func (u Use) bytes(s size) int64 {
	return s.held + u.slot*int64(s.slots) + u.cell*int64(s.cells) + u.liveSlot*int64(s.liveSlots)
}

// Bytes returns the memory of the tape, and of the Use that it was compiled for.
func (t *Tape) Bytes() int64 { return t.use.bytes(t.size) }

// Held returns the memory of the tape alone.
func (t *Tape) Held() int64 { return t.held }

// A limit is the most bytes for a tape in use, and for it and the compiler's
// buffers. The two are never needed together.
type limit struct{ inUse, compiling int64 }

func (s *rowSet) bytes() int64 { return int64(cap(s.keys)) + rowBytes*int64(cap(s.rows)) }

func (j *joiner) bytes() int64 {
	indices := cap(j.index.cells) + cap(j.order)
	return productBytes*int64(cap(j.products)) + int64(cap(j.moves)) + indexBytes*int64(indices) + j.d.bytes()
}

// fits reports whether the tape, with the join so far, is within the limit.
func (c *compiler) fits() bool {
	j := &c.joiner
	next := c.tape.size
	next.held += productBytes*int64(len(j.products)) + int64(len(j.moves))
	next.slots += int(j.d.slots)
	next.cells += j.d.cells
	next.liveSlots = max(next.liveSlots, c.stackSlots+int(j.d.slots))
	// A buffer that grows is held beside its larger successor.
	growing := max(productBytes*int64(cap(j.products)), int64(cap(j.moves)), j.d.bytes())
	compiling := next.held + c.setBytes + j.bytes() + growing
	c.tape.compiling = max(c.tape.compiling, compiling)
	return c.tape.use.bytes(next) <= c.limit.inUse && compiling <= c.limit.compiling
}

// allocate is make for a buffer that may be a large part of the budget. The
// collector would start only after the allocation, too late to keep the
// process's memory limit, so near such a limit the garbage goes first.
func allocate[T float64 | derivative | rowWeight](n int) []T {
	var element T
	collectBefore(int64(n) * int64(unsafe.Sizeof(element)))
	return make([]T, n)
}

func collectBefore(bytes int64) {
	const (
		leastBytes   = 1 << 20 // spares small buffers the call to the runtime
		shareOfLimit = 16
		onlyRead     = -1
	)
	if bytes > leastBytes && bytes > debug.SetMemoryLimit(onlyRead)/shareOfLimit {
		runtime.GC()
	}
}
