package page

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

const (
	// forecastsListed keeps the view of a large network small. The other sites have theirs in their details.
	forecastsListed = 500
	// leastRecall and mostRecall bound how long the history's totals are shown before they are read again.
	leastRecall = time.Second
	mostRecall  = time.Minute
	// leastToScale is the watched time below which one outage, scaled up to a year, would mislead.
	leastToScale = 30 * 24 * time.Hour
)

// deliveries are the history's totals, or nil if it cannot be read.
type deliveries map[store.Subject]store.Totals

// recentDeliveries reads the history again if the totals are due. The caller holds l.mu.
func (l *live) recentDeliveries() deliveries {
	began := time.Now()
	if began.Before(l.deliveriesExpire) {
		return l.deliveries
	}
	l.deliveries = nil
	h, err := l.source.History()
	if err == nil {
		l.deliveries = h.Totals
	}
	l.deliveriesExpire = time.Now().Add(min(mostRecall, max(leastRecall, restRatio*time.Since(began))))
	return l.deliveries
}

// of says how long a site was cut off, in all the time that it was watched.
func (d deliveries) of(site string) string {
	if d == nil {
		return "not known, since the history cannot be read"
	}
	totals := d[store.Subject{Kind: store.Site, ID: site}]
	watched := totals.Up + totals.Down
	span := text.Span(watched.Round(time.Second).Seconds())
	switch {
	case watched < time.Second:
		return "not watched yet"
	case totals.Down == 0:
		return "never cut off in " + span + " watched"
	case watched < leastToScale:
		return fmt.Sprintf("cut off for %s in %s watched", text.Span(totals.Down.Seconds()), span)
	}
	return fmt.Sprintf("%s a year, over %s watched", text.Downtime(totals.Down.Seconds()/watched.Seconds()), span)
}

// forecasts lists each site's forecast beside what it has delivered, the worst first.
func forecasts(p *picture.Picture, delivered deliveries) section {
	s := section{Title: "Most exposed sites, by the forecast", Shown: sitesListed}
	precision := render.PrecisionOf(p.Forecast)
	sites := render.ByForecast(&p.Status)
	for _, site := range sites[:min(forecastsListed, len(sites))] {
		entry := item{Key: picture.SiteKey(site.ID), Lines: []string{p.Names.Node(site.ID)}, Figure: precision.Yearly(*site.Forecast)}
		if *site.MostlyPrior {
			entry.Figure += " *"
		}
		entry.Facts = [][2]string{
			{"Delivered", delivered.of(site.ID)},
			{"Next year", nextYear(site)},
			{"Causes", render.Causes(site.Split, precision)},
		}
		s.add(entry)
	}
	if more := len(sites) - forecastsListed; more > 0 {
		s.add(item{Lines: []string{"and " + text.Thousands(more) + " more, which can be chosen on the map"}})
	}
	return s
}

func nextYear(site *snapshot.Site) string { return render.NextYear(site) + ", nine times in ten" }

// raisedRisks lists the sites that the links now out have exposed.
func raisedRisks(p *picture.Picture) section {
	s := section{Title: "At more risk than usual"}
	sites := render.ByRaisedRisk(&p.Status)
	for _, site := range sites[:min(sitesListed, len(sites))] {
		entry := item{Key: picture.SiteKey(site.ID), Lines: []string{p.Names.Node(site.ID)}}
		if site.Forecast != nil {
			entry.Note = "Its forecast is " + render.PrecisionOf(p.Forecast).Yearly(*site.Forecast) + ". "
		}
		entry.Note += fmt.Sprintf("As things stand, %s would bring %s, against the usual %s.", render.LinksAlone(&p.Status),
			p.Precision.Yearly(*site.CutOff), render.PrecisionOf(p.LongRun).Downtime(*site.LongRunCutOff))
		s.add(entry)
	}
	return s
}

// describeForecast adds a site's forecast, if it has one, and what it has delivered.
func (d *detail) describeForecast(s *snapshot.Snapshot, site *snapshot.Site, delivered deliveries) {
	if site.Forecast == nil {
		d.fact("Forecast", "none yet")
		d.fact("Delivered", "%s", delivered.of(site.ID))
		return
	}
	precision := render.PrecisionOf(s.Forecast)
	d.fact("Forecast", "cut off for %s", precision.Yearly(*site.Forecast))
	d.fact("Delivered", "%s", delivered.of(site.ID))
	d.fact("Next year", "%s", nextYear(site))
	d.fact("Causes", "%s", render.Causes(site.Split, precision))
	if *site.MostlyPrior {
		d.fact("Rests on", "mostly priors; 'reliad import' can add an old monitor's outages")
	} else {
		d.fact("Rests on", "mostly what was seen in this network")
	}
}
