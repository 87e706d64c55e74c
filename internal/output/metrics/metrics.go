// Package metrics shows a snapshot in Prometheus's text format.
//
// Every series is read off the snapshot as it is asked for, so there is no
// registry to keep in step, and what is forgotten disappears.
package metrics

import (
	"bufio"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// Route is where the metrics are served.
const Route = "GET /metrics"

// Handler serves the metrics of the snapshots that latest returns.
func Handler(latest func() *snapshot.Snapshot) http.Handler {
	return http.HandlerFunc(func(response http.ResponseWriter, _ *http.Request) {
		response.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		w, s := &writer{out: bufio.NewWriter(response)}, &latest().Status
		w.daemon(s)
		w.links(s)
		w.witnesses(s)
		w.sites(s)
		w.reports(s)
		w.networkForecast(s.Forecast)
		w.siteForecasts(s.Sites)
		_ = w.out.Flush() // fails only if the client has gone
	})
}

func (w *writer) daemon(s *snapshot.Status) {
	w.family("info", "The daemon's name.")
	w.sample(1, "name", s.Name)
	w.family("analyzing", "1 while the figures have yet to catch up with a change.")
	w.sample(flag(s.Analyzing))
	if s.MQTT.Configured {
		w.family("mqtt_connected", "1 while the MQTT broker can be reached.")
		w.sample(flag(s.MQTT.Connected))
	}
	if len(s.Regions) > 0 {
		w.family("region_online", "1 while a followed daemon is heard.")
		for _, r := range s.Regions {
			w.sample(flag(r.State == model.RegionOnline), "region", r.Name)
		}
	}
	if len(s.Feeds) > 0 {
		w.family("feed_up", "1 while a feed's document can be read and believed.")
		for _, f := range s.Feeds {
			w.sample(flag(f.State == model.FeedRead), "feed", f.Name)
		}
	}
	w.family("problem", "1 while a part of the daemon cannot do all of its job.")
	parts := []string{"analysis", "config", "gateways", "store"}
	for _, problem := range s.Problems {
		if !slices.Contains(parts, problem.Part) {
			parts = append(parts, problem.Part)
		}
	}
	for _, part := range parts {
		w.sample(flag(slices.ContainsFunc(s.Problems, func(p model.Problem) bool { return p.Part == part })), "part", part)
	}

	firing := map[model.AlertKind]float64{}
	for _, a := range s.Alerts {
		firing[a.Kind]++
	}
	w.family("alerts_firing", "The alerts now firing.")
	for _, kind := range alert.Kinds() {
		w.sample(firing[kind.Name], "kind", string(kind.Name), "severity", string(kind.Severity))
	}
	w.family("device_silent", "1 while a polled device does not answer, other than in maintenance.")
	for _, device := range s.Devices {
		if device.Polled {
			w.sample(flag(device.State == model.DeviceSilent && !device.Maintenance), "device", device.ID)
		}
	}
}

func (w *writer) links(s *snapshot.Status) {
	w.family("link_info", "A link's ends and kind.")
	for _, l := range s.Links {
		w.sample(1, "link", l.ID, "a", l.A, "a_port", l.APort, "b", l.B, "b_port", l.BPort, "kind", l.Kind)
	}
	w.family("link_state", "1 for the state that a link is in.")
	for _, l := range s.Links {
		for _, state := range []model.LinkState{model.LinkUp, model.LinkDown, model.LinkMaintenance, model.LinkUnknown} {
			w.sample(flag(l.State == state), "link", l.ID, "state", string(state))
		}
	}
	type link = *snapshot.Link
	each := func(name, help string, value func(link) float64) {
		w.family(name, help)
		for i := range s.Links {
			w.sample(value(&s.Links[i]), "link", s.Links[i].ID)
		}
	}
	each("link_state_timestamp_seconds", "When a link entered its state. Up time starts again with the daemon.", func(l link) float64 { return float64(l.Since.Unix()) })
	each("link_flapping", "1 while a link is flapping.", func(l link) float64 { return flag(l.Flapping) })
	each("link_failures_total", "The failures seen, across restarts.", func(l link) float64 { return float64(watched(l).Failures) })
	each("link_observed_seconds_total", "The time for which a link was seen up or down.", func(l link) float64 { return watched(l).ObservedSeconds })
	each("link_mtbf_seconds", "The estimated mean time between failures.", func(l link) float64 { return l.MTBFSeconds })
	each("link_mttr_seconds", "The estimated mean time to repair.", func(l link) float64 { return l.MTTRSeconds })
	each("link_unavailability_ratio", "The estimated share of the time that a link is down.", func(l link) float64 { return l.Unavailability })
	each("link_unavailability_low_ratio", "The low end of the 90% credible interval.", func(l link) float64 { return l.Interval[0] })
	each("link_unavailability_high_ratio", "The high end of the 90% credible interval.", func(l link) float64 { return l.Interval[1] })
	each("link_mostly_prior", "1 while the estimate owes more to the prior than to observation.", func(l link) float64 { return flag(l.MostlyPrior) })
}

// watched leaves out what was imported, since a counter that jumped would put years of failures into one scrape.
func watched(l *snapshot.Link) model.Counts {
	if l.Watched != nil {
		return *l.Watched
	}
	return model.Counts{Failures: uint64(l.Failures), ObservedSeconds: l.ObservedSeconds}
}

// witnesses has a sample only for the links that are down, and for those with a signal.
func (w *writer) witnesses(s *snapshot.Status) {
	w.family("link_down_info", "The source on whose word a link is down.")
	for _, l := range s.Links {
		if l.Reason != nil {
			w.sample(1, "link", l.ID, "reason", *l.Reason)
		}
	}
	w.family("link_signal_dbm", "The weaker of the signals that a link's radios report.")
	for _, l := range s.Links {
		if l.Signal != nil {
			w.sample(*l.Signal, "link", l.ID)
		}
	}
}

func (w *writer) sites(s *snapshot.Status) {
	w.family("site_state", "1 for the state that a site is in.")
	for _, site := range s.Sites {
		for _, state := range []model.SiteState{model.SiteConnected, model.SiteCutOff, model.SiteMaintenance, model.SiteUnknown} {
			w.sample(flag(site.State == state), "site", site.ID, "state", string(state))
		}
	}
	w.family("site_redundant", "1 while a site would survive the failure of any one link.")
	for _, site := range s.Sites {
		w.sample(flag(site.Redundant || site.Gateway), "site", site.ID)
	}
}

// reports gives each figure for both horizons. One that is not known is absent, never 0.
func (w *writer) reports(s *snapshot.Status) {
	type report = *connectivity.Report
	each := func(name, help string, write func(r report, horizon string)) {
		w.family(name, help)
		if s.Now != nil {
			write(s.Now, "now")
		}
		if s.LongRun != nil {
			write(s.LongRun, "long_run")
		}
	}
	each("analysis_info", "How the figures were worked out.", func(r report, horizon string) {
		w.sample(1, "horizon", horizon, "method", string(r.Method))
	})
	each("analysis_error_ratio", "How far a probability can be from the model's true one; 0 if exact.", func(r report, horizon string) {
		if r.Error != nil {
			w.sample(*r.Error, "horizon", horizon)
		}
	})
	each("analysis_sampling_error_ratio", "The 99% half-width of probabilities that were sampled.", func(r report, horizon string) {
		if r.SamplingError != nil {
			w.sample(*r.SamplingError, "horizon", horizon)
		}
	})
	each("disconnection_ratio", "The chance that at least one site is cut off.", func(r report, horizon string) {
		w.sample(r.Disconnection, "horizon", horizon)
	})
	each("expected_cut_off_sites", "The mean number of sites cut off.", func(r report, horizon string) {
		w.sample(r.ExpectedCutOff, "horizon", horizon)
	})
	each("site_cut_off_ratio", "The chance that a site is cut off.", func(r report, horizon string) {
		for i := range r.Sites {
			w.sample(r.Sites[i].CutOff, "site", r.Sites[i].ID, "horizon", horizon)
		}
	})
	each("link_impact_sites", "How many more sites are expected to be cut off with a link down than with it up.", func(r report, horizon string) {
		for i := range r.Links {
			w.sample(r.Links[i].Impact, "link", r.Links[i].ID, "horizon", horizon)
		}
	})
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// A writer writes families of samples. Its errors wait for out's Flush.
type writer struct {
	out  *bufio.Writer
	name string
}

func (w *writer) write(parts ...string) {
	for _, part := range parts {
		_, _ = w.out.WriteString(part)
	}
}

func (w *writer) family(name, help string) {
	kind := "gauge"
	if w.name = "reliad_" + name; strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	w.write("# HELP ", w.name, " ", help, "\n# TYPE ", w.name, " ", kind, "\n")
}

var quoter = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// sample adds to the family. Labels are names and values in turn.
func (w *writer) sample(value float64, labels ...string) {
	w.write(w.name)
	before := "{"
	for label := range slices.Chunk(labels, 2) {
		w.write(before, label[0], `="`, quoter.Replace(text.Safe(label[1])), `"`)
		before = ","
	}
	if len(labels) > 0 {
		w.write("}")
	}
	w.write(" ", strconv.FormatFloat(value, 'g', -1, 64), "\n")
}
