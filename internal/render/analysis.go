package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

const (
	// namesListed is how many names a sentence or a cell gives before "and 3 more".
	namesListed = 3
	// certain is where a probability is 1 but for rounding.
	certain = 1 - 1e-12
	// priorMark follows a link whose estimate rests mostly on the prior.
	priorMark = " *"
)

// An Analysis is a report with what a reader needs to judge it.
type Analysis struct {
	Report *connectivity.Report
	Names  *Names
	// Rows limits the tables of sites and of links.
	Rows int
	// Caveats are sentences on what was assumed.
	Caveats []string
	// Prior holds the ids of the links whose estimates rest mostly on the prior.
	Prior map[string]bool
	// Usual, if set, is the report with no link down, to compare with.
	Usual *connectivity.Report
}

func (a *Analysis) precision() Precision { return Precision{a.Report.Method, a.Report.Error} }

// Analysis draws the report on the network from source, worst first.
func (p *Page) Analysis(source string, a *Analysis) {
	r := a.Report
	gateway := "gateway"
	if len(r.Gateways) != 1 {
		gateway = "gateways"
	}
	p.Styled(Bold, "%s: %s, %s, %s %s", source, text.Count(len(r.Sites), "site"), text.Count(len(r.Links), "link"),
		gateway, text.List(a.Names.Nodes(r.Gateways), namesListed))
	if lost := a.lost(); len(lost) > 0 {
		p.Styled(Bad, "%s cut off all the time: %s.", counted(len(lost), "site", "is", "are"), text.List(lost, 2*namesListed))
	}
	p.risk(a)
	p.Blank()
	p.Styled(Dim, "%s", shape(r))
}

func (a *Analysis) lost() []string {
	var names []string
	for _, site := range a.Report.Sites {
		if site.CutOff >= certain {
			names = append(names, a.Names.Node(site.ID))
		}
	}
	return names
}

// risk draws the part that a file's analysis and the daemon's status share.
func (p *Page) risk(a *Analysis) {
	p.headline(a)
	a.precision().Explain(p)
	for _, caveat := range a.Caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if len(a.Prior) > 0 {
		p.Styled(Warn, "%s", PriorCaveat(len(a.Prior), len(a.Names.links), " (*)"))
	}
	p.exposedSites(a)
	p.worryingLinks(a)
	p.narrowPlaces(a)
}

// PriorCaveat says that some links' figures, which carry the mark, are more assumed than measured.
func PriorCaveat(prior, links int, mark string) string {
	return fmt.Sprintf("Figures for %s of %s%s rest mostly on the prior, not yet on observation.",
		text.Thousands(prior), text.Count(links, "link"), mark)
}

func (p *Page) headline(a *Analysis) {
	r := a.Report
	switch {
	case len(a.lost()) > 0: // the chance is 1, and the reason has been given
	case r.Disconnection == 0 && r.Method == connectivity.Exact && len(r.NarrowPlaces) == 0:
		p.Styled(Good, "No site can be cut off.")
	default:
		p.Line("At least one site is cut off for %s.", a.precision().yearly(r.Disconnection))
		if interval := r.DisconnectionInterval; interval != nil {
			p.Line("The estimates put that, 9 times in 10, at %s.", between(*interval))
		}
	}
}

func between(interval [2]float64) string {
	return text.Downtime(interval[0]) + " to " + text.Downtime(interval[1])
}

// worst returns the items that score above 0, the highest first. Those that
// differ only by rounding keep their order.
func worst[T any](items []T, score func(T) float64) []T {
	ranked := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return score(item) <= 0 })
	slices.SortStableFunc(ranked, func(a, b T) int { return cmp.Compare(coarse(score(b)), coarse(score(a))) })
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
			usual[site.ID] = Precision{a.Usual.Method, a.Usual.Error}.Downtime(site.CutOff)
		}
	}
	precision, shown := a.precision(), min(len(sites), a.Rows)
	table := NewTable("site", ">cut off a year", ">usually", ">probability", "90% interval")
	for _, site := range sites[:shown] {
		interval := ""
		if site.CutOffInterval != nil {
			interval = between(*site.CutOffInterval)
		}
		table.Row(a.Names.Node(site.ID), precision.Downtime(site.CutOff), usual[site.ID], precision.Probability(site.CutOff), interval)
	}
	p.Heading("Most exposed sites")
	p.Table(table)
	if rest := sites[shown:]; len(rest) > 0 {
		p.Styled(Dim, "  and %s more, none above %s a year", text.Thousands(len(rest)),
			strings.TrimPrefix(precision.Downtime(rest[0].CutOff), "at most "))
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
	table := NewTable("link", ">down a year", ">costs sites a year")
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

func (p *Page) narrowPlaces(a *Analysis) {
	const partsShown = 4
	if len(a.Report.NarrowPlaces) == 0 {
		return
	}
	table := NewTable(">a year", "all of these down", "cuts off")
	for _, place := range a.Report.NarrowPlaces {
		parts := a.parts(place)
		if len(parts) > partsShown {
			parts = append(parts[:partsShown-1], text.Thousands(len(parts)-partsShown+1)+" more")
		}
		for i, part := range parts {
			if i == 0 {
				table.Row(text.Downtime(place.Probability), part, text.List(a.Names.Nodes(place.Isolates), 2))
			} else {
				table.Row("", "+ "+part)
			}
		}
	}
	p.Heading("Narrow places")
	p.Table(table)
}

// parts names whatever has to be down for a narrow place to cut.
func (a *Analysis) parts(place connectivity.NarrowPlace) []string {
	var parts []string
	for _, id := range place.Links {
		parts = append(parts, a.link(id))
	}
	return parts
}

// shape says in a line what the network is made of.
func shape(r *connectivity.Report) string {
	counts := map[topology.Form]int{}
	for _, block := range r.Blocks {
		counts[block.Form]++
	}
	var blocks []string
	for _, kind := range []struct {
		form topology.Form
		noun string
	}{
		{topology.General, "general block"}, {topology.RadialCircle, "wheel"},
		{topology.SeriesParallel, "series-parallel block"}, {topology.Bridge, "bridge"},
	} {
		if n := counts[kind.form]; n > 0 {
			blocks = append(blocks, text.Count(n, kind.noun))
		}
	}
	line := fmt.Sprintf("Method: %s.", r.Method)
	if len(blocks) > 0 {
		line += fmt.Sprintf(" Form: %s (%s).", r.Form, strings.Join(blocks, ", "))
	}
	if cuts := r.Asymptotic; cuts.Order > 0 {
		line += fmt.Sprintf(" Smallest cuts: %s of %s.", text.Thousands(cuts.Cuts), text.Count(cuts.Order, "link"))
	}
	return line
}
