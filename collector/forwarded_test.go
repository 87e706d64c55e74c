package collector_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/collector"
)

// hearing is a device with ports e1 to e3, and rows such as "e1 b:e2". Any other port that a row names is added.
func hearing(id string, rows ...string) collector.Device {
	inv := &collector.Inventory{Name: id, Chassis: "chassis-" + id, Protocols: []string{"lldp"}}
	add := func(name string) {
		if !slices.ContainsFunc(inv.Interfaces, func(i collector.Interface) bool { return i.Name == name }) {
			inv.Interfaces = append(inv.Interfaces, collector.Interface{Index: len(inv.Interfaces) + 1, Name: name, Type: ethernet})
		}
	}
	add("e1")
	add("e2")
	add("e3")
	for _, row := range rows {
		l := cable(id + ":" + row)
		add(l.A.Port)
		heard := collector.Neighbor{LocalPort: l.A.Port, Name: l.B.Node, Chassis: "chassis-" + l.B.Node, Port: l.B.Port, Roles: collector.Bridge}
		inv.Neighbors = append(inv.Neighbors, heard)
	}
	return collector.Device{ID: id, Inventory: inv}
}

// cable reads "a:e1 b:e2".
func cable(text string) collector.Link {
	var ends [2]collector.End
	for side, end := range strings.Fields(text) {
		ends[side].Node, ends[side].Port, _ = strings.Cut(end, ":")
	}
	return collector.Link{A: ends[0], B: ends[1]}
}

func knowing(cables ...string) (rules collector.Rules) {
	for _, text := range cables {
		rules.Known = append(rules.Known, cable(text))
	}
	return rules
}

func silent(d collector.Device) collector.Device {
	d.Silent = true
	return d
}

func withDown(d collector.Device, ports ...string) collector.Device {
	d.Down = ports
	return d
}

func wantRefuted(t *testing.T, p *collector.Pairing, want ...collector.Link) {
	t.Helper()
	if !slices.Equal(p.Refuted, want) {
		t.Errorf("refuted %v, want %v", p.Refuted, want)
	}
}

func TestAForwardedRowIsNoCable(t *testing.T) {
	const ab, bc, cd = "a:e2 b:e1", "b:e2 c:e1", "c:e2 d:e1"
	a := hearing("a", "e2 b:e1", "e2 c:e1", "e2 d:e1")
	b := hearing("b", "e1 a:e2", "e2 c:e1", "e2 d:e1")
	c := hearing("c", "e1 b:e2", "e1 a:e2", "e2 d:e1")
	d := hearing("d", "e1 c:e2", "e1 b:e2", "e1 a:e2")
	wantLinks(t, pair(a, b, c, d), ab, bc, cd)
	wantLinks(t, pair(a, d), "a:e2 b:e1", "b:e2 c:e1", "c:e2 d:e1")

	cutShort := withDown(hearing("b", "e1 a:e2"), "e2")
	for name, scene := range map[string]struct {
		devices []collector.Device
		want    []string
	}{
		"a cable breaks":              {[]collector.Device{a, cutShort, silent(c), silent(d)}, []string{ab}},
		"and the daemon restarts":     {[]collector.Device{a, cutShort, {ID: "c", Name: "c"}, {ID: "d", Name: "d"}}, []string{ab}},
		"the far device restarts":     {[]collector.Device{a, hearing("b", "e1 a:e2", "e2 c:e1"), hearing("c", "e1 b:e2"), hearing("d", "e1 a:e2")}, []string{ab, bc}},
		"a box in the middle dies":    {[]collector.Device{a, hearing("b", "e1 a:e2", "e2 d:e1"), silent(c), silent(d)}, []string{ab}},
		"the boxes between stop LLDP": {[]collector.Device{hearing("a", "e2 d:e1"), hearing("b"), hearing("c"), hearing("d", "e1 a:e2")}, nil},
		"their rows age out first":    {[]collector.Device{hearing("a", "e2 d:e1"), silent(b), silent(c), silent(d)}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			rules := knowing(ab, bc, cd)
			p := collector.Pair(scene.devices, rules)
			wantLinks(t, p, scene.want...)
			wantRefuted(t, p)
		})
	}
}

