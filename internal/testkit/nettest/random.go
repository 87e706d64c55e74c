package nettest

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/reliad/reliad/topology"
)

// Seeded returns a source of random numbers that is the same on every run.
func Seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// Random returns a multigraph with at most so many nodes and links. It may have
// loops, parallel links, several pieces, and unavailabilities from 0 to 1.
func Random(random *rand.Rand, nodes, links int) *topology.Network {
	nodes = 1 + max(random.IntN(nodes), random.IntN(nodes))
	ends := make([][2]int, max(random.IntN(links+1), random.IntN(links+1), random.IntN(links+1)))
	for i := range ends {
		ends[i] = [2]int{random.IntN(nodes), random.IntN(nodes)}
		// Start most networks with a tree, or few would be in one piece.
		if i+1 < nodes && random.IntN(12) > 0 {
			ends[i] = [2]int{i + 1, random.IntN(i + 1)}
		}
	}
	net := New(0, ends...)
	addNodes(net, nodes)
	for i := range net.Links {
		net.Links[i].Reliability = RandomReliability(random)
	}
	Shuffle(net, random)
	return net
}

// RandomReliability favours the awkward: 0, 1, ties, and tiny chances of either kind.
func RandomReliability(random *rand.Rand) topology.Reliability {
	var r topology.Reliability
	switch random.IntN(16) {
	case 0:
		r = topology.Unavailability(0)
	case 1:
		r = topology.Unavailability(1)
	case 2, 3, 4:
		r = topology.Unavailability(0.01)
	case 5, 6, 7:
		r = topology.Unavailability(math.Pow(10, -12*random.Float64()))
	case 8:
		r = topology.Availability(math.Pow(10, -12*random.Float64()))
	default:
		r = topology.Unavailability(random.Float64())
	}
	// Repairs take an hour or two.
	r.FailureRate = r.Down / max(r.Up, 1e-3) / (3600 * (1 + random.Float64()))
	return r
}

// AddHazards lets up to so many routers fail, adds up to so many risks, and
// turns some nodes into junctions.
func AddHazards(net *topology.Network, random *rand.Rand, routers, risks int) {
	for range random.IntN(routers + 1) {
		net.Nodes[random.IntN(len(net.Nodes))].Reliability = RandomReliability(random)
	}
	for r := range random.IntN(risks + 1) {
		net.Risks = append(net.Risks, topology.Risk{ID: "r" + strconv.Itoa(r), Reliability: RandomReliability(random)})
		for i := range net.Links {
			if random.IntN(3) == 0 {
				net.Links[i].Risks = append(net.Links[i].Risks, r)
			}
		}
	}
	share := random.IntN(3)
	for v := range net.Nodes {
		net.Nodes[v].Junction = random.IntN(3) < share
	}
}
