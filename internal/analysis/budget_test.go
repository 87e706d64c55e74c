package analysis

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/model"
)

func TestALargeNetworkLeavesLessOfTheBudget(t *testing.T) {
	polled := &model.Node{Polled: true}
	followed := &model.Node{Polled: true, Region: "north"}
	for _, test := range []struct {
		node         *model.Node
		nodes, links int
		budget, want int64
	}{
		{node: polled, nodes: 50, links: 100, want: 64 << 20},
		{node: polled, nodes: 500, links: 1000, want: 28 << 20},
		{node: followed, nodes: 500, links: 1000, want: 60 << 20},
		{node: followed, nodes: 9000, links: 10_000, want: 8 << 20},
		{node: followed, nodes: 9000, links: 10_000, budget: 256 << 20, want: 184 << 20},
	} {
		v := &model.View{Nodes: slices.Repeat([]*model.Node{test.node}, test.nodes), Links: make([]*model.Link, test.links)}
		got := Budget{Memory: test.budget}.Beside(v).Memory
		if got != test.want {
			t.Errorf("%d nodes of region %q and %d links leave %d MiB, want %d", test.nodes, test.node.Region, test.links, got>>20, test.want>>20)
		}
	}
}
