package connectivity_test

import (
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// Section 4 of Tsitsiashvili and Losev, "Calculation of Connectivity Probability
// in Recursively Defined Random Networks", gives two wheels with the same weak rim.
func papersWheel(spokes ...float64) *topology.Network {
	rim := []float64{0.0132823, 0.00489211, 0.010295, 0.00573119, 0.0180407, 0.0034061}
	net := nettest.Wheel(len(rim), 0)
	for i := range rim {
		net.Links[2*i].Reliability, net.Links[2*i+1].Reliability = topology.Availability(spokes[i]), topology.Availability(rim[i])
	}
	return net
}

func TestBothWheelsOfThePapers(t *testing.T) {
	t.Parallel()
	first := papersWheel(0.993515, 0.99727, 0.995938, 0.980191, 0.98099, 0.990262)
	for _, wheel := range []struct {
		net           *topology.Network
		spokes, exact float64
	}{
		{first, 0.939604, 0.940743}, // printed as 0.955411
		{papersWheel(0.91, 0.92, 0.93, 0.94, 0.95, 0.96), 0.667475, 0.672505},
	} {
		net := wheel.net
		near(t, "the limit", 1-must(connectivity.Analyze(t.Context(), net, []int{0}, asymptotic)).Disconnection, wheel.spokes, 1e-6)
		near(t, "the exact figure", 1-must(connectivity.Analyze(t.Context(), net, []int{0}, connectivity.Options{})).Disconnection, wheel.exact, 1e-6)
		exact, limits := naivePairs(net), must(connectivity.NewPairs(t.Context(), net, asymptotic))
		checkPairs(t, must(connectivity.NewPairs(t.Context(), net, connectivity.Options{})), exact, 0)
		for b := 1; b < len(exact); b++ {
			for a := range b {
				spokes := net.Links[2*(b-1)].Reliability.Up
				if a > 0 {
					spokes *= net.Links[2*(a-1)].Reliability.Up
				}
				near(t, "a pair's limit", 1-limits.At(a, b), spokes, 0)
				near(t, "a path's limit", must(connectivity.AnalyzePath(t.Context(), net, a, b, asymptotic)).Connection, spokes, 0)
				near(t, "a path", must(connectivity.AnalyzePath(t.Context(), net, a, b, connectivity.Options{})).Disconnection, exact[a][b], 0)
			}
		}
	}

	// The matrix that the paper prints is the first wheel's.
	limits := must(connectivity.NewPairs(t.Context(), first, asymptotic))
	for a, row := range [][]float64{
		{0.99351, 0.99727, 0.995938, 0.980191, 0.98099, 0.990262},
		{0.99080, 0.989479, 0.973834, 0.974628, 0.98384},
		{0.993219, 0.977515, 0.978312, 0.987559},
		{0.976209, 0.977005, 0.98624},
		{0.961558, 0.970646},
		{0.971437},
	} {
		for i, printed := range row {
			near(t, "a printed pair", 1-limits.At(a, a+1+i), printed, 6e-6)
		}
	}
}

// honeycomb lays hexagons like bricks, each row half a brick further on.
func honeycomb(rows, columns int, q float64) *topology.Network {
	numbers, laid := map[[2]int]int{}, map[[2]int]bool{}
	number := func(row, column int) int {
		if _, known := numbers[[2]int{row, column}]; !known {
			numbers[[2]int{row, column}] = len(numbers)
		}
		return numbers[[2]int{row, column}]
	}
	var links [][2]int
	for i := range rows * columns {
		r := i / columns
		c := 2*(i%columns) + r
		corners := []int{number(r, c), number(r, c+1), number(r, c+2), number(r+1, c+2), number(r+1, c+1), number(r+1, c)}
		for n, a := range corners {
			b := corners[(n+1)%len(corners)]
			if side := [2]int{min(a, b), max(a, b)}; !laid[side] {
				laid[side], links = true, append(links, side)
			}
		}
	}
	return nettest.New(q, links...)
}

// Section 2.3 of Tsitsiashvili and Osipova, "New Asymptotic and Algorithmic
// Results in Calculation of Random Graphs Connectivity".
func TestHoneycombsOfThePapers(t *testing.T) {
	t.Parallel()
	for size, printed := range map[[2]int]float64{{2, 2}: 0.00045, {3, 3}: 0.00055, {3, 4}: 0.00060, {3, 5}: 0.00065, {4, 4}: 0.00065, {5, 5}: 0.00075} {
		r := must(connectivity.Analyze(t.Context(), honeycomb(size[0], size[1], 0.005), []int{0}, connectivity.Options{}))
		if r.Asymptotic.Order != 2 {
			t.Errorf("%v: %+v", size, r.Asymptotic)
		}
		near(t, "the limit", r.Asymptotic.Disconnection, printed, 0)
		near(t, "the exact figure", r.Disconnection, printed, 0.04*printed)
	}
}

// Nosov, "Method of Complete Decomposition of Bridge Connections in Connectivity
// Analysis Problems of Structurally Complex Bipolar Networks", section 4.
func TestPathAlongTheLadderOfBridges(t *testing.T) {
	p := must(connectivity.AnalyzePath(t.Context(), nettest.Bridges(3, 0.1), 0, 1, connectivity.Options{}))
	near(t, "connection", p.Connection, 0.955596003, 1e-9)
	if p.Shortest.Length != 4 || p.MinCut.Capacity != 2 || p.Asymptotic.Cuts != 4 {
		t.Errorf("got %+v", p)
	}
}
