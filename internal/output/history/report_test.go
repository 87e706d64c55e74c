package history

import (
	"math/rand/v2"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/store"
)

var (
	epoch = time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)
	link  = store.Subject{Kind: store.Link, ID: "core:eth0--hill:eth1"}
)

func at(minute int) store.Instant {
	d := time.Duration(minute) * time.Minute
	return store.Instant{Wall: epoch.Add(d), Mono: d}
}

// record returns the history of subjects that were all in states[i] during minute i.
func record(tb testing.TB, states []store.State, subjects ...store.Subject) *store.History {
	tb.Helper()
	s, err := store.Open(filepath.Join(tb.TempDir(), "reliad.db"), store.Options{MaxSize: store.MinSize})
	must(tb, err)
	tb.Cleanup(func() { must(tb, s.Close()) })
	must(tb, s.Commit(store.Change{At: at(0)}))
	var c store.Change
	for minute, state := range states {
		for _, subject := range subjects {
			c.Transitions = append(c.Transitions, store.Transition{Subject: subject, State: state, At: at(minute).Mono})
		}
		if minute%2000 == 0 || minute == len(states)-1 {
			c.At = at(minute)
			must(tb, s.Commit(c))
			c = store.Change{}
		}
	}
	h, err := s.History(at(len(states)))
	must(tb, err)
	return h
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func ask(h *store.History, query string) (*Report, error) {
	values, err := url.ParseQuery(query)
	if err != nil {
		return nil, err
	}
	q, err := parseQuery(values)
	if err != nil {
		return nil, err
	}
	return Build(h, q)
}

func TestAnyPeriodAgainstCountingMinutes(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	states := make([]store.State, 500)
	for i := range states {
		if states[i] = states[max(0, i-1)]; random.IntN(4) == 0 {
			states[i] = store.State(random.IntN(5))
		}
	}
	states[len(states)-1] = store.Down
	h := record(t, states, link)
	for trial := range 300 {
		from := random.IntN(len(states))
		to := min(len(states), from+1+random.IntN(200))
		q := Query{Since: Bound{date: at(from).Wall}, Until: Bound{ago: new(at(len(states) - to).Mono)}}
		if trial == 0 {
			q, from, to = Query{}, 0, len(states)
		}
		got, err := ask(h, q.Values().Encode())
		must(t, err)
		if diff := cmp.Diff(countMinutes(states, from, to), got); diff != "" {
			t.Fatalf("minutes %d to %d (-want +got):\n%s", from, to, diff)
		}
	}
}

func countMinutes(states []store.State, from, to int) *Report {
	r := &Report{From: at(from).Wall, To: at(to).Wall, Outages: []Outage{}, SiteOutages: []Outage{}, Sites: []Availability{}}
	var seconds [5]float64
	wasUp := true
	for minute := from; minute < to; minute++ {
		state := states[minute]
		seconds[state] += 60
		if state == store.Down {
			if wasUp {
				r.Outages = append(r.Outages, Outage{Link: link.ID, Start: at(minute).Wall, Cause: []string{}})
			}
			o := &r.Outages[len(r.Outages)-1]
			o.Seconds, o.End = o.Seconds+60, new(at(minute+1).Wall)
			if minute == len(states)-1 {
				o.End = nil
			}
		}
		wasUp = state == store.Up || wasUp && state != store.Down
	}
	row := Availability{
		ID: link.ID, Outages: uint64(len(r.Outages)), DownSeconds: seconds[store.Down],
		ObservedSeconds: seconds[store.Up] + seconds[store.Down], MaintenanceSeconds: seconds[store.Maintenance],
		SilentSeconds: seconds[store.Silent],
	}
	if watched := row.ObservedSeconds + row.SilentSeconds; watched > 0 {
		row.LeastAvailability = new(seconds[store.Up] / watched)
	}
	if row.ObservedSeconds > 0 {
		row.Availability = new(seconds[store.Up] / row.ObservedSeconds)
	}
	r.Links = []Availability{row}
	return r
}

func flapping(outages int) []store.State {
	states := make([]store.State, 2*outages)
	for i := range states {
		states[i] = []store.State{store.Down, store.Up}[i%2]
	}
	return states
}

func TestWhatWasDroppedIsSaid(t *testing.T) {
	const outages = 40_000
	h := record(t, flapping(outages), link)

	all, err := ask(h, "")
	must(t, err)
	if all.Links[0].Outages != outages || !all.From.IsZero() || len(all.Caveats()) != 2 || len(all.Outages) != maxOutages {
		t.Errorf("all history: %+v from %v, %d listed, caveats %q", all.Links, all.From, len(all.Outages), all.Caveats())
	}
	if last := all.Outages[maxOutages-1].Start; !last.Equal(at(2*outages - 2).Wall) {
		t.Errorf("the list ends at %v", last)
	}
	year, err := ask(h, "since=1y")
	must(t, err)
	if row := year.Links[0]; !year.From.Equal(h.Since) || year.DroppedBefore.IsZero() ||
		row.ObservedSeconds != year.To.Sub(year.From).Seconds() || int(row.Outages) != maxOutages+year.Omitted {
		t.Errorf("a year: %+v from %v, %d omitted", row, year.From, year.Omitted)
	}
	day, err := ask(h, "since=1d")
	must(t, err)
	if day.Links[0].Outages != 720 || day.Caveats() != nil {
		t.Errorf("a day: %+v, caveats %q", day.Links, day.Caveats())
	}
}

func TestQueries(t *testing.T) {
	h := record(t, flapping(5), link, store.Subject{Kind: store.Link, ID: "core:eth1--hilltop:eth1"},
		store.Subject{Kind: store.Link, ID: "farm:wg0--hill"}, store.Subject{Kind: store.Site, ID: "hill"}, store.Subject{Kind: store.Device, ID: "hill"})
	for query, want := range map[string]string{
		"subject=core:eth0--hill:eth1": "[core:eth0--hill:eth1]",
		"subject=hilltop:eth1":         "[core:eth1--hilltop:eth1]",
		"subject=hill":                 "[hill core:eth0--hill:eth1 farm:wg0--hill]",
		"subject=core--hill":           "[core:eth0--hill:eth1]",
		"subject=hill--farm":           "[farm:wg0--hill]",
		"subject=hill:eth1--core:eth0": "[core:eth0--hill:eth1]",
		"subject=core--farm":           "no link or site",
		"subject=hil":                  `did you mean "hill"`,
		"since=soon":                   `since: "soon" is neither a duration`,
		"since=1m&until=5m":            "before it begins",
		"since=2030-01-01":             "before it begins",
		"until=2026-01":                "begins at 2026-03-01T00:00:00Z",
		"link=hill":                    `no parameter "link"`,
	} {
		var got string
		if r, err := ask(h, query); err != nil {
			got = err.Error()
		} else {
			var ids []string
			for _, row := range append(r.Sites, r.Links...) {
				ids = append(ids, row.ID)
			}
			got = "[" + strings.Join(ids, " ") + "]"
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestSilenceNeverReadsAsACleanRecord(t *testing.T) {
	site := store.Subject{Kind: store.Site, ID: "hill"}
	h := record(t, []store.State{store.Up, store.Up, store.Up, store.Silent}, site)
	for query, want := range map[string][2]string{
		"":         {"hill 75.000% to 100.000% 0 1.0 min 3.0 min", ",1,0,0,180,0,60,0.75\n"},
		"since=1m": {"hill only silent 0 1.0 min", ",,0,0,0,0,60,0\n"},
	} {
		r, err := ask(h, query)
		must(t, err)
		var screen, sheet strings.Builder
		page := render.NewPage(&screen)
		r.Draw(page, 0)
		must(t, page.Flush())
		if got := strings.Join(strings.Fields(screen.String()), " "); !strings.HasSuffix(got, want[0]) {
			t.Errorf("%q: the table is %q, want %q", query, got, want[0])
		}
		must(t, r.WriteAvailability(&sheet))
		if !strings.HasSuffix(sheet.String(), want[1]) {
			t.Errorf("%q: the CSV is %q, want %q", query, sheet.String(), want[1])
		}
	}
}

func TestSilentTimeOutlastsTheSpansThatAreDropped(t *testing.T) {
	states := slices.Concat([]store.State{store.Silent, store.Silent}, flapping(40_000))
	r, err := ask(record(t, states, store.Subject{Kind: store.Site, ID: "hill"}), "")
	must(t, err)
	if r.DroppedBefore.IsZero() || r.Sites[0].SilentSeconds != 120 {
		t.Errorf("dropped before %v: %+v", r.DroppedBefore, r.Sites)
	}
}

func TestPercentNeverRoundsUp(t *testing.T) {
	for share, want := range map[float64]string{1: "100.000%", 0.9999999: "99.999%", 0.999: "99.900%", 0.29: "29.000%", 0: "0.000%"} {
		if got := percent(&share); got != want {
			t.Errorf("%v: got %s, want %s", share, got, want)
		}
	}
}

// BenchmarkBuildFromAFullStore reads a store at its least size limit.
func BenchmarkBuildFromAFullStore(b *testing.B) {
	h := record(b, flapping(40_000), link)
	b.ReportAllocs()
	for b.Loop() {
		_, err := Build(h, Query{})
		must(b, err)
	}
}
