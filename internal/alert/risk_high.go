package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// RiskHigh says that a site's long-run chance of being cut off is over the operator's limit.
const RiskHigh model.AlertKind = "risk_high"

// hysteresis is the share of the threshold below which a risk must fall again.
// An estimate jumps at each failure and then sinks slowly, so without a gap it
// would cross the threshold over and over.
const hysteresis = 0.8

type riskHigh struct {
	// cutOff is each site's figure in report, by id.
	report *connectivity.Report
	cutOff map[string]float64
}

func (*riskHigh) kind() Kind {
	return Kind{Name: RiskHigh, Severity: model.Warning, needsAllRegions: true}
}

func (r *riskHigh) raise(e *evaluation) {
	report := e.input.LongRun
	if report == nil || e.input.RiskHigh <= 0 {
		return
	}
	// A network that is still being discovered looks weaker than it is.
	settled := e.Shaped + 2*e.Interval + e.Lag
	if e.now < settled {
		e.wake(settled)
		return
	}
	for _, site := range report.Sites {
		if site.CutOff <= e.input.RiskHigh || e.isCovered(RiskHigh, site.ID) {
			continue
		}
		// While a site is cut off or worked on, its risk is not the news.
		node, known := e.NodeIndex(site.ID)
		if known && e.Nodes[node].Site == model.SiteConnected && e.trusted().Reachable(node) {
			e.fire(r.alert(e, node, site.CutOff))
		}
	}
}

func (r *riskHigh) alert(e *evaluation, node int, cutOff float64) model.Alert {
	id := e.Nodes[node].ID
	links := r.weakestLinks(e, node)
	advice := "reliad analyze shows why"
	if len(links) > 0 {
		advice = "improve or back up " + e.linksCalled(links)
	}
	return model.Alert{
		Kind:    RiskHigh,
		Subject: id,
		Sites:   []string{id},
		Cause:   e.linkIDs(links),
		Message: fmt.Sprintf("%s expected to be cut off for %s a year, over the limit of %s: %s.",
			sitesAre([]string{id}), text.Downtime(cutOff), text.Downtime(e.input.RiskHigh), advice),
	}
}

// weakestLinks returns the likeliest narrow place that isolates a site. If the report
// lists none, it returns the worst single link that the site hangs on.
func (*riskHigh) weakestLinks(e *evaluation, node int) []int {
	var links []int
	for _, place := range e.input.LongRun.NarrowPlaces {
		if !slices.Contains(place.Isolates, e.Nodes[node].ID) {
			continue
		}
		for _, id := range place.Links {
			if link, known := e.LinkIndex(id); known {
				links = append(links, link)
			}
		}
		return links
	}
	worst := 0.0
	for bridge := range e.intended().Bridges(node) {
		if q := e.Links[bridge].Posterior().Unavailability(); q > worst {
			links = []int{bridge}
			worst = q
		}
	}
	return links
}

func (r *riskHigh) ending(e *evaluation, f *firing) (message string, over bool) {
	site := sitesAre([]string{f.Subject})
	if _, known := e.NodeIndex(f.Subject); !known || e.input.RiskHigh <= 0 {
		return site + " no longer held to a limit of risk.", true
	}
	cutOff, known := r.figure(e.input.LongRun, f.Subject)
	if !known || cutOff >= hysteresis*e.input.RiskHigh {
		return "", false
	}
	return fmt.Sprintf("%s now expected to be cut off for %s a year, under the limit of %s.",
		site, text.Downtime(cutOff), text.Downtime(e.input.RiskHigh)), true
}

// figure returns a site's chance of being cut off in a report, which may be nil.
func (r *riskHigh) figure(report *connectivity.Report, site string) (cutOff float64, known bool) {
	if report == nil {
		return 0, false
	}
	if report != r.report {
		r.report = report
		r.cutOff = make(map[string]float64, len(report.Sites))
		for _, s := range report.Sites {
			r.cutOff[s.ID] = s.CutOff
		}
	}
	cutOff, known = r.cutOff[site]
	return cutOff, known
}
