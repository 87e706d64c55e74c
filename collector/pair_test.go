package collector_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/collector"
)

// box is a device whose chassis and name both follow from its one-letter id.
func box(t *testing.T, id string, lines ...string) collector.Device {
	t.Helper()
	return device(t, id, system(id)+chassis(mac(id[0], 0))+ports("e1", "e2", "e3")+strings.Join(lines, ""))
}

// from is the row that a box's port leaves in its neighbour's table.
func from(id, port string) remote { return remote{name: id, chassis: mac(id[0], 0), port: port} }

func pair(devices ...collector.Device) *collector.Pairing {
	return collector.Pair(devices, collector.Rules{})
}

func TestFarPorts(t *testing.T) {
	heardAs := func(port, description string) collector.Device {
		row := from("b", port)
		row.description = description
		return box(t, "a", row.on(1))
	}
	b := box(t, "b", localPort(2, 7, "3"), iface(4, "Ten-GigabitEthernet1/0/49", ethernet), octets(at(ifEntry, 6, 1), mac(7, 1)))
	for want, a := range map[string]collector.Device{
		"e1":                        heardAs("02:07:00:00:00:01", ""),
		"e2":                        heardAs("3", "uplink"), // its own port id, not the ifIndex
		"e3":                        heardAs("e1/e3", ""),
		"Ten-GigabitEthernet1/0/49": heardAs("Ten-GigabitEther", "Ten-GigabitEthernet1/0/49 Interface"),
	} {
		wantLinks(t, pair(a, b), "a:e1 b:"+want)
	}
	wantLinks(t, pair(heardAs("4", ""), b), "a:e1 b:Ten-GigabitEthernet1/0/49")
}

func TestBothViewsAreOneLink(t *testing.T) {
	t.Run("one end's name for the other means nothing", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "x").on(1), from("b", "y").on(2)), box(t, "b", from("a", "e2").on(1), from("a", "e1").on(3))),
			"a:e1 b:e3", "a:e2 b:e1")
	})
	t.Run("a number that is not the ifIndex", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "1").on(1)), box(t, "b", from("a", "e1").on(3))), "a:e1 b:e3")
	})
	t.Run("neither end's means anything", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "x").on(1)), box(t, "b", from("a", "y").on(2))), "a:e1 b:e2")
	})
	t.Run("nor on parallel cables", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "x").on(1), from("b", "y").on(2)), box(t, "b", from("a", "x").on(1), from("a", "y").on(2))),
			"a:e1 b:x", "a:e2 b:y")
	})
	t.Run("the far end has no LLDP-MIB", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b.example.net", "e2").on(1)), device(t, "hill", system("B"), ports("e1", "e2"))), "a:e1 hill:e2")
	})
	t.Run("the far end has never answered", func(t *testing.T) {
		row := from("b", "e2")
		row.address = "1.4.192.0.2.9"
		wantLinks(t, pair(box(t, "a", row.on(1)), collector.Device{ID: "hill", Addresses: []netip.Addr{netip.MustParseAddr("192.0.2.9")}}), "a:e1 hill:e2")
	})
	t.Run("a cable is heard on its port, its VLANs and its aggregate", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", iface(4, "e1.7", vlan), iface(5, "bond", lag), stacked(5, 1), stacked(5, 2),
			from("b", "e1").on(1), from("b", "e1.8").also(1, 2), from("b", "e2").on(2), from("b", "e1.7").on(4), from("b", "bond").on(5))),
			"a:e1 b:e1", "a:e2 b:e2")
	})
	t.Run("a cable is being moved", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "e1").on(1)), box(t, "b", from("c", "e1").on(1)), box(t, "c", from("b", "e1").on(1))), "b:e1 c:e1")
	})
}

func TestARecabledPortIsNoSegment(t *testing.T) {
	a, c := box(t, "a", from("b", "e1").on(1)), box(t, "c", from("b", "e1").on(1))
	c.Down = []string{"e1"}
	wantLinks(t, pair(a, box(t, "b"), c), "a:e1 b:e1")
	wantLinks(t, pair(a, box(t, "b", from("a", "e1").on(1), from("c", "e1").on(1)), c), "a:e1 b:e1")
	wantLinks(t, pair(box(t, "b"), c), "b:e1 c:e1")
}

