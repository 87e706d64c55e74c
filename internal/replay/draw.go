package replay

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/internal/text"
)

const (
	// leastOutages is the fewest from which a total says anything. Repairs are so uneven that one long one rules any fewer.
	leastOutages = 10
	// fairRatio is how far a total may be off, either way, for the forecast to have held.
	fairRatio = 2.0
	// A forecast_range holds nine whole years in ten.
	promisedWithinRange = 0.9
	shortOfAYear        = 300 * 24 * time.Hour
)

// Draw gives the account of the network from source, worst first. Rows limits the table of sites.
func (r *Result) Draw(page *render.Page, source string, names *render.Names, rows int, caveats []string) {
	page.Styled(render.Bold, "%s: %s, from %s to %s.", source, text.Count(len(r.Sites), "site"), local(r.Since), local(r.Until))
	learnedUntil := *cmp.Or(r.Split, &r.Until)
	switch {
	case r.watched(r.Since, learnedUntil) == 0:
		page.Styled(render.Warn, "No link was watched up to %s, so the figures rest on the priors alone, and nothing is scored.", local(learnedUntil))
	case r.Score == nil:
		page.Line("Learned from all %s, so nothing is scored. To see whether the forecast holds, add --split %s.", r.between(r.Since, r.Until), r.middle())
	default:
		page.Line("Learned from the %s up to %s, and scored on the %s after.", r.between(r.Since, *r.Split), local(*r.Split), r.between(*r.Split, r.Until))
		r.drawScore(page)
	}
	marked := r.drawSites(page, names, rows)

	page.Blank()
	if marked {
		page.Styled(render.Dim, "* rests more on the priors than on anything seen in this network.")
	}
	var pathless []string
	for _, s := range r.Sites {
		if !s.reachable {
			pathless = append(pathless, names.Node(s.ID))
		}
	}
	if len(pathless) > 0 {
		page.Styled(render.Dim, "Left out, with no path to a gateway even when all links work: %s.", text.List(pathless, 5))
	}
	for _, caveat := range caveats {
		page.Styled(render.Dim, "%s", caveat)
	}
	r.Precision.Explain(page)
}

type namedGroup struct {
	name string
	*Group
}

func (r *Result) drawScore(page *render.Page) {
	page.Blank()
	if r.Score.All == nil {
		page.Line("No site was watched both before and after the split, so there is nothing to score.")
		return
	}
	groups := []namedGroup{{"one-path", r.Score.OnePath}, {"redundant", r.Score.Redundant}}
	groups = slices.DeleteFunc(groups, func(g namedGroup) bool { return g.Group == nil })
	sorting.Stable(groups, func(a, b namedGroup) int { return cmp.Compare(b.miss(), a.miss()) })
	for _, g := range groups {
		style, verdict := g.verdict()
		page.Styled(style, "For %s, %s", text.Count(g.Sites, g.name+" site"), verdict)
	}
	if len(groups) > 1 {
		groups = append(groups, namedGroup{"all", r.Score.All})
	}

	totals := render.NewTable("sites", ">delivered", ">forecast", ">links alone", ">own past", ">in range")
	order := render.NewTable("sites", ">forecast", ">links alone", ">own past")
	for _, g := range groups {
		totals.Row(g.name, text.Downtime(g.Observed), r.Precision.Downtime(g.Forecast.Mean), r.Precision.Downtime(g.LinksOnly.Mean),
			text.Downtime(g.Past.Mean), percent(&g.WithinRange))
		order.Row(g.name, percent(g.Forecast.Concordance), percent(g.LinksOnly.Concordance), percent(g.Past.Concordance))
	}
	page.Heading("Time cut off a year, for the mean site")
	page.Table(totals)
	if r.watched(*r.Split, r.Until) < shortOfAYear && r.Score.All.WithinRange < promisedWithinRange {
		page.Styled(render.Dim, "  The range is for a whole year, and a shorter time falls outside it more often.")
	}
	if r.Score.All.Forecast.Concordance != nil {
		page.Heading("Pairs of sites put in the right order (50% is chance)")
		page.Table(order)
	}
}

// miss returns how many times too high or too low the forecast was, or 0 if too little happened to tell.
func (g *Group) miss() float64 {
	if g.Outages < leastOutages || g.Forecast.Ratio == nil {
		return 0
	}
	return max(*g.Forecast.Ratio, 1 / *g.Forecast.Ratio)
}

func (g *Group) verdict() (render.Style, string) {
	outages := text.Count(g.Outages, "outage")
	switch {
	case g.miss() == 0:
		return render.Plain, fmt.Sprintf("too little happened to tell: %s, where it takes %d.", outages, leastOutages)
	case g.miss() <= fairRatio:
		return render.Good, fmt.Sprintf("the forecast held: over %s, it was %s times what followed.", outages, text.Rounded(*g.Forecast.Ratio))
	case *g.Forecast.Ratio < 1:
		return render.Bad, fmt.Sprintf("the forecast was %s times too optimistic, over %s.", text.Rounded(g.miss()), outages)
	}
	return render.Warn, fmt.Sprintf("the forecast was %s times too pessimistic, over %s.", text.Rounded(g.miss()), outages)
}

// drawSites lists the sites that fared worst, or else those with the worst forecast. It reports whether it marked any.
func (r *Result) drawSites(page *render.Page, names *render.Names, rows int) (marked bool) {
	sites := slices.DeleteFunc(slices.Clone(r.Sites), func(s Site) bool { return !s.reachable })
	sorting.Stable(sites, func(a, b Site) int { return cmp.Compare(b.after.Share(), a.after.Share()) })
	table := render.NewTable("site", "paths", ">delivered", ">forecast", "90% range", ">links alone", ">own past")
	for _, s := range sites[:min(rows, len(sites))] {
		name := names.Node(s.ID)
		if s.MostlyPrior {
			name += " *"
			marked = true
		}
		span := text.Downtime(s.ForecastRange[0]) + " to " + text.Downtime(s.ForecastRange[1])
		table.Row(name, s.paths(), downtime(s.Observed), r.Precision.Downtime(s.Forecast), span, r.Precision.Downtime(s.LinksOnly), downtime(s.Past))
	}
	page.Heading("The worst sites, in time cut off a year")
	page.Table(table)
	if len(sites) > rows {
		page.Styled(render.Dim, "  and %s more (--all)", text.Thousands(len(sites)-rows))
	}
	return marked
}

func (s *Site) paths() string {
	switch {
	case s.gateway:
		return "gateway"
	case s.Redundant:
		return "redundant"
	}
	return "one"
}

func downtime(share *float64) string {
	if share == nil {
		return ""
	}
	return text.Downtime(*share)
}

func percent(share *float64) string {
	if share == nil {
		return ""
	}
	return fmt.Sprintf("%.0f%%", 100**share)
}
