package importer_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/outagelog"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

var began = time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)

// hour returns the time so many hours after the daemon began to watch.
func hour(n int) time.Time { return began.Add(time.Duration(n) * time.Hour) }

// A daemon is a store in which every link and site has been up for ten hours.
type daemon struct {
	*store.Store
	tb  testing.TB
	net importer.Network
}

var now = store.Instant{Wall: hour(10), Mono: 10 * time.Hour}

func newDaemon(tb testing.TB, nodes int, ends [][2]int) *daemon {
	s, err := store.Open(filepath.Join(tb.TempDir(), "reliad.db"), store.Options{})
	must(tb, err)
	tb.Cleanup(func() { must(tb, s.Close()) })
	v := &model.View{Gateways: []int{0}, HalfLife: estimator.DefaultHalfLife}
	first := store.Change{At: store.Instant{Wall: began}}
	watch := func(kind store.Kind, id string) {
		first.Transitions = append(first.Transitions, store.Transition{Subject: store.Subject{Kind: kind, ID: id}, State: store.Up})
	}
	for i := range nodes {
		v.Nodes = append(v.Nodes, &model.Node{ID: fmt.Sprintf("site%03d", i)})
		watch(store.Site, v.Nodes[i].ID)
	}
	for i, e := range ends {
		id := fmt.Sprintf("link%03d", i)
		v.Links = append(v.Links, &model.Link{ID: id, Ends: [2]model.End{{Node: e[0]}, {Node: e[1]}}, Prior: estimator.Radio.Prior()})
		watch(store.Link, id)
	}
	v.Graph = model.NewGraph(nodes, v.Links)
	must(tb, s.Commit(first))
	return &daemon{Store: s, tb: tb, net: importer.Network{View: v, Origins: make([]string, len(ends))}}
}

