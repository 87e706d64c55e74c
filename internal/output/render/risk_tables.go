package render

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// worst returns the items that score above 0, the highest first. Those that
// differ only by rounding keep their order.
func worst[T any](items []T, score func(T) float64) []T {
	ranked := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return score(item) <= 0 })
	sorting.Stable(ranked, func(a, b T) int { return cmp.Compare(coarse(score(b)), coarse(score(a))) })
	return ranked
}

// coarse drops the last bits of a positive number, and keeps its rank.
func coarse(x float64) uint64 { return (math.Float64bits(x) + 1<<15) >> 16 }

func (p *Page) exposedSites(a *Analysis) {
	sites := worst(a.Report.Sites, func(s connectivity.Site) float64 {
		if s.CutOff >= certain {
			return 0
		}
		return s.CutOff
	})
	if len(sites) == 0 {
		return
	}
	usual := map[string]string{}
	if a.Usual != nil {
		for _, site := range a.Usual.Sites {
			usual[site.ID] = PrecisionOf(a.Usual).Downtime(site.CutOff)
		}
	}
	precision, shown := a.precision(), min(len(sites), a.Rows)
	table := NewTable("site", ">downtime a year", ">usually", ">probability", "90% interval", "outages")
	for _, site := range sites[:shown] {
		interval := ""
		if site.CutOffInterval != nil {
			interval = between(*site.CutOffInterval)
		}
		table.Row(a.Names.Node(site.ID), precision.Downtime(site.CutOff), usual[site.ID], precision.Probability(site.CutOff),
			interval, a.outages(site.Outages))
	}
	p.Heading("Most exposed sites")
	p.Table(table)
	if rest := sites[shown:]; len(rest) > 0 {
		p.Styled(Dim, "  and %s more, none above %s; --all lists them", text.Thousands(len(rest)),
			strings.TrimPrefix(precision.Yearly(rest[0].CutOff), "at most "))
	}
}

// worryingLinks ranks links by unavailability times impact, which is what the
// sites together would gain if the link never failed.
func (p *Page) worryingLinks(a *Analysis) {
	toll := func(l connectivity.Link) float64 {
		if l.Unavailability >= 1 {
			return 0
		}
		return l.Unavailability * l.Impact
	}
	links := worst(a.Report.Links, toll)
	if len(links) == 0 {
		return
	}
	table := NewTable("link", ">down a year", ">site downtime caused")
	for _, link := range links[:min(len(links), a.Rows)] {
		table.Row(a.link(link.ID), text.Downtime(link.Unavailability), a.precision().Roughly(text.Span(toll(link)*topology.Year.Seconds())))
	}
	p.Heading("Links to worry about")
	p.Table(table)
}

func (a *Analysis) link(id string) string {
	if a.Prior[id] {
		return text.Clip(a.Names.Link(id), widestCell-len(priorMark)) + priorMark
	}
	return a.Names.Link(id)
}

func (p *Page) narrowPlaces(title string, a *Analysis) {
	const partsShown = 4
	if len(a.Report.NarrowPlaces) == 0 {
		return
	}
	table := NewTable(">a year", "when all of these are down", "it cuts off")
	for _, place := range a.Report.NarrowPlaces {
		parts := a.parts(place)
		if len(parts) > partsShown {
			parts = append(parts[:partsShown-1], text.Thousands(len(parts)-partsShown+1)+" more")
		}
		for i, part := range parts {
			if i == 0 {
				table.Row(text.Downtime(place.Probability), part, a.someSites(place.Isolates))
			} else {
				table.Row("", "+ "+part)
			}
		}
	}
	p.Heading(title)
	p.Table(table)
}

// someSites fits sites into a cell: three names, or two and a count.
func (a *Analysis) someSites(ids []string) string {
	if len(ids) > namesListed {
		return text.List(a.Names.Nodes(ids), namesListed-1)
	}
	return text.List(a.Names.Nodes(ids), namesListed)
}

// parts names whatever has to be down for a narrow place to cut.
func (a *Analysis) parts(place connectivity.NarrowPlace) []string {
	var parts []string
	for _, id := range place.Nodes {
		parts = append(parts, a.Names.Failing(id))
	}
	for _, id := range place.Risks {
		parts = append(parts, "the shared risk "+id)
	}
	for _, id := range place.Links {
		parts = append(parts, a.link(id))
	}
	return parts
}
