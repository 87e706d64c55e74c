package planning

import (
	"maps"
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// randomChange also returns the changed network, with what is down left in at unavailability 1.
func (s sample) randomChange() (Change, *topology.Network) {
	c := Change{Add: s.candidates(s.random.IntN(2))}
	net := withLinks(s.net, c.Add...)
	net.Nodes, net.Risks = slices.Clone(net.Nodes), slices.Clone(net.Risks)
	down := topology.Unavailability(1)
	for i := range s.net.Links {
		switch s.random.IntN(10) {
		case 0, 1:
			c.DownLinks, net.Links[i].Reliability = append(c.DownLinks, i), down
		case 2:
			c.Perfect, net.Links[i].Reliability, net.Links[i].Risks = append(c.Perfect, i), topology.Unavailability(0), nil
		}
	}
	if v := s.random.IntN(4 * len(net.Nodes)); v < len(net.Nodes) {
		c.DownNodes, net.Nodes[v].Reliability = []int{v}, down
	}
	if r := s.random.IntN(8); r < len(net.Risks) {
		c.DownRisks, net.Risks[r].Reliability = []int{r}, down
	}
	return c, net
}

// A footing is what each site hangs on, found by failing one thing at a time.
type footing struct {
	lost []bool
	// hangsOn has, by site, the links, routers and risks.
	hangsOn [][3][]string
}

func newFooting(net *topology.Network, gateways []int) footing {
	parts, usual := nettest.Parts(net), uint(0)
	for i, part := range parts {
		if part.Up == 0 {
			usual |= 1 << i
		}
	}
	f := footing{lost(net, gateways, parts, usual), make([][3][]string, len(net.Nodes))}
	for i, part := range parts {
		kind := slices.IndexFunc([]int{part.Link, part.Node, part.Risk}, func(index int) bool { return index >= 0 })
		for v, cutOff := range lost(net, gateways, parts, usual|1<<i) {
			if cutOff && !f.lost[v] && part.Down > 0 && part.Node != v {
				f.hangsOn[v][kind] = append(f.hangsOn[v][kind], part.ID)
			}
		}
	}
	return f
}

func naiveEffect(net *topology.Network, before, after footing) Effect {
	var e Effect
	hangsOn := [3]map[string]bool{{}, {}, {}}
	for v, node := range net.Nodes {
		was, is := before.hangsOn[v], after.hangsOn[v]
		switch {
		case after.lost[v] && !before.lost[v]:
			e.CutOff = append(e.CutOff, node.ID)
		case before.lost[v] && !after.lost[v]:
			e.Reconnected = append(e.Reconnected, node.ID)
		case len(was[0]) > 0 && len(is[0]) == 0:
			e.RedundancyGained = append(e.RedundancyGained, node.ID)
		case len(was[0]) == 0:
			for kind := range is {
				for _, id := range is[kind] {
					if !slices.Contains(was[kind], id) {
						hangsOn[kind][id], e.RedundancyLost = true, append(e.RedundancyLost, node.ID)
					}
				}
			}
		}
	}
	ids := func(kind int) []string { return slices.Sorted(maps.Keys(hangsOn[kind])) }
	e.RedundancyLost, e.HangsOn = slices.Compact(e.RedundancyLost), Parts{ids(0), ids(1), ids(2)}
	return e
}

func TestWhatIfEqualsEnumeration(t *testing.T) {
	weakened := 0
	eachSample(t, 1500, 6, 9, func(t *testing.T, s sample) {
		change, changed := s.randomChange()
		original := slices.Clone(s.net.Links)
		got := must(WhatIf(t.Context(), s.net, s.gateways, change, connectivity.Options{}))
		if len(nettest.Parts(changed)) <= 9 {
			near(t, "before", got.Before.ExpectedCutOff, enumerated(s.net, s.gateways), got.Before.ExpectedCutOff)
			near(t, "after", got.After.ExpectedCutOff, enumerated(changed, s.gateways), got.After.ExpectedCutOff)
		}
		want := naiveEffect(s.net, newFooting(s.net, s.gateways), newFooting(changed, s.gateways))
		for name, lists := range map[string][2][]string{
			"cut off": {got.CutOff, want.CutOff}, "reconnected": {got.Reconnected, want.Reconnected},
			"redundancy lost": {got.RedundancyLost, want.RedundancyLost}, "redundancy gained": {got.RedundancyGained, want.RedundancyGained},
			"links": {got.HangsOn.Links, want.HangsOn.Links}, "routers": {got.HangsOn.Nodes, want.HangsOn.Nodes}, "risks": {got.HangsOn.Risks, want.HangsOn.Risks},
		} {
			if !slices.Equal(slices.Sorted(slices.Values(lists[0])), slices.Sorted(slices.Values(lists[1]))) || lists[0] == nil {
				t.Errorf("%s = %#v, want %v", name, lists[0], lists[1])
			}
		}
		if !slices.EqualFunc(original, s.net.Links, func(a, b topology.Link) bool { return a.Reliability == b.Reliability }) {
			t.Error("the network itself was changed")
		}
		weakened += min(len(want.RedundancyLost), 1)
	})
	if weakened < 50 {
		t.Errorf("only %d samples lost redundancy", weakened)
	}
}

func TestBadChangesAreRefused(t *testing.T) {
	for _, change := range []Change{
		{DownLinks: []int{2}}, {DownNodes: []int{-1}}, {DownRisks: []int{0}},
		{DownLinks: []int{0}, Perfect: []int{0}}, {Add: []topology.Link{{B: 1}}},
	} {
		if _, err := WhatIf(t.Context(), nettest.Chain(2, 0.1), []int{0}, change, connectivity.Options{}); err == nil {
			t.Errorf("%+v: no error", change)
		}
	}
}
