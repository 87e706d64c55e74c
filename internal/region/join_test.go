package region

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

var (
	up      = model.Condition{Verdict: observe.Up}
	down    = model.Condition{Verdict: observe.Down, Faulty: true}
	unknown = model.Condition{}
	shut    = model.Condition{Verdict: observe.Shut}
)

// A truth is a network in which every device and link has a number, which the reports leave out.
type truth struct {
	names  []string
	cables [][2]int
	// devices and links give the numbers, by source and index.
	devices, links [][]int
}

// observe returns what a region would report that polls some of the devices.
func (n *truth) observe(random *rand.Rand, polled []bool) *Report {
	r, taken := &Report{}, idSet{}
	var devices, links []int
	end := func(device, cable int) model.End {
		if !slices.Contains(devices, device) {
			node := model.Node{Name: n.names[device], Hardware: []string{fmt.Sprint("chassis", device)}, Polled: polled[device]}
			if node.ID = taken.unique(node.Name); node.Polled && random.IntN(3) == 0 {
				node.ID = fmt.Sprint("configured", device)
			}
			devices, r.Nodes = append(devices, device), append(r.Nodes, &node)
		}
		e := model.End{Node: slices.Index(devices, device), Port: fmt.Sprint("eth", cable), Unverified: !polled[device]}
		if e.Unverified && random.IntN(3) == 0 && !n.parallel(cable) {
			e.Port = "uplink" // a description in place of the name
		}
		return e
	}
	for _, cable := range random.Perm(len(n.cables)) {
		if side := random.IntN(2); polled[n.cables[cable][0]] || polled[n.cables[cable][1]] {
			ends := [2]model.End{end(n.cables[cable][side], cable), end(n.cables[cable][1-side], cable)}
			links, r.Links = append(links, cable), append(r.Links, &model.Link{ID: fmt.Sprint(len(links)), Ends: ends})
		}
	}
	n.devices, n.links = append(n.devices, devices), append(n.links, links)
	return r
}

func (n *truth) parallel(cable int) bool {
	return slices.Contains(n.cables[:cable], n.cables[cable]) || slices.Contains(n.cables[cable+1:], n.cables[cable])
}

func TestJoinRecoversTheNetworkThatWasDivided(t *testing.T) {
	for seed := range uint64(500) {
		random, n := rand.New(rand.NewPCG(seed, 1)), &truth{}
		polled := make([][]bool, 2+random.IntN(3))
		for device := range 2 + random.IntN(12) {
			n.names = append(n.names, []string{"MikroTik", "mast", fmt.Sprint("r", device)}[random.IntN(3)])
			for range min(device, 1+random.IntN(3)) {
				n.cables = append(n.cables, [2]int{random.IntN(device), device})
			}
			for s := range polled {
				polled[s] = append(polled[s], s == device%len(polled) || random.IntN(5) == 0)
			}
		}
		var parts []Part
		for s := range polled {
			parts = append(parts, Part{Name: fmt.Sprint("region", s), Report: n.observe(random, polled[s])})
		}
		if seed%2 == 0 {
			parts[0].Name = ""
		}

		n.check(t, seed, parts)
	}
}

func (n *truth) check(t *testing.T, seed uint64, parts []Part) {
	m, ids := join(parts), map[string]bool{}
	if len(m.nodes) != len(n.names) || len(m.links) != len(n.cables) {
		t.Fatalf("seed %d: %d nodes and %d links, want %d and %d", seed, len(m.nodes), len(m.links), len(n.names), len(n.cables))
	}
	device := func(r ref) int { return n.devices[r.Part][r.Index] }
	for _, p := range m.nodes {
		if ids[p.id] || slices.ContainsFunc(p.refs, func(r ref) bool { return device(r) != device(p.refs[0]) }) {
			t.Fatalf("seed %d: node %+v is not one device with an id of its own", seed, p)
		}
		ids[p.id] = true
	}
	for _, w := range m.links {
		a, b := device(m.nodes[w.ends[0].Node].refs[0]), device(m.nodes[w.ends[1].Node].refs[0])
		for _, r := range w.refs {
			cable, first := n.links[r.Part][r.Index], ref{r.Part, r.link(parts).Ends[0].Node}
			port := fmt.Sprint("eth", cable)
			if n.cables[cable] != [2]int{min(a, b), max(a, b)} || w.ends[0].Port != port || w.ends[1].Port != port || r.swapped != (device(first) == b) {
				t.Fatalf("seed %d: link %+v is not cable %d", seed, w, cable)
			}
		}
	}
}

