package registry

import (
	"slices"
	"strings"
	"testing"
)

// In these cases the addresses are A and B.
var identityCases = []struct {
	name, agents string
	play         func(s *scene)
	ids, renamed string
}{
	{"no answer yet", "A B=hill", func(*scene) {}, "A hill", ""},
	{"a first answer", "A", func(s *scene) { s.answer("A", "r1", "c1") }, "r1", "A>r1"},
	{"no name of its own", "A", func(s *scene) { s.answer("A", "", "c1") }, "A", ""},
	{"a configured name stands", "A=hill", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("A", "r2", "c2")
	}, "hill", ""},
	{"a name is configured later", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("A=hill")
	}, "hill", "A>r1 r1>hill"},
	{"a name and a new address together", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("B=hill")
		s.answer("B", "r1", "c1")
	}, "hill", "A>r1 r1>hill"},
	{"a configured name is taken from its holder", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("A", "B=r1")
	}, "A r1", "A>r1"},
	{"silent after a restart", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("A")
	}, "r1", "A>r1"},
	{"moved to another address", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("B")
		s.answer("B", "r1", "c1")
	}, "r1", "A>r1 B>r1"},
	{"moved and renamed", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.restart("B")
		s.answer("B", "r2", "c1")
	}, "r1", "A>r1 B>r1"},
	{"swapped addresses", "A B", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r2", "c2")
		s.answer("A", "r2", "c2")
		s.answer("B", "r1", "c1")
		s.answer("A", "r2", "c2") // the next survey tries again
	}, "r2 r1", "A>r1 B>r2"},
	{"renamed", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("A", "r1.example.net", "c1")
	}, "r1.example.net", "A>r1 r1>r1.example.net"},
	{"replaced hardware", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("A", "r1", "c2")
	}, "r1", "A>r1"},
	{"a different device at the address", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("A", "r2", "c2")
	}, "r2", "A>r1"},
	{"one device at two addresses", "A B", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r1", "c1")
	}, "r1 -(r1)", "A>r1 B>r1"},
	{"the named address of two stands for it", "A B=hill", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r1", "c1")
	}, "-(hill) hill", "A>r1 r1>hill"},
	{"one device under two configured names", "A=hill B=dale", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r1", "c1")
	}, "hill dale(hill)", ""},
	{"the second address takes over from a silent one", "A B", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.at("A").Silent = true
		s.answer("B", "r1", "c1")
	}, "-(r1) r1", "A>r1 B>r1"},
	{"clones", "A B", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r2", "c1")
	}, "r1 r2", "A>r1 B>r2"},
	{"namesakes", "A B", func(s *scene) {
		s.answer("A", "ubnt", "c1")
		s.answer("B", "ubnt", "c2")
	}, "ubnt ubnt@c2", "A>ubnt B>ubnt@c2"},
	{"bare namesakes that are both configured", "A B", func(s *scene) {
		s.answer("A", "ubnt", "")
		s.answer("B", "ubnt", "")
	}, "ubnt ubnt@B", "A>ubnt B>ubnt@B"},
	{"a bare agent is crawled at its second address", "A", func(s *scene) {
		s.answer("A", "r1", "")
		s.answer("B", "r1", "")
	}, "r1 -(r1)", "A>r1"},
	{"a lost LLDP agent, and then a move", "A", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answerWith("A", Answer{Name: "r1", EthernetMAC: "m1"})
		s.restart("B")
		s.answer("B", "r2", "c1")
	}, "r1", "A>r1 B>r1"},
	{"known by its first port", "A", func(s *scene) {
		s.answerWith("A", Answer{Name: "r1", EthernetMAC: "m1"})
		s.answerWith("A", Answer{Name: "r2", EthernetMAC: "m1"})
	}, "r2", "A>r1 r1>r2"},
	{"a neighbour turns out to be polled", "A", func(s *scene) {
		s.NoteDevice("r1", "r1", []string{"m1"})
		s.answerWith("A", Answer{Name: "r1", Chassis: "c1", PortMACs: []string{"m1"}})
	}, "r1", "A>r1"},
	{"a neighbour is only a namesake", "A", func(s *scene) {
		s.NoteDevice("r1", "r1", []string{"c2"})
		s.answer("A", "r1", "c1")
	}, "r1@c1", "A>r1@c1"},
	{"the crawl finds a host", "", func(s *scene) { s.answerWith("A", Answer{Name: "pc", Chassis: "c1"}) }, "-", ""},
	{"a configured address supersedes a crawled one", "B", func(s *scene) {
		s.answer("A", "r1", "c1")
		s.answer("B", "r1", "c1")
	}, "r1", "B>r1"},
}

func TestIdentity(t *testing.T) {
	for _, test := range identityCases {
		t.Run(test.name, func(t *testing.T) {
			s := newScene(t, strings.Fields(test.agents)...)
			test.play(s)
			s.expect("ids", s.ids(), test.ids)
			s.expect("renames", s.renamed(), test.renamed)
		})
	}
}

func TestCrawledAddressIsDroppedWhenAnotherDeviceHasIt(t *testing.T) {
	s := newScene(t)
	s.answer("A", "r1", "c1")
	s.answer("B", "r2", "c2")
	s.answer("A", "r3", "c3")
	s.restart()
	s.expect("addresses of r2 and r3", strings.Join(s.CrawledAddresses(), " "), "B A")
}

func TestWatchedPortsFollowARenameAndAMerge(t *testing.T) {
	s := newScene(t, "A")
	s.answer("A", "r1", "c1")
	s.NoteDevice("heard", "", []string{"m1"})
	s.Watch(map[string][]string{"r1": {"e1"}, "heard": {"e2"}})
	s.answer("A", "r2", "c1")
	s.MergeNeighbor("heard", "r2")
	ports := slices.Sorted(slices.Values(s.at("A").WatchedPorts()))
	s.expect("ports", strings.Join(ports, " "), "e1 e2")
	s.expect("remembered", s.remembered(), "r2")
}

func TestPrune(t *testing.T) {
	s := newScene(t, "A")
	s.answer("A", "polled", "c1")
	for _, id := range []string{"gone", "seen", "watched"} {
		s.NoteDevice(id, id, nil)
	}
	s.Prune(nil)
	s.expect("before any watch", s.remembered(), "gone polled seen watched")
	s.Watch(map[string][]string{"watched": nil})
	s.Prune(map[string]bool{"seen": true})
	s.expect("after it", s.remembered(), "polled seen watched")
}
