package monitor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/store"
)

// survey builds one from links such as "a:1 b:2". Nodes a to d are polled, one that begins
// with "seg" is a segment, a "?" marks an unverified port and a "!" a declared link.
func survey(links ...string) *observe.Survey {
	s := &observe.Survey{}
	for _, id := range []string{"a", "b", "c", "d"} {
		s.Devices = append(s.Devices, observe.Device{ID: id, Polled: true, Configured: true})
	}
	end := func(text string) observe.Endpoint {
		text, unverified := strings.CutSuffix(text, "?")
		id, port, _ := strings.Cut(text, ":")
		if !slices.ContainsFunc(s.Devices, func(d observe.Device) bool { return d.ID == id }) {
			s.Devices = append(s.Devices, observe.Device{ID: id, Junction: strings.HasPrefix(id, "seg")})
		}
		return observe.Endpoint{Device: id, Port: port, Unverified: unverified}
	}
	declared := observe.Batch{Kind: source.ConfigKind, Complete: true}
	heard := observe.Batch{Kind: source.PairingKind, Complete: true}
	for _, link := range links {
		link, isDeclared := strings.CutPrefix(link, "!")
		a, b, _ := strings.Cut(link, " ")
		seen := observe.Observation{Near: end(a), Far: end(b)}
		if isDeclared {
			declared.Seen = append(declared.Seen, seen)
		} else {
			heard.Seen = append(heard.Seen, seen)
		}
	}
	s.Batches = []observe.Batch{declared, heard}
	return s
}

func renaming(from, to string, s *observe.Survey) *observe.Survey {
	s.Renamed = []observe.Rename{{From: from, To: to}}
	return s
}

// refuting has a survey refute some links.
func refuting(s *observe.Survey, links ...string) *observe.Survey {
	s.Batches[1].Refuted = survey(links...).Batches[1].Seen
	return s
}

// portReading returns a poll that finds some ports of a device all in one state.
func portReading(device string, at time.Duration, state observe.State, ports ...string) *observe.Reading {
	batch := observe.Batch{Kind: source.PortKind, Complete: true}
	for _, port := range ports {
		batch.Seen = append(batch.Seen, observe.Observation{Near: observe.Endpoint{Port: port}, State: state})
	}
	return &observe.Reading{Device: device, Began: at, Ended: at, Batches: []observe.Batch{batch}}
}

