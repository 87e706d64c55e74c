package render

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/topology"
)

func drawn(t *testing.T, draw func(*Page)) string {
	t.Helper()
	var out strings.Builder
	page := NewPage(&out)
	draw(page)
	if err := page.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// inOrder checks that the parts appear one after another, whatever the padding.
func inOrder(t *testing.T, output string, parts ...string) {
	t.Helper()
	rest := strings.Join(strings.Fields(output), " ")
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of place in:\n%s", part, output)
		}
	}
}

func TestTableAlignsAndDisarms(t *testing.T) {
	table := NewTable("name", "unused", ">n")
	table.Row("東京", "", "1")
	table.Row("\x1b[2J", "", "1000")
	const want = "  name        n\n  東京        1\n  \\x1b[2J  1000\n"
	if got := drawn(t, func(p *Page) { p.Blank(); p.Table(table); p.Blank() }); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestNames(t *testing.T) {
	names := NewNames(&topology.Network{
		Nodes: []topology.Node{{ID: "1", Label: "Paris"}, {ID: "2", Label: "Paris"}, {ID: "3", Label: "Lyon"}},
		Links: []topology.Link{{ID: "1--3#2", A: 0, B: 2}, {ID: "trunk", A: 1, B: 2, APort: "e0", BPort: "e1"}},
	})
	for id, want := range map[string]string{"1--3#2": "Paris (1)--Lyon#2", "trunk": "trunk (Paris (2):e0--Lyon:e1)", "gone": "gone"} {
		if got := names.Link(id); got != want {
			t.Errorf("%s: got %q, want %q", id, got, want)
		}
	}
}

func TestApproximateFiguresSaySo(t *testing.T) {
	bounded := Precision{Method: connectivity.Bounded, Error: new(1e-5)}
	sampled := Precision{Method: connectivity.Bounded, Error: new(1.0), SamplingError: new(0.002)}
	asymptotic := Precision{Method: connectivity.Asymptotic}
	for got, want := range map[string]string{
		Precision{Method: connectivity.Exact}.Downtime(1e-3): "8.8 h",
		bounded.Downtime(1e-3):                               "~8.8 h",
		bounded.Downtime(0):                                  "at most 5.3 min",
		sampled.Downtime(1e-2):                               "~3.7 d",
		asymptotic.Probability(1e-3):                         "~0.001",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	inOrder(t, drawn(t, bounded.Explain), "Bounded, not exact", "1e-05")
	inOrder(t, drawn(t, Precision{Method: connectivity.Bounded, Error: new(1.0)}.Explain), "too loosely to rely on")
	inOrder(t, drawn(t, sampled.Explain), "Sampled, not exact", "99%", "0.002")
	inOrder(t, drawn(t, asymptotic.Explain), "Asymptotic, not exact")
}

func TestPairSummaryKeepsTheWorst(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		summary := PairSummary{Top: r.IntN(6)}
		var want []Pair
		for i := range r.IntN(60) {
			pair := Pair{A: fmt.Sprint(i), Figure: float64(r.IntN(21)) / 20}
			if summary.Add(pair); pair.Figure < 1 {
				want = append(want, pair)
			}
		}
		slices.SortStableFunc(want, func(a, b Pair) int { return cmp.Compare(b.Figure, a.Figure) })
		if summary.prune(); !slices.Equal(summary.worst, want[:min(len(want), summary.Top)]) {
			t.Fatalf("top %d: got %v of %v", summary.Top, summary.worst, want)
		}
	}
}

// chain is the status of core, hill and farm in a row, with all well.
func chain() *snapshot.Status {
	report := &connectivity.Report{
		Method: connectivity.Exact, Disconnection: 0.002,
		Sites: []connectivity.Site{{ID: "core"}, {ID: "hill", CutOff: 0.001}, {ID: "farm", CutOff: 0.002}},
		Links: []connectivity.Link{
			{ID: "hill:e2--farm:e1", Unavailability: 0.001, Impact: 1},
			{ID: "core:e1--hill:e1", Unavailability: 0.001, Impact: 2},
		},
		NarrowPlaces: []connectivity.NarrowPlace{{Links: []string{"core:e1--hill:e1"}, Probability: 0.001, Isolates: []string{"hill", "farm"}}},
	}
	s := &snapshot.Status{Name: "north", Time: time.Unix(1e9, 0), LongRun: report, Now: report, Links: []snapshot.Link{
		{ID: "core:e1--hill:e1", A: "core", APort: "e1", B: "hill", BPort: "e1", State: model.LinkUp},
		{ID: "hill:e2--farm:e1", A: "hill", APort: "e2", B: "farm", BPort: "e1", State: model.LinkUp, MostlyPrior: true},
	}}
	for _, id := range []string{"core", "hill", "farm"} {
		s.Sites = append(s.Sites, snapshot.Site{ID: id, State: model.SiteConnected, Gateway: id == "core"})
		s.Devices = append(s.Devices, snapshot.Device{ID: id, Polled: true, State: model.DeviceUp})
	}
	return s
}

func TestStatusWhenAllIsWell(t *testing.T) {
	inOrder(t, drawn(t, func(p *Page) { p.Status(chain(), 5) }),
		"north: all links up, no alerts", "3 of 3 devices answering", "could cut off hill and farm",
		"1 of 2 links (*) rest mostly on the prior",
		"Most exposed sites", "farm 18 h", "hill 8.8 h",
		"Links to worry about", "core:e1--hill:e1 8.8 h 18 h", "hill:e2--farm:e1 * 8.8 h",
		"Narrow places", "8.8 h core:e1--hill:e1 hill and farm")
}

func TestStatusLeadsWithWhatIsWrong(t *testing.T) {
	s := chain()
	s.Links[1].State, s.Links[1].Since = model.LinkDown, s.Time.Add(-5*time.Minute)
	s.Sites[2].State, s.Devices[2].State, s.Devices[2].Error = model.SiteCutOff, model.DeviceSilent, "timeout"
	s.Alerts = []model.Alert{{Severity: model.Critical, Time: s.Links[1].Since, Message: "farm is cut off."}}
	s.MQTT.Configured = true
	s.Now = &connectivity.Report{Method: connectivity.Exact, Disconnection: 1, Sites: []connectivity.Site{{ID: "hill", CutOff: 0.01}, {ID: "farm", CutOff: 1}}}
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }),
		"north: 1 site CUT OFF, 1 link down, 1 alert firing", "MQTT broker", "Cut off: farm", "critical 5.0 min farm is cut off.",
		"hill:e2--farm:e1 down 5.0 min", "with 1 link out", "usually", "hill 3.7 d 8.8 h")
}

