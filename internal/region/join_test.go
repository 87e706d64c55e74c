package region

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

var (
	up      = Condition{State: model.LinkUp, Working: true}
	down    = Condition{State: model.LinkDown, Stopped: true, Faulty: true}
	unknown = Condition{State: model.LinkUnknown}
	shut    = Condition{State: model.LinkMaintenance, Stopped: true}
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
	r, taken := &Report{}, names{}
	var devices, links []int
	end := func(device, cable int) End {
		if !slices.Contains(devices, device) {
			node := Node{Name: n.names[device], Chassis: []string{fmt.Sprint("chassis", device)}, Polled: polled[device]}
			if node.ID = taken.unique(node.Name); node.Polled && random.IntN(3) == 0 {
				node.ID = fmt.Sprint("configured", device)
			}
			devices, r.Nodes = append(devices, device), append(r.Nodes, node)
		}
		e := End{Node: slices.Index(devices, device), Port: fmt.Sprint("eth", cable), Hearsay: !polled[device]}
		if e.Hearsay && random.IntN(3) == 0 && !n.parallel(cable) {
			e.Port = "uplink" // a description in place of the name
		}
		return e
	}
	for _, cable := range random.Perm(len(n.cables)) {
		if side := random.IntN(2); polled[n.cables[cable][0]] || polled[n.cables[cable][1]] {
			ends := [2]End{end(n.cables[cable][side], cable), end(n.cables[cable][1-side], cable)}
			links, r.Links = append(links, cable), append(r.Links, Link{ID: fmt.Sprint(len(links)), Ends: ends})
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
		var sources []Source
		for s := range polled {
			sources = append(sources, Source{Name: fmt.Sprint("region", s), Report: n.observe(random, polled[s])})
		}
		if seed%2 == 0 {
			sources[0].Name = ""
		}

		n.check(t, seed, sources)
	}
}

func (n *truth) check(t *testing.T, seed uint64, sources []Source) {
	m, ids := Join(sources), map[string]bool{}
	if len(m.Places) != len(n.names) || len(m.Ways) != len(n.cables) {
		t.Fatalf("seed %d: %d places and %d ways, want %d and %d", seed, len(m.Places), len(m.Ways), len(n.names), len(n.cables))
	}
	device := func(r Ref) int { return n.devices[r.Source][r.Index] }
	for _, p := range m.Places {
		if ids[p.ID] || slices.ContainsFunc(p.Refs, func(r Ref) bool { return device(r) != device(p.Refs[0]) }) {
			t.Fatalf("seed %d: place %+v is not one device with an id of its own", seed, p)
		}
		ids[p.ID] = true
	}
	for _, w := range m.Ways {
		a, b := device(m.Places[w.Ends[0].Node].Refs[0]), device(m.Places[w.Ends[1].Node].Refs[0])
		for _, r := range w.Refs {
			cable, first := n.links[r.Source][r.Index], Ref{r.Source, r.link(sources).Ends[0].Node}
			port := fmt.Sprint("eth", cable)
			if n.cables[cable] != [2]int{min(a, b), max(a, b)} || w.Ends[0].Port != port || w.Ends[1].Port != port || r.Reversed != (device(first) == b) {
				t.Fatalf("seed %d: way %+v is not cable %d", seed, w, cable)
			}
		}
	}
}

func TestWhichSightingsAreOneDevice(t *testing.T) {
	polled := func(name, address string, chassis ...string) Node {
		return Node{ID: name, Name: name, Address: address, Chassis: chassis, Polled: true}
	}
	heard := func(name string, chassis ...string) Node { return Node{ID: name, Name: name, Chassis: chassis} }
	for name, c := range map[string]struct {
		north, south Node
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
		for _, p := range Join([]Source{{Name: "north", Report: &Report{Nodes: []Node{c.north}}}, {Name: "south", Report: &Report{Nodes: []Node{c.south}}}}).Places {
			got = append(got, p.ID)
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

// pair returns a report of two devices and their link.
func pair(c Condition, observed float64) *Report {
	node := func(id string) Node {
		return Node{ID: id, Chassis: []string{id}, State: model.DeviceUp, Polled: true}
	}
	return &Report{
		Heartbeat: longestHeartbeat, RouterPrior: estimator.Router.Prior(), Nodes: []Node{node("a"), node("b")},
		Links: []Link{{
			ID: "a:1--b:1", Ends: [2]End{{Node: 0, Port: "1"}, {Node: 1, Port: "1"}}, Condition: c,
			Kind: estimator.Radio, Prior: estimator.Radio.Prior(), Evidence: estimator.Evidence{Failures: 1, Observed: observed},
		}},
	}
}

func TestWhoseWordOnALinkCounts(t *testing.T) {
	type word struct {
		Condition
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
		sources := []Source{{"north", pair(c.brief.Condition, 1), c.brief.Standing}, {"south", pair(c.long.Condition, 2), c.long.Standing}}
		for range 2 {
			slices.Reverse(sources)
			if v := Join(sources).Ways[0].Verdict(sources); v.State != c.want || v.Evidence.Observed != c.observed || v.Evidence.Failures != 1 {
				t.Errorf("%s: %+v", name, v)
			}
		}
	}
}

func TestTheSideThatKnowsMoreOfABorderLinkIsBelieved(t *testing.T) {
	plain, knowing := pair(up, 100), pair(up, 95)
	plain.Links[0].Kind, plain.Links[0].Prior = estimator.Other, estimator.Other.Prior()
	knowing.Links[0].Blamed[1], knowing.Links[0].Evidence.Failures = true, 0
	sources := []Source{{"north", plain, Current}, {"south", knowing, Current}}
	for range 2 {
		slices.Reverse(sources)
		if v := Join(sources).Ways[0].Verdict(sources); v.Prior != estimator.Radio.Prior() || v.Evidence.Failures != 0 {
			t.Errorf("%+v", v)
		}
	}
}

func TestASuspicionIsToldOnceUnlessARiskExplainsIt(t *testing.T) {
	sources := []Source{{"north", twin(), Current}, {"south", twin(), Current}}
	if got := Join(sources).Suspected(sources); len(got) != 0 {
		t.Errorf("links of one declared risk are suspected: %+v", got)
	}
	sources[0].Report.Links[0].Risks, sources[1].Report.Links[0].Risks = nil, nil
	want := []model.SuspectedRisk{{Links: []string{"a:1--b:1", "a:2--b:2"}, Together: 3, Expected: 0.01}}
	if diff := cmp.Diff(want, Join(sources).Suspected(sources)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
