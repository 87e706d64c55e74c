package topology_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// together is the definition: two links share a block if no single node's removal parts them.
func together(net *topology.Network, first, second topology.Link) bool {
	for removed := -1; removed < len(net.Nodes); removed++ {
		reached := map[int]bool{first.A: true, first.B: true}
		reached[removed] = false
		for range net.Nodes {
			for _, link := range net.Links {
				if link.A != removed && link.B != removed && (reached[link.A] || reached[link.B]) {
					reached[link.A], reached[link.B] = true, true
				}
			}
		}
		if !reached[second.A] && !reached[second.B] {
			return false
		}
	}
	return true
}

// naiveForm reduces a block one step at a time, and also returns the nodes that could be its hub.
func naiveForm(net *topology.Network, links []int) (topology.Form, []int) {
	if len(links) == 1 {
		return topology.Bridge, []int{-1}
	}
	neighbours := map[int][]int{}
	join := func(a, b int) {
		if !slices.Contains(neighbours[a], b) {
			neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
		}
	}
	for _, i := range links {
		join(net.Links[i].A, net.Links[i].B)
	}
	for range net.Nodes {
		for v, ends := range neighbours {
			if len(ends) == 2 {
				delete(neighbours, v)
				for _, u := range ends {
					neighbours[u] = slices.DeleteFunc(neighbours[u], func(w int) bool { return w == v })
				}
				join(ends[0], ends[1])
			}
		}
	}
	if len(neighbours) == 2 {
		return topology.SeriesParallel, []int{-1}
	}
	var hubs []int
	ends := 0
	for v, list := range neighbours {
		if ends += len(list); len(list) == len(neighbours)-1 {
			hubs = append(hubs, v)
		}
	}
	if hubs == nil || ends != 4*(len(neighbours)-1) {
		return topology.General, []int{-1}
	}
	return topology.RadialCircle, hubs
}

func TestBlocksMatchTheirDefinition(t *testing.T) {
	forms := map[topology.Form]int{}
	for seed := range 1000 {
		net := nettest.Random(nettest.Seeded(seed), 9, 18)
		home, placed := slices.Repeat([]int{-1}, len(net.Links)), map[int]bool{0: true}
		for b, block := range net.Blocks([]int{0}) {
			form, hubs := naiveForm(net, block.Links)
			if block.Form != form || !slices.Contains(hubs, block.Hub) || block.Reachable != placed[block.Nodes[0]] {
				t.Fatalf("seed %d: %+v, want %s with a hub among %v", seed, block, form, hubs)
			}
			forms[form]++
			for _, v := range block.Nodes {
				placed[v] = block.Reachable
			}
			for _, link := range block.Links {
				home[link] = b
			}
		}
		for i, first := range net.Links {
			for j, second := range net.Links[:i] {
				want := first.A != first.B && second.A != second.B && together(net, first, second)
				if got := home[i] == home[j] && home[i] >= 0; got != want {
					t.Fatalf("seed %d: links %d and %d in one block: %v", seed, i, j, got)
				}
			}
		}
	}
	if len(forms) != 4 {
		t.Errorf("the random networks had only %v", forms)
	}
}

func TestGatewaysCountAsOneNode(t *testing.T) {
	blocks := nettest.Chain(4, 0.1).Blocks([]int{0, 3})
	if len(blocks) != 2 || blocks[0].Form != topology.SeriesParallel || !slices.Equal(blocks[0].Nodes, []int{0, 3, 1, 2}) ||
		blocks[1].Form != topology.Bridge || !slices.Equal(blocks[1].Nodes, []int{3, 4}) {
		t.Errorf("%+v", blocks)
	}
}

func TestFormOfANetwork(t *testing.T) {
	for want, net := range map[topology.Form]*topology.Network{
		topology.SeriesParallel:    nettest.Ladder(5, 0.1),
		topology.GluedRadialCircle: nettest.GluedWheels(3, 5, 0.1),
		topology.General:           nettest.Complete(5, 0.1),
	} {
		if got := topology.FormOf(net.Blocks(nil)); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}
