package registry

import (
	"slices"
	"strings"
	"testing"
)

// In these cases the addresses are A and B.
var identityCases = []struct {
	name, agents string
	play         func(f *fixture)
	ids, renamed string
}{
	{"no answer yet", "A B=hill", func(*fixture) {}, "A hill", ""},
	{"a first answer", "A", func(f *fixture) { f.answer("A", "r1", "c1") }, "r1", "A>r1"},
	{"no name of its own", "A", func(f *fixture) { f.answer("A", "", "c1") }, "A", ""},
	{"a configured name stands", "A=hill", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("A", "r2", "c2")
	}, "hill", ""},
	{"a name is configured later", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("A=hill")
	}, "hill", "A>r1 r1>hill"},
	{"a name and a new address together", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("B=hill")
		f.answer("B", "r1", "c1")
	}, "hill", "A>r1 r1>hill"},
	{"a configured name is taken from its holder", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("A", "B=r1")
	}, "A r1", "A>r1"},
	{"silent after a restart", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("A")
	}, "r1", "A>r1"},
	{"moved to another address", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("B")
		f.answer("B", "r1", "c1")
	}, "r1", "A>r1 B>r1"},
	{"moved and renamed", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.restart("B")
		f.answer("B", "r2", "c1")
	}, "r1", "A>r1 B>r1"},
	{"swapped addresses", "A B", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r2", "c2")
		f.answer("A", "r2", "c2")
		f.answer("B", "r1", "c1")
		f.answer("A", "r2", "c2") // the next survey tries again
	}, "r2 r1", "A>r1 B>r2"},
	{"renamed", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("A", "r1.example.net", "c1")
	}, "r1.example.net", "A>r1 r1>r1.example.net"},
	{"replaced hardware", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("A", "r1", "c2")
	}, "r1", "A>r1"},
	{"a different device at the address", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("A", "r2", "c2")
	}, "r2", "A>r1"},
	{"one device at two addresses", "A B", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r1", "c1")
	}, "r1 -(r1)", "A>r1 B>r1"},
	{"the named address of two stands for it", "A B=hill", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r1", "c1")
	}, "-(hill) hill", "A>r1 r1>hill"},
	{"one device under two configured names", "A=hill B=dale", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r1", "c1")
	}, "hill dale(hill)", ""},
	{"the second address takes over from a silent one", "A B", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.at("A").Silent = true
		f.answer("B", "r1", "c1")
	}, "-(r1) r1", "A>r1 B>r1"},
	{"clones", "A B", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r2", "c1")
	}, "r1 r2", "A>r1 B>r2"},
	{"namesakes", "A B", func(f *fixture) {
		f.answer("A", "ubnt", "c1")
		f.answer("B", "ubnt", "c2")
	}, "ubnt ubnt@c2", "A>ubnt B>ubnt@c2"},
	{"bare namesakes that are both configured", "A B", func(f *fixture) {
		f.answer("A", "ubnt", "")
		f.answer("B", "ubnt", "")
	}, "ubnt ubnt@B", "A>ubnt B>ubnt@B"},
	{"a bare agent is crawled at its second address", "A", func(f *fixture) {
		f.answer("A", "r1", "")
		f.answer("B", "r1", "")
	}, "r1 -(r1)", "A>r1"},
	{"a lost LLDP agent, and then a move", "A", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answerWith("A", Answer{Name: "r1", EthernetMAC: "m1"})
		f.restart("B")
		f.answer("B", "r2", "c1")
	}, "r1", "A>r1 B>r1"},
	{"known by its first port", "A", func(f *fixture) {
		f.answerWith("A", Answer{Name: "r1", EthernetMAC: "m1"})
		f.answerWith("A", Answer{Name: "r2", EthernetMAC: "m1"})
	}, "r2", "A>r1 r1>r2"},
	{"a neighbour turns out to be polled", "A", func(f *fixture) {
		f.NoteDevice("r1", "r1", []string{"m1"})
		f.answerWith("A", Answer{Name: "r1", Chassis: "c1", PortMACs: []string{"m1"}})
	}, "r1", "A>r1"},
	{"a neighbour is only a namesake", "A", func(f *fixture) {
		f.NoteDevice("r1", "r1", []string{"c2"})
		f.answer("A", "r1", "c1")
	}, "r1@c1", "A>r1@c1"},
	{"the crawl finds a host", "", func(f *fixture) { f.answerWith("A", Answer{Name: "pc", Chassis: "c1"}) }, "-", ""},
	{"a configured address supersedes a crawled one", "B", func(f *fixture) {
		f.answer("A", "r1", "c1")
		f.answer("B", "r1", "c1")
	}, "r1", "B>r1"},
}

func TestIdentity(t *testing.T) {
	for _, test := range identityCases {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, strings.Fields(test.agents)...)
			test.play(f)
			f.expect("ids", f.ids(), test.ids)
			f.expect("renames", f.renamed(), test.renamed)
		})
	}
}

func TestCrawledAddressIsDroppedWhenAnotherDeviceHasIt(t *testing.T) {
	f := newFixture(t)
	f.answer("A", "r1", "c1")
	f.answer("B", "r2", "c2")
	f.answer("A", "r3", "c3")
	f.restart()
	f.expect("addresses of r2 and r3", strings.Join(f.CrawledAddresses(), " "), "B A")
}

func TestWatchedPortsFollowARenameAndAMerge(t *testing.T) {
	f := newFixture(t, "A")
	f.answer("A", "r1", "c1")
	f.NoteDevice("heard", "", []string{"m1"})
	f.Watch(map[string][]string{"r1": {"e1"}, "heard": {"e2"}})
	f.answer("A", "r2", "c1")
	f.MergeNeighbor("heard", "r2")
	ports := slices.Sorted(slices.Values(f.at("A").WatchedPorts()))
	f.expect("ports", strings.Join(ports, " "), "e1 e2")
	f.expect("remembered", f.remembered(), "r2")
}

func TestPrune(t *testing.T) {
	f := newFixture(t, "A")
	f.answer("A", "polled", "c1")
	for _, id := range []string{"gone", "seen", "watched"} {
		f.NoteDevice(id, id, nil)
	}
	f.Prune(nil)
	f.expect("before any watch", f.remembered(), "gone polled seen watched")
	f.Watch(map[string][]string{"watched": nil})
	f.Prune(map[string]bool{"seen": true})
	f.expect("after it", f.remembered(), "polled seen watched")
}
