package model_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// redundant reports whether node 0 is in reach of a node by the links that count, whichever one of them is cut.
func redundant(v *model.View, node int, counts func(link int) bool) bool {
	for cut := -1; cut < len(v.Links); cut++ {
		reached := map[int]bool{0: true}
		for range v.Nodes {
			for i := range v.Links {
				if ends := v.Links[i].Nodes(); i != cut && counts(i) && reached[ends[0]] != reached[ends[1]] {
					reached[ends[0]] = true
					reached[ends[1]] = true
				}
			}
		}
		if !reached[node] {
			return false
		}
	}
	return true
}

func TestNoRedundancyRestsOnADoubtThatIsNotListed(t *testing.T) {
	listedAny := 0
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 1))
		v := &model.View{Nodes: make([]*model.Node, 2+random.IntN(6)), Gateways: []int{0}}
		for i := range v.Nodes {
			v.Nodes[i] = &model.Node{}
		}
		for range random.IntN(12) {
			ends := random.Perm(len(v.Nodes))
			l := model.Link{Ends: [2]model.End{{Node: ends[0]}, {Node: ends[1]}}}
			if random.IntN(4) == 0 {
				l.Doubt = observe.OneEnd
			}
			v.Links = append(v.Links, &l)
		}
		v.Graph = model.NewGraph(len(v.Nodes), v.Links)

		reliances := v.Reliances()
		listedAny += len(reliances)
		unlisted := func(link int) bool {
			return !slices.ContainsFunc(reliances, func(r model.Reliance) bool { return r.Link == link })
		}
		// Were the operator to confirm those listed, the other doubts would not matter.
		confirmed := func(link int) bool { return v.Links[link].Doubt == "" || !unlisted(link) }
		for node := range v.Nodes {
			seems := redundant(v, node, func(int) bool { return true })
			certain := redundant(v, node, func(link int) bool { return v.Links[link].Doubt == "" })
			named := slices.ContainsFunc(reliances, func(r model.Reliance) bool { return slices.Contains(r.Sites, node) })
			if seems != redundant(v, node, confirmed) || (named && (certain || !seems)) {
				t.Fatalf("seed %d: node %d, with %+v of %+v", seed, node, reliances, v.Links)
			}
		}
	}
	if listedAny == 0 {
		t.Error("no trial had a link in doubt that mattered")
	}
}
