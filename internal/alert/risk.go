package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// hysteresis is the share of the threshold below which a risk must fall again.
// An estimate jumps at each failure and then sinks slowly, so without a gap it
// would cross the threshold over and over.
const hysteresis = 0.8

func risks(report *connectivity.Report) map[string]float64 {
	bySite := make(map[string]float64, len(report.Sites))
	for _, site := range report.Sites {
		bySite[site.ID] = site.CutOff
	}
	return bySite
}

// raiseRisk fires for each site whose long-run chance of being cut off is too high.
func (t *Tracker) raiseRisk(s *scene) {
	report, threshold := s.input.LongRun, s.input.RiskHigh
	if report == nil || threshold <= 0 {
		return
	}
	// A network that is still being discovered looks weaker than it is.
	if settled := s.Shaped + 2*s.Interval + s.Lag; s.now < settled {
		t.wake(settled)
		return
	}
	for _, site := range report.Sites {
		if site.CutOff <= threshold || s.covered[about{model.KindRiskHigh, site.ID}] {
			continue
		}
		// While a site is cut off or worked on, its risk is not the news.
		node, known := s.nodes()[site.ID]
		if known && s.Nodes[node].Site == model.SiteConnected && s.trusted().Reachable[node] {
			t.fire(s.At, s.riskAlert(site))
		}
	}
}

func (s *scene) riskAlert(site connectivity.Site) model.Alert {
	a := model.Alert{Kind: model.KindRiskHigh, Subject: site.ID, Sites: []string{site.ID}}
	advice := "reliad analyze shows why"
	if links := s.weakest(site.ID); len(links) > 0 {
		a.Cause = s.linkIDs(links)
		advice = fmt.Sprintf("improve or back up %s %s", agree(len(links), "link", "links"), s.linkNames(links))
	}
	a.Message = fmt.Sprintf("%s is expected to be cut off for %s a year, over the limit of %s: %s.",
		siteNames(a.Sites), text.Downtime(site.CutOff), text.Downtime(s.input.RiskHigh), advice)
	return a
}

// weakest returns the likeliest narrow place that isolates a site. If the report
// lists none, it returns the worst single link that the site hangs on.
func (s *scene) weakest(site string) []int {
	var links []int
	for _, place := range s.input.LongRun.NarrowPlaces {
		if slices.Contains(place.Isolates, site) {
			for _, id := range place.Links {
				if link, known := s.links()[id]; known {
					links = append(links, link)
				}
			}
			return links
		}
	}
	p, worst := s.intended(), 0.0
	for node := s.nodes()[site]; p.Bridge[node] >= 0; node = p.Parent[node] {
		if q := s.Links[p.Bridge[node]].Posterior().Unavailability(); q > worst {
			links, worst = []int{p.Bridge[node]}, q
		}
	}
	return links
}

func (s *scene) riskEnding(f *firing) (message string, over bool) {
	site := siteNames([]string{f.Subject})
	if _, known := s.nodes()[f.Subject]; !known || s.input.RiskHigh <= 0 {
		return site + " is no longer held to a limit of risk.", true
	}
	if s.input.LongRun == nil {
		return "", false
	}
	risk, known := s.risks()[f.Subject]
	if !known || risk >= hysteresis*s.input.RiskHigh {
		return "", false
	}
	return fmt.Sprintf("%s is now expected to be cut off for %s a year, under the limit of %s.",
		site, text.Downtime(risk), text.Downtime(s.input.RiskHigh)), true
}
