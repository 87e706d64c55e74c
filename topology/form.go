package topology

// A Form names the shape of a block or of a whole network.
type Form string

// The forms.
const (
	// Bridge is a block of one link.
	Bridge Form = "bridge"
	// SeriesParallel is a block that series and parallel reductions turn into one
	// link, or a network of such blocks and bridges.
	SeriesParallel Form = "series-parallel"
	// RadialCircle is a block that those reductions turn into a wheel.
	RadialCircle Form = "radial-circle"
	// GluedRadialCircle is a network that has wheels, and no general block.
	GluedRadialCircle Form = "glued-radial-circle"
	// General is anything else.
	General Form = "general"
)

// FormOf returns the form of the network that the blocks make up.
func FormOf(blocks []Block) Form {
	form := SeriesParallel
	for _, block := range blocks {
		if block.Form == General {
			return General
		}
		if block.Form == RadialCircle {
			form = GluedRadialCircle
		}
	}
	return form
}
