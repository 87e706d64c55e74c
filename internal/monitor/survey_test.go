package monitor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/store"
)

// survey builds one from links such as "a:1 b:2". Nodes a to d are polled, one
// that begins with "seg" is a segment, a "?" marks hearsay and a "!" a declared link.
func survey(links ...string) *monitor.SeenSurvey {
	s := &monitor.SeenSurvey{}
	for _, id := range []string{"a", "b", "c", "d"} {
		s.Nodes = append(s.Nodes, monitor.SeenNode{ID: id, Polled: true, Configured: true})
	}
	end := func(text string) monitor.SeenEnd {
		text, hearsay := strings.CutSuffix(text, "?")
		node, port, _ := strings.Cut(text, ":")
		if !slices.ContainsFunc(s.Nodes, func(n monitor.SeenNode) bool { return n.ID == node }) {
			s.Nodes = append(s.Nodes, monitor.SeenNode{ID: node, Junction: strings.HasPrefix(node, "seg")})
		}
		return monitor.SeenEnd{Node: node, Port: port, Hearsay: hearsay}
	}
	for _, link := range links {
		link, static := strings.CutPrefix(link, "!")
		a, b, _ := strings.Cut(link, " ")
		s.Links = append(s.Links, monitor.SeenLink{A: end(a), B: end(b), Static: static})
	}
	return s
}

func renaming(from, to string, s *monitor.SeenSurvey) *monitor.SeenSurvey {
	s.Renamed = []monitor.SeenRename{{From: from, To: to}}
	return s
}

// watch polls every port as up for a while, so that each link has a history.
func watch(m *monitor.Monitor) {
	for now := time.Second; now < 30*time.Second; now += 10 * time.Second {
		m.Advance(store.Instant{Mono: now})
		for id, ports := range m.Watched() {
			r := monitor.Reading{Device: id, Began: now, Ended: now}
			for _, port := range ports {
				r.Ports = append(r.Ports, collector.PortStatus{Name: port, State: collector.Up})
			}
			m.Read(r)
		}
	}
	m.Drain()
}

func TestALinksHistoryFollowsItsPorts(t *testing.T) {
	segment := func() *monitor.SeenSurvey { return survey("a:1 seg:a:1", "b:1 seg:b:1", "c:1 seg:c:1") }
	tests := []struct {
		name          string
		first, second *monitor.SeenSurvey
		// want are the links' ids, with a "+" before those that have no history.
		want []string
	}{
		{"LLDP forgets it", survey("a:1 b:1"), survey(), []string{"a:1--b:1"}},
		{"seen from the other end", survey("a:1 b:1"), survey("b:1 a:1"), []string{"a:1--b:1"}},
		{"a parallel cable", survey("a:1 b:1"), survey("a:2 b:2"), []string{"a:1--b:1", "+a:2--b:2"}},
		{"recabled to another device", survey("a:1 b:1"), survey("a:1 c:1"), []string{"+a:1--c:1"}},
		{"recabled to another port", survey("a:1 b:1"), survey("a:1 b:2"), []string{"+a:1--b:2"}},
		{"cables swapped", survey("a:1 b:1", "a:2 b:2"), survey("a:1 b:2", "a:2 b:1"), []string{"+a:1--b:2", "+a:2--b:1"}},
		{"the far end spells its port", survey("a:1 b:Gi1?"), survey("a:1 b:gig1"), []string{"a:1--b:gig1"}},
		{"hearsay does not respell it", survey("a:1 b:gig1"), survey("a:1 b:Gi1?"), []string{"a:1--b:gig1"}},
		{"one port id on all of a switch's ports", survey("a:1 x:mac?", "b:1 x:mac?"), survey("a:1 x:mac?"), []string{"a:1--x:mac", "b:1--x:mac"}},
		{"a neighbour gets its name", survey("a:1 x:1?"), renaming("x", "y", survey("a:1 y:1?")), []string{"a:1--y:1"}},
		{"a neighbour is a polled device", survey("a:1 x:p?"), renaming("x", "b", survey("a:1 b:1")), []string{"a:1--b:1"}},
		{"it was known twice", survey("a:1 x:p?", "a:1? b:1"), renaming("x", "b", survey("a:1 b:1")), []string{"a:1--b:1"}},
		{"a segment loses a member", segment(), survey("a:1 b:1"), []string{"a:1--seg", "b:1--seg", "c:1--seg"}},
		{"a segment changes its id", segment(), survey("b:1 seg2:b:1", "c:1 seg2:c:1", "d:1 seg2:d:1"), []string{"a:1--seg2", "b:1--seg2", "c:1--seg2", "+d:1--seg2"}},
		{"a member leaves a segment", segment(), survey("a:1 d:1"), []string{"+a:1--d:1", "b:1--seg", "c:1--seg"}},
		{"a hub's tunnels share a port", survey("!a:wg b:wg"), survey("!a:wg b:wg", "!a:wg c:wg"), []string{"a:wg--b:wg", "+a:wg--c:wg"}},
		{"no longer declared", survey("!a:wg b:wg", "a:1 b:1"), survey("a:1 b:1"), []string{"a:1--b:1"}},
		{"two with the same ends", survey("!a:wg x", "!a:wg x"), survey("!a:wg x", "!a:wg x"), []string{"a:wg--x", "a:wg--x~2"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := monitor.New(monitor.Settings{}, store.Instant{})
			m.Survey(test.first)
			watch(m)
			m.Survey(test.second)
			var got []string
			for _, l := range m.View().Links {
				if l.Evidence.Observed == 0 {
					l.ID = "+" + l.ID
				}
				got = append(got, l.ID)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Error(diff)
			}
			version := m.Version()
			test.second.Renamed = nil
			if m.Survey(test.second); m.Version() != version {
				t.Error("the same survey again changed something")
			}
		})
	}
}