func TestACableThatBypassesADeviceIsFollowed(t *testing.T) {
	rules := knowing("a:e2 b:e1", "b:e2 c:e1")
	a, c := hearing("a", "e2 c:e1"), hearing("c", "e1 a:e2")
	wantLinks(t, collector.Pair([]collector.Device{a, withDown(hearing("b"), "e1", "e2"), c}, rules), "a:e2 c:e1")

	removed := []collector.Device{a, silent(hearing("b")), c}
	early := collector.Pair(removed, rules)
	wantLinks(t, early)
	if !early.Verdicts[0].Waiting {
		t.Errorf("got %+v", early.Verdicts[0])
	}
	rules.Lasting = []collector.End{{Node: "a", Port: "e2"}}
	wantLinks(t, collector.Pair(removed, rules), "a:e2 c:e1")
	wantLinks(t, collector.Pair([]collector.Device{a, silent(hearing("b")), silent(c)}, rules))
}

func TestRadiosThatSpeakAndForwardAreOneChain(t *testing.T) {
	p := pair(hearing("a", "e1 b:e1", "e1 y:wlan0", "e1 z:eth0"), hearing("b", "e1 a:e1", "e1 y:eth0", "e1 z:wlan0"))
	wantLinks(t, p, "a:e1 z:eth0", "b:e1 y:eth0", "y:wlan0 z:wlan0")
	if len(p.Doubts) != 1 || p.Doubts[p.Links[2]] != "inferred" {
		t.Errorf("the doubts are %v", p.Doubts)
	}
}

func TestRadiosThatSpeakOnlyOnTheirCablesAreOneChain(t *testing.T) {
	a, b := hearing("a", "e1 b:e1", "e1 y:e1"), hearing("b", "e1 a:e1", "e1 z:e1")
	wantLinks(t, pair(a, b), "a:e1 y:e1", "b:e1 z:e1", "y:(to z) z:(to y)")
	wantLinks(t, pair(a, b, hearing("y", "e1 a:e1"), hearing("z", "e1 b:e1")), "a:e1 y:e1", "b:e1 z:e1", "y:(to z) z:(to y)")
	wantLinks(t, pair(a, b, hearing("y", "e1 a:e1", "e2 z:e2"), hearing("z", "e1 b:e1", "e2 y:e2")), "a:e1 y:e1", "b:e1 z:e1", "y:e2 z:e2")

	if p := pair(hearing("a", "e1 b:e1", "e1 y:e1"), hearing("b", "e1 a:e1", "e1 y:e1")); len(p.Segments) != 1 {
		t.Errorf("a box that both hear gives %v", p.Links)
	}
}

func TestFirstPortsThatMeetAtASwitchMayBeForManagement(t *testing.T) {
	managed := func(devices ...collector.Device) (n int) {
		for _, doubt := range pair(devices...).Doubts {
			if doubt == "management" {
				n++
			}
		}
		return n
	}
	if n := managed(hearing("a", "eth0 sw:Gi1", "eth1 b:eth1"), hearing("b", "eth0 sw:Gi2", "eth1 a:eth1")); n != 2 {
		t.Errorf("%d links to the switch are in doubt", n)
	}
	cut := collector.Pair([]collector.Device{hearing("a", "eth0 sw:Gi1"), hearing("b", "eth0 sw:Gi2")}, knowing("a:e1 b:e1"))
	if len(cut.Doubts) != 2 {
		t.Errorf("with the cable cut, the doubts are %v", cut.Doubts)
	}
	for name, devices := range map[string][]collector.Device{
		"the switch is the only path": {hearing("a", "eth0 sw:Gi1", "eth1 x:eth1"), hearing("b", "eth0 sw:Gi2", "eth1 y:eth1")},
		"the ports differ":            {hearing("a", "eth0 sw:Gi1", "eth1 b:eth1"), hearing("b", "eth2 sw:Gi2", "eth1 a:eth1")},
		"the hub is a router too":     {hearing("a", "eth0 hub:eth1", "eth1 b:eth1"), hearing("b", "eth0 hub:eth2", "eth1 a:eth1")},
	} {
		if n := managed(devices...); n != 0 {
			t.Errorf("%s, yet %d links are in doubt", name, n)
		}
	}
}