// randomEnds returns a tree on the nodes, and then more links.
func randomEnds(random *rand.Rand, nodes, links int) (ends [][2]int) {
	for i := range links {
		node := 1 + i%(nodes-1)
		ends = append(ends, [2]int{node, random.IntN(node)})
	}
	return ends
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func (d *daemon) history() *store.History {
	h, err := d.History(now)
	must(d.tb, err)
	return h
}

func (d *daemon) add(request importer.Request) *importer.Plan {
	d.tb.Helper()
	h := d.history()
	plan, err := importer.NewPlan(&request, d.net, h)
	must(d.tb, err)
	_, err = d.Import(h, plan.Pasts, false)
	must(d.tb, err)
	return plan
}

func row(link, from, until int, state store.State) outagelog.Row {
	return outagelog.Row{Link: fmt.Sprintf("link%03d", link), Start: hour(from).UnixMilli(), End: hour(until).UnixMilli(), State: state}
}

func request(from, until int, rows ...outagelog.Row) importer.Request {
	return importer.Request{Since: hour(from), Until: hour(until), Log: outagelog.Log{Rows: rows}}
}

func randomRows(random *rand.Rand, links int) (rows []outagelog.Row) {
	states := []store.State{store.Down, store.Down, store.Down, store.Maintenance, store.Unknown}
	for range 25 {
		start := -random.IntN(60)
		rows = append(rows, row(random.IntN(links), start, start+random.IntN(8), states[random.IntN(len(states))]))
	}
	return rows
}

// withLoneTrips moves the rows of no length off the hour. Whether a trip in the
// very millisecond of another row's edge is a failure of its own is anyone's guess.
func withLoneTrips(rows []outagelog.Row) []outagelog.Row {
	for i := range rows {
		if rows[i].Start == rows[i].End {
			rows[i].Start += int64(1 + i)
			rows[i].End = rows[i].Start
		}
	}
	return rows
}

func TestALogInPiecesGivesWhatItDoesWhole(t *testing.T) {
	for seed := range nettest.Scaled(60) {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		ends := randomEnds(random, 5, 6)
		rows := randomRows(random, len(ends))
		whole := newDaemon(t, 5, ends)
		account := whole.add(request(-50, 10, rows...)).Account

		pieces := newDaemon(t, 5, ends)
		for range 3 {
			from := -1 - random.IntN(50)
			pieces.add(request(from, from+1+random.IntN(10), rows...))
		}
		pieces.add(request(-50, 10, rows...))
		if again := pieces.add(request(-50, 10, rows...)); len(again.Pasts) > 0 {
			t.Fatalf("seed %d: importing twice adds %+v", seed, again.Account)
		}

		diff := cmp.Diff(whole.history().Totals, pieces.history().Totals) +
			cmp.Diff(whole.ImportedEvidence(), pieces.ImportedEvidence(), cmpopts.EquateApprox(1e-9, 0))
		if diff != "" {
			t.Fatalf("seed %d (-whole +pieces):\n%s", seed, diff)
		}
		var down time.Duration
		var outages [2]int
		for subject, totals := range whole.history().Totals {
			if subject.Kind == store.Link {
				down += totals.Down
				outages[0] += int(totals.Outages)
			} else {
				outages[1] += int(totals.Outages)
			}
		}
		if down.Seconds() != account.Added.DownSeconds || outages != [2]int{account.Added.Outages, account.SiteOutages} {
			t.Fatalf("seed %d: the history has %v down in %v outages, and the account %+v", seed, down, outages, account)
		}
	}
}

func TestTwoMonitorsLogsOfOnePeriodGiveWhatTheirRowsDoTogether(t *testing.T) {
	for seed := range nettest.Scaled(60) {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		ends := randomEnds(random, 5, 6)
		// Time that one monitor did not see is filled in by the other, so the two are not as one log there.
		rows := slices.DeleteFunc(withLoneTrips(randomRows(random, len(ends))), func(r outagelog.Row) bool { return r.State == store.Unknown })
		logOf := func(rows []outagelog.Row) importer.Request {
			return importer.Request{Since: hour(-60), Until: hour(-5).Add(time.Minute), Log: outagelog.Log{Rows: rows}}
		}
		whole := newDaemon(t, 5, ends)
		whole.add(logOf(rows))

		two := newDaemon(t, 5, ends)
		halves := [][]outagelog.Row{rows[:len(rows)/2], rows[len(rows)/2:]}
		for round := range 2 {
			for _, half := range halves {
				if plan := two.add(logOf(half)); round > 0 && len(plan.Pasts) > 0 {
					t.Fatalf("seed %d: importing twice adds %+v", seed, plan.Account)
				}
			}
		}
		diff := cmp.Diff(whole.history().Totals, two.history().Totals) +
			cmp.Diff(whole.ImportedEvidence(), two.ImportedEvidence(), cmpopts.EquateApprox(1e-9, 0))
		if diff != "" {
			t.Fatalf("seed %d (-one log +two):\n%s", seed, diff)
		}
	}
}

func TestTheEvidenceIsThatOfAReplay(t *testing.T) {
	for seed := range nettest.Scaled(60) {
		random := rand.New(rand.NewPCG(uint64(seed), 5))
		d := newDaemon(t, 2, [][2]int{{0, 1}})
		rows := slices.DeleteFunc(withLoneTrips(randomRows(random, 1)[:12]), func(r outagelog.Row) bool { return r.End >= began.UnixMilli() })
		r := importer.Request{Log: outagelog.Log{Rows: rows}}
		d.add(r)
		period := r.Log.Span()
		timelines, err := r.Log.Timelines([]model.Names{{ID: "link000"}}, period)
		must(t, err)
		want := replay.Evidence(timelines[0], period, estimator.DefaultHalfLife)
		got := d.ImportedEvidence()[store.Subject{Kind: store.Link, ID: "link000"}]
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
			t.Fatalf("seed %d (-replayed +imported):\n%s", seed, diff)
		}
	}
}

// stateAt returns what the rows say of a link in an hour.
func stateAt(rows []outagelog.Row, link string, at int) store.State {
	for _, state := range []store.State{store.Maintenance, store.Down, store.Unknown} {
		for _, r := range rows {
			if r.Link == link && r.State == state && r.Start <= hour(at).UnixMilli() && r.End > hour(at).UnixMilli() {
				return state
			}
		}
	}
	return store.Up
}

// naiveStates returns the state of every link and site in an hour.
func naiveStates(v *model.View, rows []outagelog.Row, at int) map[string]store.State {
	states := map[string]store.State{}
	for _, l := range v.Links {
		states[l.ID] = stateAt(rows, l.ID, at)
	}
	working := v.Reachable(func(l *model.Link) bool { return states[l.ID] == store.Up })
	possible := v.Reachable(func(l *model.Link) bool { return states[l.ID] != store.Down })
	unplanned := v.Reachable(func(l *model.Link) bool { return states[l.ID] != store.Maintenance })
	for i, n := range v.Nodes {
		switch {
		case !unplanned[i]:
			states[n.ID] = store.Maintenance
		case !possible[i]:
			states[n.ID] = store.Down
		case working[i] && slices.ContainsFunc(v.Links, func(l *model.Link) bool { return l.Touches(i) && states[l.ID] != store.Unknown }):
			states[n.ID] = store.Up
		}
	}
	return states
}