func TestSubjectsAreFoundByAnyOfTheirNames(t *testing.T) {
	m := monitor.New(monitor.Settings{}, store.Instant{})
	m.Survey(survey("a:eth1 b:eth1", "a:eth2 b:eth2", "b:eth3 hilltop:eth1?"))
	for name, want := range map[string]string{
		"a": "a", "a:eth2": "a:eth2--b:eth2", "b:eth1--a:eth1": "a:eth1--b:eth1", "hilltop--b": "b:eth3--hilltop:eth1",
		"a--b": "could mean a:eth1--b:eth1 and a:eth2--b:eth2", "hiltop": `did you mean "hilltop"`, "": "no link or device",
	} {
		started, err := m.StartMaintenance(name, time.Hour)
		if err == nil && started.Subject != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %q, %v; want %q", name, started.Subject, err, want)
		}
	}
}

func TestPriorsGoFromTheLinkToItsKind(t *testing.T) {
	m := monitor.New(monitor.Settings{
		Priors: map[estimator.Kind]estimator.Prior{estimator.Radio: {MTTR: time.Minute}},
		Links:  []monitor.LinkSettings{{A: "b", APort: "1", B: "a", Kind: estimator.Radio, Prior: estimator.Prior{MTBF: time.Hour}}},
	}, store.Instant{})
	m.Survey(survey("a:1 b:1", "a:2 b:2"))
	links := m.View().Links
	if want := (estimator.Prior{MTBF: time.Hour, MTTR: time.Minute}); links[0].Prior != want || links[1].Prior != estimator.Other.Prior() {
		t.Errorf("priors are %v and %v", links[0].Prior, links[1].Prior)
	}
}

// salvaged is a store that has lost its records, and kept one link's evidence.
type salvaged estimator.Evidence

func (salvaged) Records(string) []store.Record { return nil }

func (s salvaged) Evidence() map[store.Subject]estimator.Evidence {
	return map[store.Subject]estimator.Evidence{{Kind: store.Link, ID: "a:1--b:1"}: estimator.Evidence(s)}
}

func TestEvidenceOutlivesALostRecord(t *testing.T) {
	m := monitor.New(monitor.Settings{}, store.Instant{})
	if err := m.Restore(salvaged{Failures: 7}); err != nil {
		t.Fatal(err)
	}
	m.Survey(survey("a:1 b:1", "a:2 b:2"))
	if links := m.View().Links; links[0].Evidence.Failures != 7 || links[1].Evidence.Failures != 0 {
		t.Errorf("links are %+v", links)
	}
}

func TestHistoryHearsWhatCutASiteOff(t *testing.T) {
	m := monitor.New(monitor.Settings{}, store.Instant{})
	m.Survey(survey("a:1 x:1?", "x:2? c:1"))
	watch(m)
	m.Read(monitor.Reading{Device: "a", Began: time.Minute, Status: collector.Status{Ports: []collector.PortStatus{{Name: "1", State: collector.Down}}}})
	m.View()
	causes := map[string][]string{}
	for _, tr := range m.Drain().Change.Transitions {
		if tr.Subject.Kind == store.Site && tr.State == store.Down {
			causes[tr.Subject.ID] = tr.Cause
		}
	}
	if diff := cmp.Diff(map[string][]string{"x": {"a:1--x:1"}, "c": {"a:1--x:1"}}, causes); diff != "" {
		t.Error(diff)
	}
}

// BenchmarkReading shows that a poll's cost does not grow with the network.
func BenchmarkReading(b *testing.B) {
	for _, devices := range []int{100, 10_000} {
		b.Run(fmt.Sprint(devices, "devices"), func(b *testing.B) {
			m := monitor.New(monitor.Settings{}, store.Instant{})
			m.Survey(ringSurvey(devices))
			watch(m)
			r := monitor.Reading{Device: "0", Began: time.Minute}
			r.Ports = []collector.PortStatus{{Name: "left", State: collector.Up}, {Name: "right", State: collector.Up}}
			b.ReportAllocs()
			for b.Loop() {
				r.Began += time.Second
				r.Ended = r.Began
				m.Read(r)
				m.Drain()
			}
		})
	}
}

// BenchmarkView is the work that follows each change of state.
func BenchmarkView(b *testing.B) {
	for _, devices := range []int{100, 10_000} {
		b.Run(fmt.Sprint(devices, "devices"), func(b *testing.B) {
			m := monitor.New(monitor.Settings{}, store.Instant{})
			m.Survey(ringSurvey(devices))
			watch(m)
			for b.Loop() {
				m.View()
			}
		})
	}
}

func ringSurvey(devices int) *monitor.SeenSurvey {
	s := &monitor.SeenSurvey{}
	for i := range devices {
		id, next := fmt.Sprint(i), fmt.Sprint((i+1)%devices)
		s.Nodes = append(s.Nodes, monitor.SeenNode{ID: id, Polled: true})
		s.Links = append(s.Links, monitor.SeenLink{A: monitor.SeenEnd{Node: id, Port: "right"}, B: monitor.SeenEnd{Node: next, Port: "left"}})
	}
	return s
}
