package nettest

import (
	"math/rand/v2"

	"github.com/reliad/reliad/topology"
)

// SeriesParallel returns one block of so many links, two or more, that reduces to
// a link between nodes 0 and 1. It grows by doubling or splitting a random link.
func SeriesParallel(random *rand.Rand, links int, q float64) *topology.Network {
	ends := [][2]int{{0, 1}, {0, 1}}
	for nodes := 2; len(ends) < links; {
		i := random.IntN(len(ends))
		if ends = append(ends, ends[i]); random.IntN(2) == 0 {
			ends[i][1], ends[len(ends)-1][0] = nodes, nodes
			nodes++
		}
	}
	return New(q, ends...)
}

// Bridges returns a ladder of so many rungs, with node 0 joined to both rails at
// one end and node 1 at the other. With one rung it is the bridge scheme.
func Bridges(rungs int, q float64) *topology.Network {
	ends := [][2]int{{0, 2}, {0, 3}, {2 * rungs, 1}, {2*rungs + 1, 1}}
	for v := 2; v <= 2*rungs; v += 2 {
		if ends = append(ends, [2]int{v, v + 1}); v < 2*rungs {
			ends = append(ends, [2]int{v, v + 2}, [2]int{v + 1, v + 3})
		}
	}
	return New(q, ends...)
}