func TestSilenceIsAFaultUnlessSomethingExplainsIt(t *testing.T) {
	s := chain()
	s.Links[1].State, s.Devices[2].State, s.Devices[2].Error = model.LinkUnknown, model.DeviceSilent, "timeout"
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }), "north: 1 device silent, 1 link in an unknown state", "farm timeout")

	s.Links[0].State, s.Links[0].ShutPort, s.Links[0].Since = model.LinkMaintenance, "core:e1", s.Time.Add(-5*time.Minute)
	s.Sites[1].State, s.Sites[2].State = model.SiteMaintenance, model.SiteMaintenance
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }), "north: no faults, 1 link in maintenance", "Shut ports", "core:e1 5.0 min core:e1--hill:e1")
}

func TestStatusSaysHowALinkIsKnownToBeDown(t *testing.T) {
	s := chain()
	s.Links[0].State = model.LinkDown
	s.Links[0].Reason = new("port")
	s.Links[1].State = model.LinkDown
	s.Links[1].Reason = new("ospf")
	s.Links[1].Loss = "OSPF lost its neighbour"
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }),
		"core:e1--hill:e1 down 0 a port is down", "hill:e2--farm:e1 down 0 OSPF lost its neighbour")
}

func TestStatusListsSignalsOnlyIfThereAreAny(t *testing.T) {
	s := chain()
	if got := drawn(t, func(p *Page) { p.Status(s, 5) }); strings.Contains(got, "signal") {
		t.Errorf("a network with no radios has:\n%s", got)
	}
	s.Links[0].Signal = new(-48.0)
	s.Links[1].Signal = new(-71.8)
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }), "Radio signals", "hill:e2--farm:e1 -72 dBm", "core:e1--hill:e1 -48 dBm")
}

func TestStatusBeforeThereIsAnythingToSay(t *testing.T) {
	inOrder(t, drawn(t, func(p *Page) { p.Status(&snapshot.Status{Name: "north"}, 5) }), "no links found yet")
	s := chain()
	s.Now, s.LongRun = nil, nil
	inOrder(t, drawn(t, func(p *Page) { p.Status(s, 5) }), "no figures of risk yet")
}

// screen is a terminal that a timer writes to.
type screen struct {
	mu   sync.Mutex
	text string
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.text += string(p)
	return len(p), nil
}

// lineAfter waits, and returns what is then on the line and whether anything was ever written.
func (s *screen) lineAfter(d time.Duration) (line string, used bool) {
	time.Sleep(d)
	s.mu.Lock()
	defer s.mu.Unlock()
	drawings := strings.Split(s.text, eraseLine)
	return drawings[len(drawings)-1], s.text != ""
}

func TestProgressShowsAfterTwoSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal screen
		progress := NewProgress(&terminal)
		progress.Begin("Analysing")
		progress.Set(0.25)
		if line, used := terminal.lineAfter(1900 * time.Millisecond); used {
			t.Errorf("too early: %q", line)
		}
		if line, _ := terminal.lineAfter(1200 * time.Millisecond); line != "Analysing 25%, 3 s; Ctrl-C stops" {
			t.Errorf("while working: %q", line)
		}
		progress.End()
		if line, _ := terminal.lineAfter(time.Minute); line != "" {
			t.Errorf("after the end: %q", line)
		}
	})
}