func TestWhoIsAtTheFarEnd(t *testing.T) {
	t.Run("a namesake that is not polled, with the same uplink", func(t *testing.T) {
		namesake := remote{name: "b", chassis: mac('x', 0), port: "e1"}
		wantLinks(t, pair(box(t, "a", from("b", "e1").on(1), namesake.on(2)), box(t, "b", from("a", "e1").on(1))),
			"a:e1 b:e1", "a:e2 b@02:78:00:00:00:00:e1")
	})
	twin := func(n byte, port string) remote { return remote{name: "factory", chassis: mac(n, 0), port: port} }
	t.Run("factory names stay apart", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", twin(1, "e1").on(1), twin(2, "e1").on(2)), device(t, "c", system("factory"), chassis(mac(3, 0)), ports("e1"))),
			"a:e1 factory:e1", "a:e2 factory@02:02:00:00:00:00:e1")
	})
	t.Run("a chassis id for each port", func(t *testing.T) {
		port := func(n byte) string {
			return remote{name: "b", chassis: mac('b', n), port: fmt.Sprint("e", n), address: "1.4.192.0.2.9"}.on(int(n))
		}
		a := box(t, "a", port(1), port(2))
		wantLinks(t, pair(a), "a:e1 b:e1", "a:e2 b:e2")
		polled := device(t, "hill", system("other"), chassis(mac(5, 0)), ports("e1", "e2"), octets(at(ifEntry, 6, 1), mac('b', 1)), octets(at(ifEntry, 6, 2), mac('b', 2)))
		wantLinks(t, pair(a, polled), "a:e1 hill:e1", "a:e2 hill:e2")
	})
	t.Run("one id for all ports", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", from("b", "lan").on(1), from("b", "lan").on(2))), "a:e1 b:lan (to e1)", "a:e2 b:lan (to e2)")
	})
	t.Run("a name that could be two devices is reported", func(t *testing.T) {
		p := pair(box(t, "a", cdp(1, 1, "sw", "e1")), device(t, "north", system("sw.north"), ports("e1")), device(t, "south", system("sw.south"), ports("e1")))
		if wantLinks(t, p); !p.Verdicts[0].Unclear {
			t.Errorf("got %+v", p.Verdicts[0])
		}
	})
	t.Run("unless one of them hears back", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a", cdp(1, 1, "sw", "e1")), device(t, "north", system("sw"), ports("e1")),
			device(t, "south", system("sw"), ports("e1"), cdp(1, 1, "a", "e1"))), "a:e1 south:e1")
	})
	t.Run("a neighbour turns out to be a polled device", func(t *testing.T) {
		b := box(t, "b")
		b.ID = "hill"
		if same := pair(b, collector.Device{ID: "b", Overheard: true, Chassis: []string{b.Inventory.Chassis}}).Same; same["b"] != "hill" {
			t.Errorf("got %v", same)
		}
	})
}

func TestWhatCounts(t *testing.T) {
	as := func(id, roles string) remote {
		return remote{name: id, chassis: mac(id[0], 0), port: "e1", roles: roles}
	}
	devices := []collector.Device{
		box(t, "a", iface(4, "Management1", ethernet), iface(5, "e5", ethernet), iface(6, "e6", ethernet), iface(7, "e7", ethernet),
			as("phone", phone).on(1), as("host", host).on(2), as("k", host).on(3), as("oob", router).on(4),
			from("m", "mgmt0").on(5), as("router", router).on(6), from("a", "e6").on(7)),
		box(t, "k"),
	}
	wantLinks(t, pair(devices...), "a:e3 k:e1", "a:e6 router:e1")
	wantLinks(t, collector.Pair(devices, collector.Rules{Include: []string{"H*T", "*:management*", "router"}, Ignore: []string{"k:e1", "02:72:*"}}),
		"a:Management1 oob:e1", "a:e2 host:e1")
	wantLinks(t, collector.Pair(devices, collector.Rules{Ignore: []string{"a*"}}), "a:e3 k:e1", "a:e6 router:e1")
}