// newCore returns a core with the daemon's sources, whose store holds only some evidence.
func newCore(tb testing.TB, settings monitor.Settings, stored salvaged) *core.Core {
	tb.Helper()
	settings.Sources = append(source.Kinds(source.All()), settings.Sources...)
	c, err := core.New(core.Settings{Settings: settings}, stored, store.Instant{})
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func view(c *core.Core) *model.View {
	c.Refresh()
	return c.Settle().State.View
}

// watch polls every port as up for a while, so that each link has a history.
func watch(c *core.Core) {
	watched := c.Settle().Watch
	for now := time.Second; now < 30*time.Second; now += 10 * time.Second {
		c.Advance(store.Instant{Mono: now})
		for id, ports := range watched {
			c.Read(portReading(id, now, observe.Up, ports...))
		}
	}
	c.Settle()
}

func TestALinksHistoryFollowsItsPorts(t *testing.T) {
	segment := func() *observe.Survey { return survey("a:1 seg:a:1", "b:1 seg:b:1", "c:1 seg:c:1") }
	tests := []struct {
		name          string
		first, second *observe.Survey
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
		{"an unverified name does not respell it", survey("a:1 b:gig1"), survey("a:1 b:Gi1?"), []string{"a:1--b:gig1"}},
		{"one port id on all of a switch's ports", survey("a:1 x:mac?", "b:1 x:mac?"), survey("a:1 x:mac?"), []string{"a:1--x:mac", "b:1--x:mac"}},
		{"a neighbour gets its name", survey("a:1 x:1?"), renaming("x", "y", survey("a:1 y:1?")), []string{"a:1--y:1"}},
		{"a neighbour is a polled device", survey("a:1 x:p?"), renaming("x", "b", survey("a:1 b:1")), []string{"a:1--b:1"}},
		{"it was known twice", survey("a:1 x:p?", "a:1? b:1"), renaming("x", "b", survey("a:1 b:1")), []string{"a:1--b:1"}},
		{"a segment loses a member", segment(), survey("a:1 b:1"), []string{"a:1--seg", "b:1--seg", "c:1--seg"}},
		{"a segment changes its id", segment(), survey("b:1 seg2:b:1", "c:1 seg2:c:1", "d:1 seg2:d:1"), []string{"a:1--seg2", "b:1--seg2", "c:1--seg2", "+d:1--seg2"}},
		{"a member leaves a segment", segment(), survey("a:1 d:1"), []string{"+a:1--d:1", "b:1--seg", "c:1--seg"}},
		{"a VLAN was no cable", survey("a:1 b:1", "a:v c:v"), refuting(survey(), "a:v c:v"), []string{"a:1--b:1"}},
		{"a segment was a forwarder", segment(), refuting(survey("a:1 b:1"), "a:1 seg", "b:1 seg", "c:1 seg"), []string{"a:1--b:1"}},
		{"an aggregate loses a member", survey("a:bond0 b:1", "a:bond0 b:2"), survey("a:bond0 b:1"), []string{"a:bond0--b:1", "a:bond0--b:2"}},
		{"a hub's tunnels share a port", survey("!a:wg b:wg"), survey("!a:wg b:wg", "!a:wg c:wg"), []string{"a:wg--b:wg", "+a:wg--c:wg"}},
		{"no longer declared", survey("!a:wg b:wg", "a:1 b:1"), survey("a:1 b:1"), []string{"a:1--b:1"}},
		{"two with the same ends", survey("!a:wg x", "!a:wg x"), survey("!a:wg x", "!a:wg x"), []string{"a:wg--x", "a:wg--x~2"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := newCore(t, monitor.Settings{}, nil)
			m.Survey(test.first)
			watch(m)
			imported := map[store.Subject]estimator.Evidence{}
			for _, l := range view(m).Links {
				imported[store.Subject{Kind: store.Link, ID: l.ID}] = estimator.Evidence{Observed: 1}
			}
			m.SetImported(imported, view(m))
			m.Survey(test.second)
			var got []string
			for _, l := range view(m).Links {
				if (l.Imported.ObservedSeconds == 1) != (l.Evidence.Observed > 0) {
					t.Errorf("what was imported of %s has parted from what was watched", l.ID)
				}
				if l.Evidence.Observed == 0 {
					l.ID = "+" + l.ID
				}
				got = append(got, l.ID)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Error(diff)
			}
			version := view(m).Version
			test.second.Renamed = nil
			if m.Survey(test.second); view(m).Version != version {
				t.Error("the same survey again changed something")
			}
		})
	}
}

func TestOfALinkThatWasKnownTwiceTheImportedYearsAreKept(t *testing.T) {
	for twin := range 2 {
		m := newCore(t, monitor.Settings{}, nil)
		m.Survey(survey("a:1 hill:p?", "a:1? b:1"))
		watch(m)
		before := view(m)
		subject := store.Subject{Kind: store.Link, ID: before.Links[twin].ID}
		m.SetImported(map[store.Subject]estimator.Evidence{subject: {Failures: 7, Observed: 1e8}}, before)
		m.Survey(renaming("hill", "b", survey("a:1 b:1")))
		if links := view(m).Links; len(links) != 1 || links[0].Total().Failures != 7 {
			t.Errorf("imported as %s, it is now %+v", subject.ID, links[0])
		}
	}
}

func TestSubjectsAreFoundByAnyOfTheirNames(t *testing.T) {
	m := newCore(t, monitor.Settings{}, nil)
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
	m := newCore(t, monitor.Settings{
		Priors: map[estimator.Kind]estimator.Prior{estimator.Radio: {MTTR: time.Minute}},
		Links:  []monitor.Declaration{{Ends: [2]observe.Endpoint{{Name: "b", Port: "1"}, {Name: "a"}}, Kind: estimator.Radio, Prior: estimator.Prior{MTBF: time.Hour}}},
	}, nil)
	m.Survey(survey("a:1 b:1", "a:2 b:2"))
	links := view(m).Links
	if want := (estimator.Prior{MTBF: time.Hour, MTTR: time.Minute}); links[0].Prior != want || links[1].Prior != estimator.Other.Prior() {
		t.Errorf("priors are %v and %v", links[0].Prior, links[1].Prior)
	}
}

// salvaged is a store that has lost its records, and kept this evidence.
type salvaged map[store.Subject]estimator.Evidence

func (salvaged) Records(string) []store.Record                    { return nil }
func (salvaged) LastSeq() uint64                                  { return 0 }
func (s salvaged) Evidence() map[store.Subject]estimator.Evidence { return s }

func (salvaged) ImportedEvidence() map[store.Subject]estimator.Evidence { return nil }

func TestEvidenceOutlivesALostRecord(t *testing.T) {
	m := newCore(t, monitor.Settings{}, salvaged{{Kind: store.Link, ID: "a:1--b:1"}: {Failures: 7}})
	m.Survey(survey("a:1 b:1", "a:2 b:2"))
	if links := view(m).Links; links[0].Evidence.Failures != 7 || links[1].Evidence.Failures != 0 {
		t.Errorf("links are %+v", links)
	}
}

func TestHistoryHearsWhatCutASiteOff(t *testing.T) {
	m := newCore(t, monitor.Settings{}, nil)
	m.Survey(survey("a:1 x:1?", "x:2? c:1"))
	watch(m)
	m.Read(portReading("a", time.Minute, observe.Down, "1"))
	causes := map[string][]string{}
	for _, tr := range m.Settle().Change.Transitions {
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
			m := newCore(b, monitor.Settings{}, nil)
			m.Survey(ringSurvey(devices))
			watch(m)
			r := portReading("0", time.Minute, observe.Up, "left", "right")
			b.ReportAllocs()
			for b.Loop() {
				r.Began += time.Second
				r.Ended = r.Began
				m.Read(r)
				m.Settle()
			}
		})
	}
}

// BenchmarkView is the work that follows each change of state.
func BenchmarkView(b *testing.B) {
	for _, devices := range []int{100, 10_000} {
		b.Run(fmt.Sprint(devices, "devices"), func(b *testing.B) {
			m := newCore(b, monitor.Settings{}, nil)
			m.Survey(ringSurvey(devices))
			watch(m)
			for b.Loop() {
				view(m)
			}
		})
	}
}

func ringSurvey(devices int) *observe.Survey {
	s := &observe.Survey{}
	heard := observe.Batch{Kind: source.PairingKind, Complete: true}
	for i := range devices {
		id, next := fmt.Sprint(i), fmt.Sprint((i+1)%devices)
		s.Devices = append(s.Devices, observe.Device{ID: id, Polled: true})
		heard.Seen = append(heard.Seen, observe.Observation{
			Near: observe.Endpoint{Device: id, Port: "right"},
			Far:  observe.Endpoint{Device: next, Port: "left"},
		})
	}
	s.Batches = []observe.Batch{heard}
	return s
}
