package planning

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// A sample is a small network with awkward probabilities, failing routers, risks and junctions.
type sample struct {
	net      *topology.Network
	gateways []int
	random   *rand.Rand
}

func eachSample(t *testing.T, seeds, nodes, links int, check func(t *testing.T, s sample)) {
	for seed := range seeds {
		s := sample{random: nettest.Seeded(seed)}
		s.net = nettest.Random(s.random, nodes, links)
		if seed%2 == 1 {
			nettest.AddHazards(s.net, s.random, 2, 2)
		}
		for range 1 + s.random.IntN(2) {
			s.gateways = append(s.gateways, s.random.IntN(len(s.net.Nodes)))
		}
		if check(t, s); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

// candidates returns links between random nodes, some free and some in the network's ducts.
func (s sample) candidates(count int) []topology.Link {
	links := make([]topology.Link, count)
	for i := range links {
		traits := topology.DefaultTraits()
		traits.Cost = float64(s.random.IntN(10))
		links[i] = topology.Link{
			ID: "c" + strconv.Itoa(i), A: s.random.IntN(len(s.net.Nodes)), B: s.random.IntN(len(s.net.Nodes)),
			Reliability: nettest.RandomReliability(s.random), Traits: &traits,
		}
		if r := s.random.IntN(4); r < len(s.net.Risks) {
			links[i].Risks = []int{r}
		}
	}
	return links
}

// lost marks the sites that are cut off in one state.
func lost(net *topology.Network, gateways []int, parts []nettest.Part, state uint) []bool {
	island, marks := nettest.Islands(net, parts, state), make([]bool, len(net.Nodes))
	for v := range island {
		marks[v] = !net.Nodes[v].Junction && !slices.ContainsFunc(gateways, func(g int) bool { return island[g] >= 0 && island[g] == island[v] })
	}
	return marks
}

// enumerated returns the mean number of sites cut off, state by state.
func enumerated(net *topology.Network, gateways []int) (mean float64) {
	parts := nettest.Parts(net)
	for state := range uint(1) << len(parts) {
		if chance := nettest.Chance(parts, state, -1); chance > 0 {
			for _, cutOff := range lost(net, gateways, parts, state) {
				if cutOff {
					mean += chance
				}
			}
		}
	}
	return mean
}

// near checks a figure to ten digits of a scale.
func near(t *testing.T, what string, got, want, scale float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*scale) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func indexOf(net *topology.Network, id string) int {
	return slices.IndexFunc(net.Nodes, func(n topology.Node) bool { return n.ID == id })
}