func TestSharedSegments(t *testing.T) {
	const id = "segment@a:e1"
	member := func(end string) string { return end + " " + id + ":" + end }
	b, c := box(t, "b", from("a", "e1").on(1)), box(t, "c", from("a", "e1").on(1))
	sector := pair(box(t, "a", from("b", "e1").also(1, 1), from("c", "e1").also(1, 2)), b, c)
	wantLinks(t, sector, member("a:e1"), member("b:e1"), member("c:e1"))

	t.Run("the access point lists nobody", func(t *testing.T) {
		wantLinks(t, pair(box(t, "a"), b, c), member("a:e1"), member("b:e1"), member("c:e1"))
	})
	t.Run("it outlasts a member's failure", func(t *testing.T) {
		left := []collector.Device{box(t, "a", from("b", "e1").on(1)), b}
		wantLinks(t, collector.Pair(left, collector.Rules{Segments: sector.Segments}), member("a:e1"), member("b:e1"))
	})
	t.Run("a member's port is recabled", func(t *testing.T) {
		moved := []collector.Device{box(t, "b", from("d", "e1").on(1))}
		wantLinks(t, collector.Pair(moved, collector.Rules{Segments: sector.Segments}), "b:e1 d:e1")
	})
	t.Run("CDP through a switch that speaks LLDP is none", func(t *testing.T) {
		wantLinks(t, pair(
			box(t, "a", from("s", "e1").on(1), cdp(1, 1, "b", "e1")),
			box(t, "b", from("s", "e2").on(1), cdp(1, 1, "a", "e1")),
			box(t, "s", from("a", "e1").on(1), from("b", "e1").on(2))), "a:e1 s:e1", "b:e1 s:e2")
	})
}

// randomNetwork cables devices at random, and has each cable heard from one end
// or both, in one of several styles. It returns the devices and the true links.
func randomNetwork(random *rand.Rand, n, cables int) (devices []collector.Device, links []string) {
	for i := range n {
		name := fmt.Sprint("r", i)
		devices = append(devices, collector.Device{ID: name, Inventory: &collector.Inventory{Name: name, Chassis: "chassis-" + name}})
	}
	plug := func(inv *collector.Inventory) collector.Interface {
		index := len(inv.Interfaces) + 1
		i := collector.Interface{Index: index, Name: fmt.Sprint("Gi0/", index), Description: fmt.Sprint("GigabitEthernet0/", index), Type: ethernet}
		inv.Interfaces = append(inv.Interfaces, i)
		return i
	}
	hear := func(inv *collector.Inventory, on collector.Interface, far *collector.Inventory, port collector.Interface) {
		heard := collector.Neighbor{LocalPort: on.Name, Name: far.Name, Chassis: far.Chassis}
		heard.Port = []string{port.Name, port.Description, fmt.Sprint(port.Index)}[random.IntN(3)]
		switch random.IntN(3) {
		case 0:
			heard.Name = "factory"
		case 1:
			heard.Name, heard.Chassis = strings.ToUpper(far.Name)+".example.net", ""
		}
		inv.Neighbors = append(inv.Neighbors, heard)
	}
	for range cables {
		i := random.IntN(n)
		a, b := devices[i].Inventory, devices[(i+1+random.IntN(n-1))%n].Inventory
		portA, portB := plug(a), plug(b)
		if hear(a, portA, b, portB); random.IntN(4) > 0 {
			hear(b, portB, a, portA)
		}
		if a.Name > b.Name {
			a, b, portA, portB = b, a, portB, portA
		}
		links = append(links, a.Name+":"+portA.Name+" "+b.Name+":"+portB.Name)
	}
	slices.Sort(links)
	return devices, links
}

func TestPairRecoversRandomNetworks(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 0))
		devices, links := randomNetwork(random, 2+random.IntN(10), 1+random.IntN(25))
		if wantLinks(t, pair(devices...), links...); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func BenchmarkPair(b *testing.B) {
	run := func(name string, devices []collector.Device) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				pair(devices...)
			}
		})
	}
	for _, n := range []int{50, 500} {
		devices, _ := randomNetwork(rand.New(rand.NewPCG(1, 0)), n, 2*n)
		run(fmt.Sprint("devices=", n), devices)
	}
	// The most that one device can bring: as many interfaces and neighbours as are
	// read, crowded onto few ports and few names.
	lines := []string{system("sw")}
	for i := range 8000 {
		lines = append(lines, iface(i+1, fmt.Sprint("e", i), ethernet))
	}
	for i := range 1024 {
		lines = append(lines, remote{name: fmt.Sprint("n", i%16), chassis: mac(byte(i/256), byte(i)), port: "p"}.also(1+i/64, i))
	}
	run("hostile", []collector.Device{{ID: "sw", Inventory: discover(b, clientWith(b, serve(b, lines...).Addr(), "2c"))}})
}
