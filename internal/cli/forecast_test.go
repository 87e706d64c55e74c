package cli

import (
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

// The shares of the time in which the sites of serveForecast are down themselves.
const (
	coreDown = 1e-4
	hillDown = 1e-2
	mastDown = 1e-3
)

// serveForecast returns the socket of a daemon with two links from its gateway, core, to hill, and two
// from there to mast. The first is down. The forecast gives each link the same unavailability.
func serveForecast(t *testing.T, linkDown float64) string {
	t.Helper()
	v := &model.View{Gateways: []int{0}}
	for _, id := range []string{"core", "hill", "mast"} {
		v.Nodes = append(v.Nodes, &model.Node{ID: id, Prior: estimator.Router.Prior()})
	}
	for i, id := range []string{"a", "b", "c", "d"} {
		v.Links = append(v.Links, &model.Link{
			ID: id, Ends: [2]model.End{{Node: i / 2}, {Node: i/2 + 1}},
			Prior: estimator.Radio.Prior(), Condition: model.Condition{Verdict: observe.Up},
		})
	}
	v.Links[0].Verdict = observe.Down
	v.Graph = model.NewGraph(len(v.Nodes), v.Links)
	v.JudgeSites()
	analyze := func(net *topology.Network) *connectivity.Report {
		r, err := connectivity.Analyze(t.Context(), net, v.Gateways, connectivity.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return r
	}

	f := &forecast.Forecast{Network: v.Network(), Gateways: v.Gateways, Record: &forecast.Record{Delivered: make([]forecast.Delivery, 3)}}
	for i := range f.Network.Links {
		f.Network.Links[i].Reliability = topology.MeanTimes(1e6*(1-linkDown), 1e6*linkDown)
	}
	own := []float64{coreDown, hillDown, mastDown}
	for node, down := range own {
		f.Network.Nodes[node].Reliability = topology.MeanTimes(1e7*(1-down), 1e7*down)
	}
	f.Report = analyze(f.Network)
	for node, site := range f.Report.Sites {
		f.Sites = append(f.Sites, forecast.Site{CutOff: site.CutOff, Own: own[node], Range: [2]float64{1e-4, 0.05}, MostlyPrior: node == 2})
	}
	now := v.Network()
	now.Links = now.Links[1:]
	source := snapshot.Source{View: v, Reports: model.Reports{Of: v.Stamp(), LongRun: analyze(v.Network()), Now: analyze(now), Forecast: f}}
	return serve(t, source.Snapshot())
}

func TestTheForecastComesBeforeAnyOtherFigureOfASite(t *testing.T) {
	socket := serveForecast(t, 1e-3)
	for line, inOrder := range map[string][]string{
		"status": {
			"1 of 3 sites (*) rests mostly on priors; 'reliad import'", "mast *", "4.1 d  53 min to 18 d", "8.8 h",
			"with 1 link out, from links alone", "Sites at more risk than usual", "Narrow places",
		},
		"analyze":                               {"by the forecast", "mast *", "The risk from links alone", "Most exposed sites"},
		"analyze --forecast":                    {"1 of 3 sites rests mostly on priors", "the site hill"},
		"analyze --forecast --now":              {"3 links", "counted as down: a."},
		"what-if --forecast --down hill":        {"with the site hill down"},
		"path --forecast --from core --to mast": {"apart for 4.1 d a year", "the site hill"},
		"pairs --forecast":                      {"core", "mast", "4.1 d"},
		"islands --forecast":                    {"the live network's forecast"},
		"lifetime --forecast":                   {"the live network's forecast"},
		"tour --forecast":                       {"except for 5.5 d a year"},
		"export --forecast":                     {"a_unavailability", "core,hill,a,down,0.001,"},
		"map":                                   {"The forecast is that", "mast: forecast 4.1 d a year", "Narrow places from links alone"},
		"map --forecast":                        {"Narrow places<", "losing site hill cuts off"},
		"map --gateway mast":                    {"core: downtime a year 4.4 d", "rests mostly on priors"},
		"suggest":                               {"Backup power at hill is the largest gain", "Sites to give backup power", "Links to build"},
	} {
		got := run(t, append(strings.Fields(line), "--socket", socket)...)
		rest := got.stdout
		for _, want := range inOrder {
			var found bool
			_, rest, found = strings.Cut(rest, want)
			if !found {
				t.Errorf("reliad %s: want %q next in\n%s%s", line, want, got.stdout, got.stderr)
				break
			}
		}
	}
}

func TestAnalyzeAgreesWithTheStatusOnTheForecast(t *testing.T) {
	socket := serveForecast(t, 1e-3)
	live := decode[snapshot.Status](t, run(t, "status", "--json", "--socket", socket))
	got := decode[connectivity.Report](t, run(t, "analyze", "--forecast", "--json", "--socket", socket))
	if !near(got.Disconnection, live.Forecast.Disconnection) || !near(*got.OutagesPerYear, *live.Forecast.OutagesPerYear) {
		t.Errorf("got %+v, want %+v", got, live.Forecast)
	}
	for i, site := range live.Sites {
		if !near(got.Sites[i].CutOff, *site.Forecast) {
			t.Errorf("%s: got %v, want %v", site.ID, got.Sites[i].CutOff, *site.Forecast)
		}
	}
}

func TestSuggestKeepsItsJSONToLinksAloneUnlessAsked(t *testing.T) {
	socket := serveForecast(t, 1e-3)
	live := decode[snapshot.Status](t, run(t, "status", "--json", "--socket", socket))
	both := decode[daemonSuggestions](t, run(t, "suggest", "--json", "--socket", socket))
	if !near(both.ExpectedCutOff, live.LongRun.ExpectedCutOff) || both.Backup != nil {
		t.Errorf("got %+v, want the figures of links alone", both.Suggestions)
	}
	asked := decode[planning.Suggestions](t, run(t, "suggest", "--forecast", "--json", "--socket", socket))
	// Nine tenths of hill's outages go, for hill and for mast, whenever the rest of their paths work.
	const pairUp = 1 - 1e-6
	want := 0.9 * hillDown * (1 - coreDown) * pairUp * (1 + pairUp*(1-mastDown))
	for _, got := range []*planning.Suggestions{both.Forecast, &asked} {
		best := got.Backup.Sites[0]
		if !near(got.ExpectedCutOff, live.Forecast.ExpectedCutOff) || best.Site != "hill" || best.Dependents != 1 || !near(best.Gain, want) {
			t.Errorf("got %+v and %+v, want a gain of %v at hill", got, best, want)
		}
	}
}

func TestSuggestLeadsWithLinksWhereThoseAreTheLargerGain(t *testing.T) {
	got := run(t, "suggest", "--socket", serveForecast(t, 0.3)).stdout
	if !strings.Contains(got, "A link is the largest gain") || strings.Index(got, "Links to build") > strings.Index(got, "Sites to give") {
		t.Errorf("got\n%s", got)
	}
}

func TestAForecastThatCannotBeHadIsExplained(t *testing.T) {
	early := serveTwoLinks(t)
	for _, c := range []struct {
		line, socket, want string
		code               int
	}{
		{"analyze --forecast ../../configs/wisp.csv", early, "which a file lacks", exitUsage},
		{"export --forecast", early, "has no forecast yet", exitFailure},
		{"suggest --forecast", serveRelease(t), "of an earlier release", exitFailure},
		{"suggest", early, "There is no forecast yet", exitOK},
		{"map --gateway core", early, "There is no forecast yet", exitOK},
	} {
		got := run(t, append(strings.Fields(c.line), "--socket", c.socket)...)
		if got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("reliad %s: got %+v, want %q", c.line, got, c.want)
		}
	}
}

// serveRelease returns the socket of a daemon that does not know the forecast's route.
func serveRelease(t *testing.T) string {
	t.Helper()
	socket := filepath.Join(t.TempDir(), "s")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := status.Serve(t.Context(), listener, http.NotFoundHandler()); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(serving.Wait)
	return socket
}

func TestAFileWithNoRouterFiguresIsToldThatSitesNeverFail(t *testing.T) {
	for line, want := range map[string]bool{
		"wisp.csv":                             true,
		"wisp.csv --json":                      false,
		"wisp.csv --node-unavailability 0.001": false,
		"valley.csv":                           false,
	} {
		got := run(t, strings.Fields("analyze ../../configs/"+line)...)
		if got.code != exitOK || strings.Contains(got.stdout+got.stderr, "never to fail whole") != want {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}
