package tape

import "github.com/reliad/reliad/connectivity/internal/block"

// A factor says which of its input's chances a leaf's row has.
type factor uint8

const (
	factorUp factor = iota
	factorDown
	factorOne // a switch is down, so the edge's own state does not matter
)

func factorOf[T any](f factor, c block.Chance[T], one T) T {
	switch f {
	case factorUp:
		return c.Up
	case factorDown:
		return c.Down
	default:
		return one
	}
}

// A leafRow is a row of a leaf. In an edge's leaf, the first node is in class 0
// and the second in the last class.
type leafRow struct {
	slot    int32
	classes uint8
	factor  factor
	down    uint8 // a bit for each switch that is down
}

func (r leafRow) classOf(end int) int32 { return int32(end) * int32(r.classes-1) }

// slope returns the derivative of the row's probability by its input's chance of being down.
func (r leafRow) slope() float64 {
	return factorOf(r.factor, block.Chance[float64]{Up: -1, Down: 1}, 0)
}

// The shapes of leaves. That of an edge with s switches is shapeEdge+s.
const (
	shapeUnit = iota // holds nothing, and only makes a join eliminate
	shapeSwitch
	shapeEdge
)

var leafShapes = func() [][]leafRow {
	shapes := [][]leafRow{
		shapeUnit:   {{factor: factorOne}},
		shapeSwitch: {{factor: factorUp}, {factor: factorDown, down: 1}},
	}
	const routersPerEdge = 2
	for switches := range routersPerEdge + block.MaxRisksPerEdge + 1 {
		rows := []leafRow{{classes: 1, factor: factorUp}, {classes: 2, factor: factorDown}}
		for down := uint8(1); down < 1<<switches; down++ {
			rows = append(rows, leafRow{classes: 2, factor: factorOne, down: down})
		}
		shapes = append(shapes, rows)
	}
	for _, rows := range shapes {
		for i := 1; i < len(rows); i++ {
			rows[i].slot = rows[i-1].slot + rowSlots(rows[i-1].classes)
		}
	}
	return shapes
}()
