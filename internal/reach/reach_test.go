package reach_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/reach"
)

const riskCount = 3

func randomNetwork(random *rand.Rand) reach.Network {
	nodes := 2 + random.IntN(9)
	links := make([]graph.Edge, random.IntN(3*nodes))
	usable := make([]bool, len(links))
	perfect := make([]bool, len(links))
	risks := make([][]int, len(links))
	for i := range links {
		links[i] = graph.Edge{random.Int32N(int32(nodes)), random.Int32N(int32(nodes))}
		usable[i] = random.IntN(5) > 0
		perfect[i] = random.IntN(10) == 0
		risks[i] = random.Perm(riskCount)[:random.IntN(riskCount)]
	}
	return reach.Network{
		Nodes:         nodes,
		Links:         links,
		Gateways:      random.Perm(nodes)[:1+random.IntN(2)],
		Usable:        func(link int) bool { return usable[link] },
		Perfect:       func(link int) bool { return perfect[link] },
		RouterCanFail: func(node int) bool { return node%3 > 0 },
		Risks:         func(link int) []int { return risks[link] },
	}
}

// survives is the naive model: it grows the reached set without the links that are struck.
func survives(n reach.Network, node int, struck func(link int) bool) bool {
	reached := make([]bool, n.Nodes)
	for _, gateway := range n.Gateways {
		reached[gateway] = true
	}
	for range n.Nodes {
		for link, ends := range n.Links {
			if n.Usable(link) && !struck(link) && reached[ends[0]] != reached[ends[1]] {
				reached[ends[0]] = true
				reached[ends[1]] = true
			}
		}
	}
	return reached[node]
}

// fatal returns which of count things would each cut a node off, by the naive model.
func fatal(n reach.Network, node, count int, strikes func(thing, link int) bool) []int {
	var things []int
	for thing := range count {
		if !survives(n, node, func(link int) bool { return strikes(thing, link) }) {
			things = append(things, thing)
		}
	}
	return things
}

func TestSearchAgreesWithTakingEachThingAway(t *testing.T) {
	for seed := range uint64(3000) {
		n := randomNetwork(rand.New(rand.NewPCG(seed, 1)))
		paths := reach.Search(n)
		reachable := reach.Reachable(graph.New(n.Nodes, n.Links), n.Gateways, n.Usable)
		for node := range n.Nodes {
			want := survives(n, node, func(int) bool { return false })
			if paths.Reachable(node) != want || reachable[node] != want {
				t.Fatalf("seed %d: node %d has a path: %v", seed, node, want)
			}
			if want {
				checkDependences(t, seed, n, paths, node)
			}
		}
	}
}

func checkDependences(t *testing.T, seed uint64, n reach.Network, paths *reach.Paths, node int) {
	bridges := fatal(n, node, len(n.Links), func(bridge, link int) bool {
		return link == bridge && !n.Perfect(link)
	})
	routers := fatal(n, node, n.Nodes, func(router, link int) bool {
		return router != node && n.RouterCanFail(router) && slices.Contains(n.Links[link][:], int32(router))
	})
	risks := fatal(n, node, riskCount, func(risk, link int) bool {
		return slices.Contains(n.Risks(link), risk)
	})
	for _, check := range []struct {
		what      string
		got, want []int
	}{
		{"links", slices.Sorted(paths.Bridges(node)), bridges},
		{"routers", slices.Sorted(slices.Values(paths.Routers(node))), routers},
		{"risks", slices.Sorted(slices.Values(paths.Risks(node))), risks},
	} {
		if !slices.Equal(check.got, check.want) {
			t.Fatalf("seed %d: node %d hangs on %s %v, want %v", seed, node, check.what, check.got, check.want)
		}
	}
	if paths.Redundant(node) != (len(bridges) == 0) {
		t.Fatalf("seed %d: node %d hangs on links %v, yet redundant is %v", seed, node, bridges, paths.Redundant(node))
	}
}
