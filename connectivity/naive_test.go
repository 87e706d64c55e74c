package connectivity_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// naive knows every state of a small network.
type naive struct {
	net   *topology.Network
	parts []nettest.Part
	sites uint
	lost  []uint // for each state, a bit for each node without a path to a gateway
}

func newNaive(net *topology.Network, gateways []int) *naive {
	n := &naive{net: net, parts: nettest.Parts(net)}
	for v, node := range net.Nodes {
		if !node.Junction {
			n.sites |= 1 << v
		}
	}
	n.lost = make([]uint, 1<<len(n.parts))
	for state := range n.lost {
		island := nettest.Islands(net, n.parts, uint(state))
		for v := range island {
			if !slices.ContainsFunc(gateways, func(g int) bool { return island[g] >= 0 && island[g] == island[v] }) {
				n.lost[state] |= 1 << v
			}
		}
	}
	return n
}

// A measure is a function of the nodes that are lost.
type measure func(lost uint) float64

func (n *naive) anySite(lost uint) float64 { return float64(min(lost&n.sites, 1)) }
func (n *naive) count(lost uint) float64   { return float64(bits.OnesCount(lost & n.sites)) }
func node(v int) measure                   { return func(lost uint) float64 { return float64(lost >> v & 1) } }

func (n *naive) mean(m measure) (sum float64) {
	for state, lost := range n.lost {
		if x := m(lost); x != 0 {
			sum += x * nettest.Chance(n.parts, uint(state), -1)
		}
	}
	return sum
}

// difference is the measure's mean with a part down, less that with it up.
func (n *naive) difference(m measure, part int) (sum float64) {
	for state, lost := range n.lost {
		if x := m(lost) - m(n.lost[state&^(1<<part)]); x != 0 {
			sum += x * nettest.Chance(n.parts, uint(state), part)
		}
	}
	return sum
}

// perYear is how often a measure of 0 or 1 rises.
func (n *naive) perYear(m measure) (sum float64) {
	for i, part := range n.parts {
		if part.Down > 0 {
			sum += part.FailureRate * part.Up * n.difference(m, i)
		}
	}
	return sum * topology.Year.Seconds()
}

// minimalCuts returns the states that lose one of the nodes, and would not with any one part up.
func (n *naive) minimalCuts(nodes uint) (cuts []uint) {
	nodes &^= n.lost[0]
	for state, lost := range n.lost {
		minimal := lost&nodes != 0
		for i := range n.parts {
			minimal = minimal && (state>>i&1 == 0 || n.lost[state&^(1<<i)]&nodes == 0)
		}
		if minimal {
			cuts = append(cuts, uint(state))
		}
	}
	return cuts
}

func (n *naive) allDown(state uint) float64 {
	chance := 1.0
	for i, part := range n.parts {
		if state>>i&1 != 0 {
			chance *= part.Down
		}
	}
	return chance
}

func (n *naive) smallestCuts(nodes uint) (order int, count int64, sum float64) {
	for _, cut := range n.minimalCuts(nodes) {
		size := bits.OnesCount(cut)
		if order == 0 || size < order {
			order, count, sum = size, 0, 0
		}
		if size == order {
			count, sum = count+1, sum+n.allDown(cut)
		}
	}
	return order, count, sum
}

func naivePairs(net *topology.Network) [][]float64 {
	parts, apart := nettest.Parts(net), make([][]float64, len(net.Nodes))
	for a := range apart {
		apart[a] = make([]float64, len(net.Nodes))
	}
	for state := range uint(1) << len(parts) {
		island, chance := nettest.Islands(net, parts, state), nettest.Chance(parts, state, -1)
		for a := range island {
			for b := range island {
				if a != b && (island[a] < 0 || island[a] != island[b]) {
					apart[a][b] += chance
				}
			}
		}
	}
	return apart
}

// near checks a figure to ten digits, or else to the absolute slack.
func near(t *testing.T, what string, got, want, slack float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*math.Abs(want)+slack) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eachSeed runs a check on seeded random input, and says which seed failed.
func eachSeed(t *testing.T, seeds int, check func(seed int)) {
	t.Helper()
	if seeds = nettest.Scaled(seeds); testing.Short() {
		seeds = min(seeds, 40)
	}
	seed := 0
	defer func() {
		if seed < seeds {
			t.Logf("seed %d", seed)
		}
	}()
	for ; seed < seeds; seed++ {
		check(seed)
	}
}