func TestTheHistoryAgreesWithTheLogInEveryHour(t *testing.T) {
	for seed := range nettest.Scaled(60) {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		d := newDaemon(t, 6, randomEnds(random, 6, 7))
		rows := randomRows(random, 7)
		d.add(request(-50, 10, rows...))
		spans := slices.Collect(d.history().Spans())
		for at := -50; at < 0; at++ {
			got := map[string]store.State{}
			for _, s := range spans {
				if !s.Start.After(hour(at)) && s.Start.Add(s.Length).After(hour(at)) {
					got[s.Subject.ID] += s.State // so that an overlap shows
				}
			}
			unknown := cmpopts.IgnoreMapEntries(func(_ string, s store.State) bool { return s == store.Unknown })
			if diff := cmp.Diff(naiveStates(d.net.View, rows, at), got, unknown); diff != "" {
				t.Fatalf("seed %d, hour %d (-want +got):\n%s", seed, at, diff)
			}
		}
	}
}

func TestOneLinkAtATimeCutsASiteOffInTheEnd(t *testing.T) {
	d := newDaemon(t, 2, [][2]int{{0, 1}, {0, 1}})
	for link := range 2 {
		r := request(-20, 0, row(link, -10+link, -5, store.Down))
		r.OnlyNamed = true
		account := d.add(r).Account
		if len(account.Links) != 1 || account.SiteOutages != link {
			t.Errorf("link %d: %+v", link, account)
		}
	}
	want := store.PastSpan{Start: hour(-9).UnixMilli(), End: hour(-5).UnixMilli(), State: store.Down, Cause: []string{"link000", "link001"}}
	if diff := cmp.Diff(want, d.history().Past(store.Subject{Kind: store.Site, ID: "site001"}).Spans[1]); diff != "" {
		t.Error(diff)
	}
}

func TestASiteIsUpOnlyOverLinksThatWereWatched(t *testing.T) {
	d := newDaemon(t, 4, [][2]int{{0, 1}, {1, 2}, {2, 3}})
	r := request(-20, 0, row(1, -10, -5, store.Down))
	r.OnlyNamed = true
	d.add(r)
	cutOff := []store.PastSpan{{Start: hour(-10).UnixMilli(), End: hour(-5).UnixMilli(), State: store.Down, Cause: []string{"link001"}}}
	for id, want := range map[string][]store.PastSpan{"site000": nil, "site001": nil, "site002": cutOff, "site003": cutOff} {
		if diff := cmp.Diff(want, d.history().Past(store.Subject{Kind: store.Site, ID: id}).Spans, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s: %s", id, diff)
		}
	}
}

func TestTheAccountSaysWhatWasSkippedAndWhy(t *testing.T) {
	d := newDaemon(t, 3, [][2]int{{0, 1}, {1, 2}})
	rows := []outagelog.Row{row(0, -90, -89, store.Down), row(0, -40, -39, store.Down), row(0, -9, -8, store.Down), row(0, 2, 3, store.Down)}
	d.add(request(-50, -30, rows...))
	account := d.add(request(-50, 10, rows...)).Account
	var drawn strings.Builder
	page := render.NewPage(&drawn)
	account.Draw(page, 5)
	must(t, page.Flush())
	for _, want := range []string{
		"for 2 links: 1 link outage, 2 site outages", ": 20 h over all the links, with 1 outage",
		"covered: 40 h over all the links, with 1 outage", "1 row outside", "never names 1 link (link001)",
	} {
		if !strings.Contains(drawn.String(), want) {
			t.Errorf("no %q in:\n%s", want, &drawn)
		}
	}
}

// BenchmarkTenYearsOf400Links has each link fail twice a month, and stores that within the default limit.
func BenchmarkTenYearsOf400Links(b *testing.B) {
	const hours = 10 * 365 * 24
	random := rand.New(rand.NewPCG(1, 3))
	ends := randomEnds(random, 257, 400)
	var rows []outagelog.Row
	for range 400 * 240 {
		start := -random.IntN(hours)
		rows = append(rows, row(random.IntN(400), start, start+2, store.Down))
	}
	for b.Loop() {
		d := newDaemon(b, 257, ends)
		d.add(request(-hours, 0, rows...))
		b.ReportMetric(float64(d.Health().Size)/1e6, "MB-stored")
	}
}
