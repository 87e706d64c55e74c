package render

import (
	"fmt"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/snapshot"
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
	// Live, if set, is the status of the daemon whose links the report is on. Its forecast comes first.
	Live *snapshot.Status
}

func (a *Analysis) precision() Precision { return PrecisionOf(a.Report) }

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
	if a.Live != nil && a.Live.Forecast != nil {
		p.Forecast(a.Live, a.Rows)
		p.Heading("The risk from " + LinksAlone(a.Live))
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
	p.assumptions(a)
	p.exposedSites(a)
	p.weakLinks(a)
}

func (p *Page) assumptions(a *Analysis) {
	a.precision().Explain(p)
	for _, caveat := range a.Caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if len(a.Prior) > 0 {
		p.Styled(Warn, "%s", PriorCaveat(len(a.Prior), len(a.Names.links), " (*)"))
	}
}

func (p *Page) weakLinks(a *Analysis) {
	p.worryingLinks(a)
	p.narrowPlaces("Narrow places", a)
	for _, warning := range a.Report.Warnings {
		p.Styled(Warn, "Incomplete: %s", warning)
	}
}

// PriorCaveat says that some links' figures, which carry the mark, are more assumed than measured.
func PriorCaveat(prior, links int, mark string) string {
	return priorCaveat(prior, text.Count(links, "link")+mark)
}

func priorCaveat(prior int, whole string) string {
	return fmt.Sprintf("Figures for %s of %s rest mostly on the prior, not yet on observation.", text.Thousands(prior), whole)
}

func (p *Page) headline(a *Analysis) {
	r := a.Report
	switch {
	case len(a.lost()) > 0: // the chance is 1, and the reason has been given
	case r.Disconnection == 0 && r.Method == connectivity.Exact && len(r.NarrowPlaces) == 0:
		p.Styled(Good, "No site can be cut off.")
	default:
		p.Line("At least one site is cut off for %s.", a.precision().yearlyInFull(r.Disconnection))
		if often := a.outages(r.Outages); often != "" {
			p.Line("That happens %s on average.", often)
		}
		if interval := r.DisconnectionInterval; interval != nil {
			p.Line("The 90%% credible interval is %s a year.", between(*interval))
		}
	}
}

// outages writes how downtime is made up, where that is known: "2.1 times a year, for 40 min".
func (a *Analysis) outages(o connectivity.Outages) string {
	if o.OutagesPerYear == nil || o.MeanOutageSeconds == nil || *o.OutagesPerYear <= 0 {
		return ""
	}
	often := a.precision().Roughly(text.Rounded(*o.OutagesPerYear)) + " times a year"
	if years := 1 / *o.OutagesPerYear; years > 1e4 {
		often = "less than once in 10,000 years"
	} else if years > 1 {
		often = "once in " + a.precision().Roughly(text.Rounded(years)) + " years"
	}
	return often + ", for " + text.Span(*o.MeanOutageSeconds)
}

func between(interval [2]float64) string {
	return text.Downtime(interval[0]) + " to " + text.Downtime(interval[1])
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
		line += fmt.Sprintf(" Smallest cuts: %s, of size %d.", text.Thousands(cuts.Cuts), cuts.Order)
	}
	return line
}