func TestWhichSightingsAreOneDevice(t *testing.T) {
	polled := func(name, address string, chassis ...string) model.Node {
		return model.Node{ID: name, Name: name, Address: address, Hardware: chassis, Polled: true}
	}
	heard := func(name string, chassis ...string) model.Node {
		return model.Node{ID: name, Name: name, Hardware: chassis}
	}
	for name, c := range map[string]struct {
		north, south model.Node
		want         []string
	}{
		"a chassis id":               {heard("sw", "x"), polled("hill", "", "x"), []string{"hill"}},
		"a name and nothing else":    {heard("hill"), polled("hill.example.net", "", "x"), []string{"hill.example.net"}},
		"a factory name":             {heard("MikroTik"), polled("MikroTik", "", "x"), []string{"MikroTik@north", "MikroTik@south"}},
		"a name and two chassis ids": {polled("hill", "", "x"), polled("hill", "", "y"), []string{"hill@north", "hill@south"}},
		"a name at two addresses":    {polled("hill", "192.0.2.1"), polled("hill", "192.0.2.2"), []string{"hill@north", "hill@south"}},
		"one private address":        {polled("a", "192.168.88.1", "x"), polled("b", "192.168.88.1", "y"), []string{"a", "b"}},
		"clones of one image":        {polled("a", "", "x"), polled("b", "", "x"), []string{"a", "b"}},
	} {
		var got []string
		for _, p := range join([]Part{{Name: "north", Report: &Report{Nodes: []*model.Node{&c.north}}}, {Name: "south", Report: &Report{Nodes: []*model.Node{&c.south}}}}).nodes {
			got = append(got, p.id)
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

// pair returns a report of two devices and their link.
func pair(c model.Condition, observed float64) *Report {
	node := func(id string) model.Node {
		return model.Node{ID: id, Hardware: []string{id}, State: model.DeviceUp, Polled: true}
	}
	return &Report{
		Heartbeat: longestHeartbeat, RouterPrior: estimator.Router.Prior(), Nodes: []*model.Node{new(node("a")), new(node("b"))},
		Links: []*model.Link{{
			ID: "a:1--b:1", Ends: [2]model.End{{Node: 0, Port: "1"}, {Node: 1, Port: "1"}}, Condition: c,
			Kind: estimator.Radio, Prior: estimator.Radio.Prior(), Evidence: estimator.Evidence{Failures: 1, Observed: observed},
		}},
	}
}

func TestWhoseWordOnALinkCounts(t *testing.T) {
	type word struct {
		model.Condition
		Standing
	}
	for name, c := range map[string]struct {
		brief, long word
		want        model.LinkState
		observed    float64
	}{
		"down beats up":             {word{down, Current}, word{up, Current}, model.LinkDown, 2},
		"a shut port beats down":    {word{shut, Current}, word{down, Current}, model.LinkMaintenance, 2},
		"seen beats unknown":        {word{up, Presumed}, word{unknown, Current}, model.LinkUp, 2},
		"current beats presumed":    {word{up, Current}, word{down, Presumed}, model.LinkUp, 2},
		"fresh beats stale":         {word{up, Presumed}, word{down, Stale}, model.LinkUp, 1},
		"stale alone is not known":  {word{down, Stale}, word{up, Stale}, model.LinkUnknown, 2},
		"stale is no help to blind": {word{unknown, Current}, word{down, Stale}, model.LinkUnknown, 1},
	} {
		parts := []Part{{"north", pair(c.brief.Condition, 1), c.brief.Standing}, {"south", pair(c.long.Condition, 2), c.long.Standing}}
		for range 2 {
			slices.Reverse(parts)
			if v := join(parts).links[0].merge(parts); v.State() != c.want || v.Evidence.Observed != c.observed || v.Evidence.Failures != 1 {
				t.Errorf("%s: %+v", name, v)
			}
		}
	}
}

func TestTheSideThatKnowsMoreOfABorderLinkIsBelieved(t *testing.T) {
	plain, knowing := pair(up, 100), pair(up, 95)
	plain.Links[0].Kind, plain.Links[0].Prior = estimator.Other, estimator.Other.Prior()
	knowing.Links[0].Blamed[1], knowing.Links[0].Evidence.Failures = true, 0
	parts := []Part{{"north", plain, Current}, {"south", knowing, Current}}
	for range 2 {
		slices.Reverse(parts)
		if v := join(parts).links[0].merge(parts); v.Prior != estimator.Radio.Prior() || v.Evidence.Failures != 0 {
			t.Errorf("%+v", v)
		}
	}
}

func TestHowALinkIsKnownWhenTwoRegionsSeeIt(t *testing.T) {
	lost := model.Condition{Verdict: observe.Down, Reason: "ospf", Loss: "OSPF lost its neighbour"}
	dark := model.Condition{Verdict: observe.Down, Reason: "port"}
	for name, c := range map[string]struct {
		north, south model.Condition
		standing     Standing
		want         model.Condition
		signal       float64
	}{
		"one has only its ports":   {up, lost, Current, lost, -70},
		"a port explains the loss": {dark, lost, Current, dark, -70},
		"one gives no reason":      {down, lost, Current, lost, -70},
		"the port was shut":        {shut, lost, Current, shut, -70},
		"a lost region's word":     {up, lost, Stale, up, -60},
	} {
		north, south := pair(c.north, 1), pair(c.south, 1)
		north.Links[0].Sources = []string{"port", "lldp"}
		north.Links[0].Signal = new(-60.0)
		south.Links[0].Sources = []string{"port", "ospf"}
		south.Links[0].Signal = new(-70.0)
		parts := []Part{{"north", north, Current}, {"south", south, c.standing}}
		for range 2 {
			slices.Reverse(parts)
			l := join(parts).links[0].merge(parts)
			if l.Reason != c.want.Reason || l.Loss != c.want.Loss || *l.Signal != c.signal {
				t.Errorf("%s: reason %q, loss %q, signal %v", name, l.Reason, l.Loss, *l.Signal)
			}
			if got := slices.Sorted(slices.Values(l.Sources)); !slices.Equal(got, []string{"lldp", "ospf", "port"}) {
				t.Errorf("%s: sources %q", name, l.Sources)
			}
		}
	}
}

func TestASuspicionIsToldOnceUnlessARiskExplainsIt(t *testing.T) {
	parts := []Part{{"north", twin(), Current}, {"south", twin(), Current}}
	if got := join(parts).suspected(parts); len(got) != 0 {
		t.Errorf("links of one declared risk are suspected: %+v", got)
	}
	parts[0].Report.Links[0].Risks, parts[1].Report.Links[0].Risks = nil, nil
	want := []model.SuspectedRisk{{Links: []string{"a:1--b:1", "a:2--b:2"}, Together: 3, Expected: 0.01}}
	if diff := cmp.Diff(want, join(parts).suspected(parts)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
