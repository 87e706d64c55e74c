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
