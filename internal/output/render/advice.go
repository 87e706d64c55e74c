package render

import (
	"math"
	"strconv"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

// Advice is a set of suggestions, with what a reader needs to judge them.
type Advice struct {
	*planning.Suggestions
	Request planning.Request
	Net     *topology.Network
	Caveats []string
}

func precisionOfFigure(f planning.Figure) Precision {
	return Precision{Method: f.Method, Error: f.Error, SamplingError: f.SamplingError}
}

// Advice draws the suggestions for the network from source, best first.
func (p *Page) Advice(source string, a *Advice) {
	names := NewNames(a.Net)
	if a.ExpectedCutOff == 0 && a.Method == connectivity.Exact {
		p.Styled(Bold, "%s: no site has any downtime", source)
	} else {
		p.Styled(Bold, "%s: the downtime of all sites adds up to %s a year", source, precisionOfFigure(a.Figure).siteTime(a.ExpectedCutOff))
	}
	p.sitesOrLinks(a, names)
	a.precision().Explain(p)
	for _, caveat := range a.Caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if a.Plan != nil {
		p.plan(a, names)
	}
	if a.backupLeads() {
		p.backups(a, names)
	}
	p.additions(a, names)
	if len(a.Improve) > 0 {
		table := NewTable("link", ">saves a year", ">share", ">leaves")
		for _, u := range a.Improve {
			table.Row(append([]string{names.Link(u.Link)}, a.savings(u.Figure, u.Gain)...)...)
		}
		p.Heading("Links to improve, each to a tenth of its downtime")
		p.Table(table)
	}
	if !a.backupLeads() {
		p.backups(a, names)
	}
}

func (a *Advice) precision() Precision {
	all := []Precision{precisionOfFigure(a.Figure)}
	for _, add := range a.Add {
		all = append(all, precisionOfFigure(add.Figure))
	}
	for _, u := range a.Improve {
		all = append(all, precisionOfFigure(u.Figure))
	}
	if a.Backup != nil {
		for _, b := range a.Backup.Sites {
			all = append(all, precisionOfFigure(b.Figure))
		}
	}
	if a.Plan != nil {
		all = append(all, precisionOfFigure(a.Plan.Figure))
	}
	return loosest(all...)
}

// savings returns the cells for the downtime saved, its share of the whole, and what is left.
func (a *Advice) savings(after planning.Figure, gain float64) []string {
	both := loosest(precisionOfFigure(a.Figure), precisionOfFigure(after))
	share := ""
	switch percent := 100 * gain / a.ExpectedCutOff; {
	case gain == 0:
	case percent < 0.1:
		share = "<0.1%"
	case percent > 99 && after.ExpectedCutOff > 0:
		share = ">99%"
	default:
		share = both.Roughly(text.Rounded(percent) + "%")
	}
	return []string{both.siteTime(gain), share, precisionOfFigure(after).siteTime(after.ExpectedCutOff)}
}

func (p *Page) additions(a *Advice, names *Names) {
	switch {
	case a.Request.Top < 0:
		return
	case len(a.Add) == 0 && !a.Screened:
		p.Blank()
		p.Line("No new link would help.")
	case a.Request.Candidates == nil:
		p.Heading("Links to build, each at unavailability " + text.Probability(a.Request.NewLink.Down))
		p.Table(a.table(a.Add, names))
	default:
		p.Heading("Candidates, each by itself, by gain for the cost")
		p.Table(a.table(a.Add, names))
	}
	if a.Screened {
		p.Styled(Warn, "Screened: these figures are recomputed, but the budget did not allow every other link to be ruled out.")
	}
}

func (a *Advice) table(links []planning.Addition, names *Names) *Table {
	table := NewTable("name", "between", "and", ">cost", ">saves a year", ">share", ">leaves", ">cost of an hour saved")
	for _, add := range links {
		name, cost, price := add.Name, "", ""
		if strings.HasPrefix(name, ident.Link(add.A, "", add.B, "")) {
			name = "" // it was made from the ends
		}
		if add.Cost != nil {
			cost = money(*add.Cost)
			if add.Gain > 0 {
				price = loosest(precisionOfFigure(a.Figure), precisionOfFigure(add.Figure)).Roughly(roundMoney(*add.Cost / (add.Gain * topology.Year.Hours())))
			}
		}
		row := append([]string{name, names.Node(add.A), names.Node(add.B), cost}, a.savings(add.Figure, add.Gain)...)
		table.Row(append(row, price)...)
	}
	return table
}

func (p *Page) plan(a *Advice, names *Names) {
	plan := a.Plan
	p.Heading("To build for " + money(plan.Budget) + ", each on top of those before")
	if len(plan.Links) == 0 {
		p.Line("  Nothing that would help is within the budget.")
		return
	}
	p.Table(a.table(plan.Links, names))
	savings := a.savings(plan.Figure, plan.Gain)
	p.Line("That costs %s and saves %s a year (%s).", money(plan.Cost), savings[0], savings[1])
	if plan.Optimal {
		p.Styled(Dim, "No other set within the budget saves more.")
	} else {
		p.Styled(Warn, "Chosen link by link: there were too many sets to try them all, so another may save more.")
	}
}

// roundMoney writes a cost that was worked out, to two digits or a whole number.
func roundMoney(x float64) string {
	if x < 10 || x >= 1e9 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	return money(math.Round(x))
}

// money writes a cost in whatever unit the user has.
func money(x float64) string {
	if x == math.Trunc(x) && x < 1e15 {
		return text.Thousands(int64(x))
	}
	return strconv.FormatFloat(x, 'g', 12, 64)
}
