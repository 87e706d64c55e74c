package metrics

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

const (
	hostile = "a\"b\\c\n\xff}"
	rules   = "../../../configs/prometheus-rules.yaml"
)

func scrape(s snapshot.Status) string {
	response := httptest.NewRecorder()
	Handler(func() *snapshot.Snapshot { return &snapshot.Snapshot{Status: s} }).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return response.Body.String()
}

// troubled has a sample of every family.
func troubled() snapshot.Status {
	return snapshot.Status{
		Name: hostile, MQTT: snapshot.MQTT{Configured: true}, Regions: []model.Region{{Name: hostile}}, Feeds: []model.Feed{{Name: hostile}},
		Devices: []snapshot.Device{{ID: "hill", Polled: true, State: model.DeviceSilent}, {ID: "seen"}},
		Links: []snapshot.Link{
			{ID: hostile, State: model.LinkDown, Reason: new("ospf"), Failures: 3, Since: time.Unix(1_800_000_001, 0), Unavailability: 1e-17},
			{ID: "hop", State: model.LinkUp, Signal: new(-62.5)},
		},
		Sites: []snapshot.Site{
			{ID: "hill", State: model.SiteCutOff, SiteForecast: snapshot.SiteForecast{
				Forecast: new(0.006), Range: &[2]float64{0.0001, 0.02}, MostlyPrior: new(true), Delivered: new(0.004),
				Split: &snapshot.Split{Site: 0.001, Upstream: 0.002, Links: 0.003},
			}},
			{ID: "new"},
		},
		Forecast: &connectivity.Report{Disconnection: 0.5, ExpectedCutOff: 0.75},
		Alerts:   []model.Alert{{Kind: alert.SiteCutOff}, {Kind: alert.SiteCutOff}},
		Problems: []model.Problem{{Part: "store"}, {Part: "store"}},
		Now:      &connectivity.Report{Method: connectivity.Bounded, Error: new(1e-9), Sites: []connectivity.Site{{ID: "hill", CutOff: 1}}},
		LongRun:  &connectivity.Report{Disconnection: 0.25, Links: []connectivity.Link{{ID: "l", Impact: 2}}},
	}
}

func TestSamples(t *testing.T) {
	got := scrape(troubled())
	for _, want := range []string{
		`reliad_mqtt_connected 0`,
		`reliad_problem{part="store"} 1`,
		`reliad_alerts_firing{kind="site_cut_off",severity="critical"} 2`,
		`reliad_alerts_firing{kind="region_offline",severity="warning"} 0`,
		`reliad_device_silent{device="hill"} 1`,
		`reliad_link_state{link="a\"b\\c\\x0a\\xff}",state="down"} 1`,
		`reliad_link_state_timestamp_seconds{link="a\"b\\c\\x0a\\xff}"} 1.800000001e+09`,
		`reliad_link_unavailability_ratio{link="a\"b\\c\\x0a\\xff}"} 1e-17`,
		`reliad_link_down_info{link="a\"b\\c\\x0a\\xff}",reason="ospf"} 1`,
		`reliad_link_signal_dbm{link="hop"} -62.5`,
		`# TYPE reliad_link_failures_total counter`,
		`reliad_site_state{site="hill",state="connected"} 0`,
		`reliad_site_cut_off_ratio{site="hill",horizon="now"} 1`,
		`reliad_disconnection_ratio{horizon="long_run"} 0.25`,
		`reliad_analysis_error_ratio{horizon="now"} 1e-09`,
		`reliad_link_impact_sites{link="l",horizon="long_run"} 2`,
		`reliad_forecast_disconnection_ratio 0.5`,
		`reliad_forecast_expected_cut_off_sites 0.75`,
		`reliad_site_forecast_ratio{site="hill"} 0.006`,
		`reliad_site_forecast_low_ratio{site="hill"} 0.0001`,
		`reliad_site_forecast_high_ratio{site="hill"} 0.02`,
		`reliad_site_forecast_part_ratio{site="hill",cause="upstream"} 0.002`,
		`reliad_site_forecast_mostly_prior{site="hill"} 1`,
		`reliad_site_delivered_ratio{site="hill"} 0.004`,
	} {
		if n := strings.Count(got, "\n"+want+"\n"); n != 1 {
			t.Errorf("%s is there %d times", want, n)
		}
	}
	if strings.Count(got, "\nreliad_link_signal_dbm{") != 1 || strings.Count(got, "\nreliad_link_down_info{") != 1 {
		t.Errorf("a link has a signal or a reason that it should not:\n%s", got)
	}
	if strings.Contains(got, `_ratio{site="new"`) {
		t.Errorf("a site with no forecast has a figure:\n%s", got)
	}
	if blank := scrape(snapshot.Status{}); strings.Contains(blank, "horizon=") || strings.Contains(blank, "mqtt") {
		t.Errorf("what is not known has a value:\n%s", blank)
	}
}

func TestRulesAndDocsKeepUpWithTheNames(t *testing.T) {
	read := func(path string) string {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	names := regexp.MustCompile(`\breliad_\w+`)
	served, docs := scrape(troubled()), read("../../../docs/integrations.md")
	for _, name := range names.FindAllString(read(rules)+docs, -1) {
		if !strings.Contains(served, "# HELP "+name+" ") {
			t.Errorf("%s is not served", name)
		}
	}
	for _, name := range names.FindAllString(served, -1) {
		if !strings.Contains(docs, name) {
			t.Errorf("%s is not documented", name)
		}
	}
}
