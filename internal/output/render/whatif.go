package render

import (
	"cmp"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

// A Comparison is the outcome of a change, with what a reader needs to judge it.
type Comparison struct {
	*planning.Outcome
	Net    *topology.Network
	Change planning.Change
	// Rows limits the lists and tables.
	Rows    int
	Caveats []string
	// WholeSites is as in Names.
	WholeSites bool
}

func (c *Comparison) names() *Names {
	names := NewNames(&topology.Network{Nodes: c.Net.Nodes, Links: slices.Concat(c.Net.Links, c.Change.Add)})
	names.WholeSites = c.WholeSites
	return names
}

// WhatIf draws what a change would do to the network from source, worst first.
func (p *Page) WhatIf(source string, c *Comparison) {
	names := c.names()
	p.Styled(Bold, "%s: %s", source, c.describe(names))
	p.Warning(c)
	p.movedSites(c, names)

	after := *c.After
	after.NarrowPlaces = newPlaces(c.Before, c.After)
	after.NarrowPlaces = after.NarrowPlaces[:min(len(after.NarrowPlaces), c.Rows)]
	p.narrowPlaces("Narrow places that come to the top", &Analysis{Report: &after, Names: names})
	for _, warning := range c.After.Warnings {
		p.Styled(Warn, "Incomplete: %s", warning)
	}
}

// Warning draws the short form of WhatIf.
func (p *Page) Warning(c *Comparison) {
	p.effect(c, c.names())
	p.Blank()
	p.totals(c)
	loosest(PrecisionOf(c.Before), PrecisionOf(c.After)).Explain(p)
	for _, caveat := range c.Caveats {
		p.Styled(Warn, "%s", caveat)
	}
}

func (c *Comparison) describe(names *Names) string {
	var parts []string
	for _, i := range c.Change.DownLinks {
		parts = append(parts, names.Link(c.Net.Links[i].ID)+" down")
	}
	for _, v := range c.Change.DownNodes {
		parts = append(parts, names.Failing(c.Net.Nodes[v].ID)+" down")
	}
	for _, r := range c.Change.DownRisks {
		parts = append(parts, "the shared risk "+c.Net.Risks[r].ID+" down")
	}
	for _, i := range c.Change.Perfect {
		parts = append(parts, names.Link(c.Net.Links[i].ID)+" perfect")
	}
	for _, link := range c.Change.Add {
		parts = append(parts, "a new link "+names.Link(link.ID)+" (unavailability "+text.Probability(link.Reliability.Down)+")")
	}
	if len(parts) == 0 {
		return "with no change; --down, --up and --add make one"
	}
	return "with " + text.List(parts, 2*namesListed)
}

func (p *Page) effect(c *Comparison, names *Names) {
	limit := max(c.Rows, 2*rowsInASentence)
	sites := func(style Style, ids []string, what string) {
		if len(ids) > 0 {
			p.Styled(style, "%s would %s: %s.", text.Count(len(ids), "site"), what, text.List(names.Nodes(ids), limit))
		}
	}
	sites(Bad, c.CutOff, "be cut off")
	sites(Warn, c.RedundancyLost, "lose redundancy")
	if len(c.RedundancyLost) > 0 {
		// Links first: a router on the way is seldom the news.
		a := &Analysis{Names: names}
		parts := slices.Concat(a.parts(connectivity.NarrowPlace{Links: c.HangsOn.Links}),
			a.parts(connectivity.NarrowPlace{Risks: c.HangsOn.Risks}), a.parts(connectivity.NarrowPlace{Nodes: c.HangsOn.Nodes}))
		shown := min(len(parts), max(c.Rows, rowsInASentence))
		p.Styled(Warn, "One failure would then be enough, of:")
		for _, part := range parts[:shown] {
			p.Line("  %s", part)
		}
		if shown < len(parts) {
			p.Styled(Dim, "  and %s more", text.Thousands(len(parts)-shown))
		}
	}
	sites(Good, c.Reconnected, "be connected again")
	sites(Good, c.RedundancyGained, "gain a second path")
	if takesDown := len(c.Change.DownLinks)+len(c.Change.DownNodes)+len(c.Change.DownRisks) > 0; takesDown && len(c.CutOff) == 0 {
		if len(c.RedundancyLost) == 0 {
			p.Styled(Good, "No site would be cut off, or lose redundancy.")
		} else {
			p.Line("No site would be cut off.")
		}
	}
}

// rowsInASentence is how many names a warning gives at least.
const rowsInASentence = 5

func (p *Page) totals(c *Comparison) {
	before, after := PrecisionOf(c.Before), PrecisionOf(c.After)
	table := NewTable("a year", ">before", ">after", "")
	table.Row("some site is cut off", before.Downtime(c.Before.Disconnection), after.Downtime(c.After.Disconnection),
		loosest(before, after).movement(c.Before.Disconnection, c.After.Disconnection))
	table.Row("downtime of all sites", before.siteTime(c.Before.ExpectedCutOff), after.siteTime(c.After.ExpectedCutOff),
		loosest(before, after).movement(c.Before.ExpectedCutOff, c.After.ExpectedCutOff))
	if was, is := c.Before.OutagesPerYear, c.After.OutagesPerYear; was != nil && is != nil && max(c.Before.Disconnection, c.After.Disconnection) < certain {
		table.Row("outages", before.Roughly(text.Rounded(*was)), after.Roughly(text.Rounded(*is)), loosest(before, after).movement(*was, *is))
	}
	p.Table(table)
}

// siteTime writes a mean number of sites cut off as their downtime a year, added up.
func (p Precision) siteTime(sites float64) string {
	if sites == 0 {
		return p.Roughly("none")
	}
	return p.Roughly(text.Span(sites * topology.Year.Seconds()))
}

// movement says how one figure compares with another: "+12%", "-80%", "x350".
func (p Precision) movement(from, to float64) string {
	switch ratio := to / from; {
	case from == 0 || to == 0 || ratio > 1e9 || math.Abs(ratio-1) < 5e-4:
		return ""
	case ratio >= 2:
		return p.Roughly("x" + text.Rounded(ratio))
	case ratio > 1:
		return p.Roughly("+" + text.Rounded(100*(ratio-1)) + "%")
	case ratio < 0.01:
		return p.Roughly("/" + text.Rounded(1/ratio))
	default:
		return p.Roughly("-" + text.Rounded(100*(1-ratio)) + "%")
	}
}

// loosest returns the precision that claims least.
func loosest(all ...Precision) Precision {
	return slices.MaxFunc(all, func(x, y Precision) int { return cmp.Compare(x.margin(), y.margin()) })
}

// movedSites lists the sites whose downtime changes most, other than those cut off for good.
func (p *Page) movedSites(c *Comparison, names *Names) {
	type move struct {
		id       string
		from, to float64
	}
	before, after := PrecisionOf(c.Before), PrecisionOf(c.After)
	moves := make([]move, len(c.After.Sites))
	for i, site := range c.After.Sites {
		moves[i] = move{site.ID, c.Before.Sites[i].CutOff, site.CutOff}
	}
	moves = worst(moves, func(m move) float64 {
		if m.to >= certain || math.Abs(m.to-m.from) < 1e-3*m.from {
			return 0
		}
		return math.Abs(m.to - m.from)
	})
	if len(moves) == 0 {
		return
	}
	shown := min(len(moves), c.Rows)
	table := NewTable("site", ">before", ">after", "")
	for _, m := range moves[:shown] {
		table.Row(names.Node(m.id), before.Downtime(m.from), after.Downtime(m.to), loosest(before, after).movement(m.from, m.to))
	}
	p.Heading("Downtime a year that changes most")
	p.Table(table)
	if shown < len(moves) {
		p.Styled(Dim, "  and %s more; --all lists them", text.Thousands(len(moves)-shown))
	}
}

// newPlaces returns the narrow places of one report that an earlier one does not list.
func newPlaces(before, after *connectivity.Report) []connectivity.NarrowPlace {
	return slices.DeleteFunc(slices.Clone(after.NarrowPlaces), func(x connectivity.NarrowPlace) bool {
		return x.Probability >= certain || slices.ContainsFunc(before.NarrowPlaces, func(y connectivity.NarrowPlace) bool {
			return slices.Equal(x.Links, y.Links) && slices.Equal(x.Nodes, y.Nodes) && slices.Equal(x.Risks, y.Risks)
		})
	})
}
