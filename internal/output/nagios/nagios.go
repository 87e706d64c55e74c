// Package nagios judges the daemon's status as a Nagios plugin does.
package nagios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// A State is a plugin's exit code.
type State int

// The states.
const (
	OK State = iota
	Warning
	Critical
	Unknown
)

func (s State) String() string { return [...]string{"OK", "WARNING", "CRITICAL", "UNKNOWN"}[s] }

// detailsShown keeps the output within the 4 KB that Nagios reads.
const detailsShown = 5

// A Result is a plugin's answer.
type Result struct {
	State   State  `json:"state"`
	Summary string `json:"summary"`
	// Details are the messages of the alerts and the problems.
	Details []string `json:"details"`
	// Performance has an entry of performance data for each figure.
	Performance []string `json:"performance"`
}

// Limits are chances of being cut off above which the state is raised. Either may be nil.
type Limits struct{ Warning, Critical *float64 }

// Check judges the site with the id, or with none the whole network.
func Check(s *snapshot.Status, site string, limits Limits) (Result, error) {
	if site == "" {
		return checkNetwork(s, limits), nil
	}
	var ids []string
	for _, other := range s.Sites {
		if other.ID == site {
			return checkSite(s, other, limits), nil
		}
		ids = append(ids, other.ID)
	}
	return Result{}, fmt.Errorf("there is no site %q%s", site, text.DidYouMean(site, ids))
}

func checkNetwork(s *snapshot.Status, limits Limits) Result {
	style, verdict := render.Verdict(s)
	r := Result{State: map[render.Style]State{render.Warn: Warning, render.Bad: Critical}[style], Summary: s.Name + ": " + verdict}
	for _, alert := range s.Alerts {
		r.heed(alert)
	}
	for _, problem := range s.Problems {
		r.Details = append(r.Details, problem.Message)
	}
	cutOff := count(s.Sites, func(site snapshot.Site) bool { return site.State == model.SiteCutOff })
	r.Performance = []string{
		fmt.Sprintf("sites_cut_off=%d;;0;0;%d", cutOff, len(s.Sites)),
		fmt.Sprintf("links_down=%d;0;;0;%d", count(s.Links, func(l snapshot.Link) bool { return l.State == model.LinkDown }), len(s.Links)),
		fmt.Sprintf("devices_silent=%d;;;0;%d", count(s.Devices, func(d snapshot.Device) bool { return d.State == model.DeviceSilent }), len(s.Devices)),
		fmt.Sprintf("alerts=%d;0;;0", len(s.Alerts)),
	}
	if s.Now != nil {
		// Sites behind planned work make it 1, which is no news.
		planned := slices.ContainsFunc(s.Sites, func(site snapshot.Site) bool { return site.State == model.SiteMaintenance })
		r.weigh(s, "disconnection", s.Now.Disconnection, limits, !planned && cutOff == 0)
		r.Performance = append(r.Performance, "expected_cut_off="+decimal(&s.Now.ExpectedCutOff)+";;;0")
	}
	r.noteSampling(s)
	if len(s.Links) == 0 && len(s.Alerts) == 0 {
		r.State = Unknown
	}
	return r
}

func checkSite(s *snapshot.Status, site snapshot.Site, limits Limits) Result {
	var r Result
	switch site.State {
	case model.SiteCutOff:
		r = Result{State: Critical, Summary: site.ID + " is CUT OFF"}
	case model.SiteMaintenance:
		r.Summary = site.ID + " is under or behind planned work"
	case model.SiteUnknown:
		r = Result{State: Unknown, Summary: site.ID + " has no path that is seen to work"}
	default:
		if r.Summary = site.ID + " is connected"; !site.Redundant && !site.Gateway {
			r.Summary += ", with no redundancy"
		}
	}
	for _, alert := range s.Alerts {
		if alert.Subject == site.ID || slices.Contains(alert.Sites, site.ID) {
			r.heed(alert)
		}
	}
	if site.CutOff != nil && s.Now != nil {
		r.weigh(s, "cut_off", *site.CutOff, limits, site.State == model.SiteConnected)
	}
	r.noteSampling(s)
	return r
}

// noteSampling says how closely figures are sampled, since performance data cannot.
func (r *Result) noteSampling(s *snapshot.Status) {
	if s.Now != nil && s.Now.SamplingError != nil {
		r.Details = append(r.Details, render.PrecisionOf(s.Now).Caveat())
	}
}

// raise makes the state at least as bad as to. Whatever is known outranks Unknown.
func (r *Result) raise(to State) {
	if r.State == Unknown || r.State < to {
		r.State = to
	}
}

func (r *Result) heed(alert model.Alert) {
	r.Details = append(r.Details, alert.Message)
	if r.raise(Warning); alert.Severity == model.Critical {
		r.raise(Critical)
	}
}

// weigh adds a chance of being cut off to the performance data, and holds it against the limits if they apply.
func (r *Result) weigh(s *snapshot.Status, label string, chance float64, limits Limits, apply bool) {
	r.Performance = append(r.Performance, fmt.Sprintf("%s=%s;%s;%s;0;1", label, decimal(&chance), decimal(limits.Warning), decimal(limits.Critical)))
	state, limit := Critical, limits.Critical
	if limit == nil || chance <= *limit {
		state, limit = Warning, limits.Warning
	}
	if apply && limit != nil && chance > *limit {
		r.raise(state)
		precision := render.PrecisionOf(s.Now)
		r.Summary += fmt.Sprintf(", %s %s is above %s", label, precision.Probability(chance), text.Probability(*limit))
	}
}

// decimal writes six digits with no exponent, which performance data does not allow.
func decimal(x *float64) string {
	if x == nil {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(*x, 'g', 6, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func count[T any](items []T, match func(T) bool) int {
	return len(slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !match(item) }))
}

// Draw writes the plugin's output: one line, and the details below it.
func (r Result) Draw(page *render.Page) {
	// After a bar, a device's name would be read as performance data.
	plain := func(s string) string { return text.Clip(strings.ReplaceAll(s, "|", "/"), 400) }
	line := fmt.Sprintf("RELIAD %s - %s", r.State, plain(r.Summary))
	if len(r.Performance) > 0 {
		line += " | " + strings.Join(r.Performance, " ")
	}
	page.Line("%s", line)
	for _, detail := range r.Details[:min(detailsShown, len(r.Details))] {
		page.Line("%s", plain(detail))
	}
	if hidden := len(r.Details) - detailsShown; hidden > 0 {
		page.Line("and %d more; see reliad status", hidden)
	}
}
