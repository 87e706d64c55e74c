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
		// These are in MiB.
		budget, left, total int64
	}{
		{node: polled, nodes: 50, links: 100, left: 64, total: 64},
		{node: polled, nodes: 500, links: 1000, left: 32, total: 64},
		{node: followed, nodes: 500, links: 1000, left: 60, total: 64},
		{node: followed, nodes: 9000, links: 10_000, left: 12, total: 64},
		{node: followed, nodes: 18_000, links: 20_000, left: 8, total: 116},
		{node: followed, nodes: 9000, links: 10_000, budget: 256, left: 204, total: 256},
	} {
		v := &model.View{Nodes: slices.Repeat([]*model.Node{test.node}, test.nodes), Links: make([]*model.Link, test.links)}
		left, total := Budget{Memory: test.budget << 20}.Beside(v)
		if left.Memory != test.left<<20 || total != test.total<<20 {
			t.Errorf("%+v: %d MiB are left of %d", test, left.Memory>>20, total>>20)
		}
	}
}
