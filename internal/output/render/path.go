package render

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// Path draws the account of two nodes of the network from source. No list of links is longer than limit.
func (p *Page) Path(source string, path *connectivity.Path, names *Names, limit int, caveats []string) {
	account := &Analysis{Report: asReport(path), Names: names}
	precision := account.precision()
	p.Styled(Bold, "%s: %s to %s", source, names.Node(path.From), names.Node(path.To))
	if path.Shortest == nil {
		p.Styled(Bad, "They are apart all the time: no path of links that can work joins them.")
		return
	}
	switch {
	case path.Log10Disconnection == nil && path.Method == connectivity.Exact:
		p.Styled(Good, "They are never apart.")
	case path.Disconnection > 1-rare:
		p.Styled(Bad, "They are almost always apart: they are connected with probability %s.", precision.slight(path.Connection, path.Log10Connection))
	case path.Disconnection < faint:
		p.Line("They are apart with probability %s.", precision.slight(path.Disconnection, path.Log10Disconnection))
	default:
		p.Line("They are apart for %s.", precision.yearlyInFull(path.Disconnection))
		if often := account.outages(path.Outages); often != "" {
			p.Line("That happens %s on average.", often)
		}
	}
	p.Line("The shortest way has length %s, over %s. The bottleneck has capacity %s, over %s.",
		amount(path.Shortest.Length), text.Count(len(path.Shortest.Links), "link"), amount(path.MinCut.Capacity), text.Count(len(path.MinCut.Links), "link"))
	precision.Explain(p)
	for _, caveat := range caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if path.Limit != nil {
		p.limit(path.Limit, names, limit)
	}
	p.route("Shortest way", path.Shortest, names, limit)
	p.links("Bottleneck", path.MinCut.Links, names, limit, NewTable("link", ">capacity"), func(t topology.Traits) []string { return []string{amount(t.Capacity)} })

	p.narrowPlaces("Narrow places", account)
	for _, warning := range path.Warnings {
		p.Styled(Warn, "Incomplete: %s", warning)
	}
	p.Blank()
	p.Styled(Dim, "%s", shape(account.Report))
}

// asReport returns what a path has in common with a report. What a narrow place cuts off goes without saying.
func asReport(path *connectivity.Path) *connectivity.Report {
	r := &connectivity.Report{
		Method: path.Method, Error: path.Error, SamplingError: path.SamplingError,
		Asymptotic: path.Asymptotic, NarrowPlaces: slices.Clone(path.NarrowPlaces),
	}
	for i := range r.NarrowPlaces {
		r.NarrowPlaces[i].Isolates = nil
	}
	return r
}

func (p *Page) limit(l *connectivity.Limit, names *Names, limit int) {
	c, d := amount(l.Coefficient), amount(l.Exponent)
	if log := l.Log10Coefficient; log != nil && math.Abs(*log) > -math.Log10(faint) {
		c = powerOfTen(*log)
	}
	p.Heading(fmt.Sprintf("In the %s regime, as h tends to 0", l.Regime))
	p.Line(map[connectivity.Regime]string{
		connectivity.Weak:      "  The chance that they are connected tends to %s h^%s.",
		connectivity.Strong:    "  The chance that they are apart tends to %s h^%s.",
		connectivity.WeakExp:   "  The logarithm of the chance that they are connected tends to -%s h^-%s.",
		connectivity.StrongExp: "  The logarithm of the chance that they are apart tends to -%s h^-%s.",
	}[l.Regime], c, d)
	p.Line("  %s that, and %s cannot change the exponent.", counted(len(l.Narrow), "link", "decides", "decide"), text.Count(len(l.Invariant), "link"))
	cells := func(t topology.Traits) []string { return []string{amount(t.Coefficient), amount(t.Exponent)} }
	p.links("Narrow links, which decide the limit", l.Narrow, names, limit, NewTable("link", ">coefficient", ">exponent"), cells)
	p.links("Invariant links, which cannot change its exponent", l.Invariant, names, limit, NewTable("link", ">coefficient", ">exponent"), cells)
}

// links draws a table of links, with cells from their traits.
func (p *Page) links(title string, ids []string, names *Names, limit int, table *Table, cells func(topology.Traits) []string) {
	if len(ids) == 0 {
		return
	}
	for _, id := range ids[:min(len(ids), limit)] {
		table.Row(append([]string{names.Link(id)}, cells(names.traits(id))...)...)
	}
	p.Heading(title)
	p.Table(table)
	p.moreLinks(len(ids) - limit)
}

func (p *Page) route(title string, r *connectivity.Route, names *Names, limit int) {
	if len(r.Links) == 0 {
		return
	}
	table, sofar := NewTable("at", "by way of", ">length so far"), 0.0
	table.Row(names.Node(r.Nodes[0]))
	for i, id := range r.Links[:min(len(r.Links), limit)] {
		sofar += names.traits(id).Length
		table.Row(names.Node(r.Nodes[i+1]), names.Link(id), amount(sofar))
	}
	p.Heading(title)
	p.Table(table)
	p.moreLinks(len(r.Links) - limit)
}

func (p *Page) moreLinks(n int) {
	if n > 0 {
		p.Styled(Dim, "  and %s more; --all lists them", text.Thousands(n))
	}
}

func (n *Names) traits(link string) topology.Traits {
	return n.net.Links[n.links[link]].TraitsOrDefault()
}

const (
	// rare is a chance whose complement would show as a row of nines.
	rare = 1e-4
	// faint is a chance that is better read from its logarithm.
	faint = 1e-280
)

// slight writes a probability that may be too small for a float64.
func (p Precision) slight(chance float64, log10 *float64) string {
	if chance < faint && log10 != nil && p.Method != connectivity.Bounded {
		return p.Roughly(powerOfTen(*log10))
	}
	return p.Probability(chance)
}

// powerOfTen writes the number that has a logarithm, to three digits: "2.5e-4321".
func powerOfTen(log10 float64) string {
	whole := math.Floor(log10)
	digits := strconv.FormatFloat(math.Pow(10, log10-whole), 'g', 3, 64)
	if digits == "10" {
		digits, whole = "1", whole+1
	}
	return fmt.Sprintf("%se%+.0f", digits, whole)
}

// amount writes a length, a capacity or a coefficient to six digits, and large ones in full.
func amount(x float64) string {
	if x >= 1e5 && x < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