func TestLogicalPortsAddNoPath(t *testing.T) {
	a := hearing("a", "e2 b:e1", "vlan99 b:vlan99", "vlan99 c:vlan99")
	b := hearing("b", "e1 a:e2", "e2 c:e1", "vlan99 a:vlan99", "vlan99 c:vlan99")
	c := hearing("c", "e1 b:e2", "vlan99 a:vlan99", "vlan99 b:vlan99")
	const ab, bc, wrong = "a:e2 b:e1", "b:e2 c:e1", "a:vlan99 c:vlan99"
	wantLinks(t, pair(a, b, c), ab, bc)

	t.Run("nor while a cable is down, and a stored one is refuted", func(t *testing.T) {
		p := collector.Pair([]collector.Device{a, hearing("b", "e1 a:e2"), silent(c)}, knowing(ab, bc, wrong))
		wantLinks(t, p, ab)
		wantRefuted(t, p, cable(wrong))
	})
	t.Run("a VLAN that is all there is counts", func(t *testing.T) {
		wantLinks(t, pair(hearing("a", "vlan99 c:vlan99"), hearing("c", "vlan99 a:vlan99")), wrong)
	})
	t.Run("a ring of aggregates and units is a ring", func(t *testing.T) {
		wantLinks(t, pair(hearing("a", "bond0 b:bond0", "e1.0 c:e1.0"), hearing("b", "bond0 a:bond0", "bond1 c:bond1"), hearing("c", "e1.0 a:e1.0", "bond1 b:bond1")),
			"a:bond0 b:bond0", "a:e1.0 c:e1.0", "b:bond1 c:bond1")
	})
	t.Run("one end lists an aggregate, and the other its members", func(t *testing.T) {
		wantLinks(t, pair(hearing("a", "bond0 b:e1", "bond0 b:e2"), hearing("b", "e1 a:bond0", "e2 a:bond0")), "a:bond0 b:e1", "a:bond0 b:e2")
	})
}

func TestAManagementNetworkIsNoPath(t *testing.T) {
	const data, stored = "a:swp1 b:swp1", "a:eth0 x:e1"
	switches := []collector.Device{hearing("a", "swp1 b:swp1", "eth0 x:e1"), hearing("b", "swp1 a:swp1", "eth0 x:e2")}
	p := collector.Pair(switches, knowing(data, stored))
	wantLinks(t, p, data)
	wantRefuted(t, p, cable(stored))
	wantLinks(t, pair(hearing("a", "e1 b:Ethernet4"), hearing("x", "e1 b:eth0")), "a:e1 b:Ethernet4")

	rules := knowing(stored)
	rules.Include = []string{"x"}
	wantRefuted(t, collector.Pair(switches, rules))

	p = pair(hearing("a", "e1 b:e1", "Fa0 x:e1"), hearing("b", "Fa0 x:e2"))
	wantLinks(t, p, "a:Fa0 x:e1", "a:e1 b:e1", "b:Fa0 x:e2")
	for i, want := range []string{"management", "one_end", "management"} {
		if got := p.Doubts[p.Links[i]]; got != want {
			t.Errorf("the doubt of %v is %q, want %q", p.Links[i], got, want)
		}
	}
}

func TestASegmentThatWasOnlyAForwarderIsRefuted(t *testing.T) {
	rules := knowing("a:e2 s", "b:e1 s", "c:e1 s")
	rules.Segments = []collector.Segment{{ID: "s", Members: []collector.End{rules.Known[0].A, rules.Known[1].A, rules.Known[2].A}}}
	p := collector.Pair([]collector.Device{
		hearing("a", "e2 b:e1", "e2 c:e1"), hearing("b", "e1 a:e2", "e2 c:e1"), hearing("c", "e1 b:e2", "e1 a:e2"),
	}, rules)
	wantLinks(t, p, "a:e2 b:e1", "b:e2 c:e1")
	wantRefuted(t, p, rules.Known...)
}
