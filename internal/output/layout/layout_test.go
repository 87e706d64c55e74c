package layout

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func closest(l Layout) float64 {
	points, least := slices.Collect(maps.Values(l)), math.Inf(1)
	for i, p := range points {
		for _, q := range points[:i] {
			least = min(least, p.minus(q).length())
		}
	}
	return least
}

func crossingsIn(net *topology.Network, l Layout) (count int) {
	for _, p := range split(net) {
		for v, id := range p.ids {
			p.at[v] = l[id]
		}
		count += p.crossings()
	}
	return count
}

func TestPlainShapesHaveNoCrossings(t *testing.T) {
	for name, net := range map[string]*topology.Network{
		"ring": nettest.Ring(100, 0.1), "chain": nettest.Chain(600, 0.1), "grid": nettest.Grid(20, 25, 0.1),
		"ladder": nettest.Ladder(20, 0.1), "wheel": nettest.Wheel(6, 0.1), "small wheels": nettest.GluedWheels(3, 3, 0.1),
	} {
		if got := crossingsIn(net, Arrange(net, nil)); got > 0 {
			t.Errorf("%s: %d crossings", name, got)
		}
	}
	// A wheel that is glued by its hub lies flat only with the hub outside its rim, which hides that it is a wheel.
	if net := nettest.GluedWheels(3, 5, 0.1); crossingsIn(net, Arrange(net, nil)) > 2 {
		t.Error("wheels glued by their hubs have more than one crossing each")
	}
	if net := nettest.Complete(5, 0.1); crossingsIn(net, Arrange(net, nil)) == 0 {
		t.Error("no crossing is counted in a graph that must have one")
	}
}

func TestAnyNetworkIsSpreadOutWhateverItsOrder(t *testing.T) {
	for seed := range 20 {
		random := nettest.Seeded(seed)
		nodes := 1 + random.IntN(80)
		net := nettest.Random(random, nodes, random.IntN(2*nodes))
		want := Arrange(net, nil)
		if least := closest(want); len(want) != len(net.Nodes) || !(least > 0.8*roomy) {
			t.Errorf("seed %d: %d of %d nodes placed, the closest %v apart", seed, len(want), len(net.Nodes), least)
		}
		nettest.Shuffle(net, random)
		if !maps.Equal(want, Arrange(net, nil)) {
			t.Errorf("seed %d: the order of nodes and links changes the layout", seed)
		}
	}
}

func TestANewSiteLeavesTheRestWhereTheyWere(t *testing.T) {
	for _, net := range []*topology.Network{nettest.Wheel(9, 0.1), nettest.Ring(30, 0.1), nettest.Grid(10, 10, 0.1)} {
		before := Arrange(net, nil)
		net.Nodes = append(net.Nodes, topology.Node{ID: "new"})
		net.Links = append(net.Links, topology.Link{A: 1, B: len(net.Nodes) - 1})
		after, first := Arrange(net, before), net.Nodes[0].ID
		for id := range before {
			if moved := after[id].minus(after[first]).minus(before[id].minus(before[first])).length(); moved > 0.6 {
				t.Errorf("of %d nodes, %s moved by %.2f links", len(before), id, moved)
			}
		}
	}
}

func TestPositionsAreKept(t *testing.T) {
	for name, c := range map[string]struct {
		corner, east, north topology.Position
		// shape is the distance east over the distance north.
		shape float64
	}{
		"plane":         {topology.Position{}, topology.Position{X: 20}, topology.Position{Y: 10}, 2},
		"huge":          {topology.Position{X: -1e308}, topology.Position{X: 1e308}, topology.Position{X: -1e308, Y: 1e308}, 2},
		"at 60 degrees": {topology.Position{X: 9, Y: 59, Geographic: true}, topology.Position{X: 13, Y: 59, Geographic: true}, topology.Position{X: 9, Y: 61, Geographic: true}, 1},
		"date line":     {topology.Position{X: 179, Y: -1, Geographic: true}, topology.Position{X: -179, Y: -1, Geographic: true}, topology.Position{X: 179, Y: 1, Geographic: true}, 1},
	} {
		net := nettest.New(0.1, [2]int{0, 2}, [2]int{0, 3}, [2]int{3, 1})
		net.Nodes[0].Position, net.Nodes[1].Position, net.Nodes[2].Position = &c.corner, &c.east, &c.north
		l := Arrange(net, nil)
		at := func(v int) Point { return l[net.Nodes[v].ID].minus(l[net.Nodes[0].ID]) }
		if east, north := at(1), at(2); !(east.X > 0 && math.Abs(east.Y)+math.Abs(north.X)+math.Abs(east.X+c.shape*north.Y) < 1e-9) {
			t.Errorf("%s: east is at %v and north at %v", name, east, north)
		}
		if between := at(3); !(between.X > 0 && between.X < at(1).X) {
			t.Errorf("%s: the node without a position is at %v, not between its neighbours", name, between)
		}
	}
}

func TestNodesInOneSpotAreParted(t *testing.T) {
	for _, elsewhere := range []float64{0, 50} {
		net := nettest.Ring(30, 0.1)
		for v := range net.Nodes {
			net.Nodes[v].Position = &topology.Position{}
		}
		net.Nodes[0].Position.X = elsewhere
		if least := closest(Arrange(net, nil)); !(least > 0.8*snug) {
			t.Errorf("two nodes are %v apart", least)
		}
	}
}

func BenchmarkArrange(b *testing.B) {
	for _, side := range []int{7, 22, 100} {
		net := nettest.Grid(side, side, 0.1)
		b.Run(fmt.Sprint(side*side, " nodes"), func(b *testing.B) {
			for b.Loop() {
				Arrange(net, nil)
			}
		})
	}
}
