package render

import (
	"fmt"
	"strings"

	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// NoForecast is the caveat on a daemon's figures until it has made its first forecast.
const NoForecast = "There is no forecast yet, and these figures leave out most of the time in which whole sites are down."

// Forecast draws what the next year is expected to bring, the worst sites first. The status must have a forecast.
func (p *Page) Forecast(s *snapshot.Status, rows int) {
	names := NewNames(networkOf(s))
	precision := PrecisionOf(s.Forecast)
	if s.Forecast.Disconnection < certain {
		p.Line("The forecast is that at least one site is cut off for %s.", precision.Yearly(s.Forecast.Disconnection))
	}
	if !precision.exact() {
		p.Styled(Warn, "%s", precision.Caveat())
	}
	for _, caveat := range ForecastCaveats(s, " (*)") {
		p.Styled(Warn, "%s", caveat)
	}

	sites := ByForecast(s)
	table := NewTable("site", ">downtime a year", "next year may bring", ">site itself", ">sites it hangs on", ">links")
	section(p, "Most exposed sites, by the forecast", table, sites, rows, func(site *snapshot.Site) {
		name := names.Node(site.ID)
		if *site.MostlyPrior {
			name = text.Clip(name, widestCell-len(priorMark)) + priorMark
		}
		table.Row(name, precision.Downtime(*site.Forecast), NextYear(site),
			text.Downtime(site.Split.Site), text.Downtime(site.Split.Upstream), precision.Downtime(site.Split.Links))
	})
	if len(sites) > 0 {
		p.Styled(Dim, "Nine years in ten fall within the range. No new link mends the time in which a site itself is down.")
	}
}

// ByForecast returns the sites that have a forecast, the worst first.
func ByForecast(s *snapshot.Status) []*snapshot.Site {
	var sites []*snapshot.Site
	for i := range s.Sites {
		if s.Sites[i].Forecast != nil {
			sites = append(sites, &s.Sites[i])
		}
	}
	return worst(sites, func(site *snapshot.Site) float64 { return *site.Forecast })
}

// ForecastCaveats says for how many sites, which carry the mark, the forecast is more assumed than learnt, if any.
func ForecastCaveats(s *snapshot.Status, mark string) []string {
	prior := 0
	for i := range s.Sites {
		if s.Sites[i].Forecast != nil && *s.Sites[i].MostlyPrior {
			prior++
		}
	}
	if prior == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The forecast for %s of %s%s rests mostly on priors; 'reliad import' can add an old monitor's outages.",
		text.Thousands(prior), text.Count(len(s.Sites), "site"), mark)}
}

// NextYear writes the range of a site's forecast: "4 min to 9.1 h".
func NextYear(site *snapshot.Site) string {
	second := 1 / topology.Year.Seconds()
	switch {
	case site.Range[1] < second:
		return "no outage"
	case site.Range[0] < second:
		return "up to " + text.Downtime(site.Range[1])
	}
	return between(*site.Range)
}

// Causes writes the parts of a site's forecast: "the site itself 53 min, links 2 h".
func Causes(split *snapshot.Split, precision Precision) string {
	parts := []string{"the site itself " + text.Downtime(split.Site)}
	if split.Upstream > 0 {
		parts = append(parts, "sites it hangs on "+text.Downtime(split.Upstream))
	}
	if split.Links > 0 {
		parts = append(parts, "links "+precision.Downtime(split.Links))
	}
	return strings.Join(parts, ", ")
}

// LinksAlone names what a status's long_run and now take to fail.
func LinksAlone(s *snapshot.Status) string {
	if s.RouterFailures {
		return "links and routers alone"
	}
	return "links alone"
}

// RiskRaised reports whether the links that are now out have put a connected site at markedly more risk than usual.
func RiskRaised(site *snapshot.Site) bool {
	// The rise must be a tenth of the usual figure, since the two reports' estimates may differ
	// a little. It must be a hundredth of the forecast too, or seconds a year would make the list.
	const (
		ofUsual    = 0.1
		ofForecast = 0.01
	)
	if site.CutOff == nil || site.LongRunCutOff == nil || *site.CutOff >= certain {
		return false
	}
	least := *site.LongRunCutOff * ofUsual
	if site.Forecast != nil {
		least = max(least, *site.Forecast*ofForecast)
	}
	return *site.CutOff-*site.LongRunCutOff > least
}

// ByRaisedRisk returns the sites of which RiskRaised holds, the worst first.
func ByRaisedRisk(s *snapshot.Status) []*snapshot.Site {
	var sites []*snapshot.Site
	for i := range s.Sites {
		if RiskRaised(&s.Sites[i]) {
			sites = append(sites, &s.Sites[i])
		}
	}
	return worst(sites, func(site *snapshot.Site) float64 { return *site.CutOff })
}

// raisedRisks draws the sites that the links now out have exposed, each with its forecast first.
func (p *Page) raisedRisks(s *snapshot.Status, names *Names, rows int) {
	table := NewTable("site", ">forecast a year", ">"+LinksAlone(s)+", now", ">usually")
	section(p, "Sites at more risk than usual", table, ByRaisedRisk(s), rows, func(site *snapshot.Site) {
		forecast := "not yet"
		if site.Forecast != nil {
			forecast = PrecisionOf(s.Forecast).Downtime(*site.Forecast)
		}
		table.Row(names.Node(site.ID), forecast, PrecisionOf(s.Now).Downtime(*site.CutOff), PrecisionOf(s.LongRun).Downtime(*site.LongRunCutOff))
	})
}
