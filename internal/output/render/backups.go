package render

import (
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/planning"
)

// bestForLinks returns the largest gain that one link, new or improved, would bring.
func (a *Advice) bestForLinks() (after planning.Figure, gain float64) {
	after = a.Figure
	for _, add := range a.Add {
		if add.Gain > gain {
			after = add.Figure
			gain = add.Gain
		}
	}
	if len(a.Improve) > 0 && a.Improve[0].Gain > gain {
		return a.Improve[0].Figure, a.Improve[0].Gain
	}
	return after, gain
}

// backupLeads reports whether keeping one site up gains more than any one link would.
func (a *Advice) backupLeads() bool {
	_, gain := a.bestForLinks()
	return a.Backup != nil && len(a.Backup.Sites) > 0 && a.Backup.Sites[0].Gain > gain
}

// sitesOrLinks says how the downtime divides, and on which side the largest gain lies.
func (p *Page) sitesOrLinks(a *Advice, names *Names) {
	if a.Backup == nil {
		return
	}
	precision := a.precision()
	p.Line("Of that, %s comes from sites that are down themselves, and %s from links.",
		precision.siteTime(a.Backup.SiteOutages), precision.siteTime(max(a.ExpectedCutOff-a.Backup.SiteOutages, 0)))
	if len(a.Backup.Sites) == 0 {
		return
	}
	best := a.Backup.Sites[0]
	siteSaves := a.savings(best.Figure, best.Gain)[0]
	linkSaves := a.savings(a.bestForLinks())[0]
	if a.backupLeads() {
		p.Line("Backup power at %s is the largest gain: it saves %s a year, and the best link %s.", names.Node(best.Site), siteSaves, linkSaves)
		return
	}
	p.Line("A link is the largest gain: the best saves %s a year, and backup power at %s %s.", linkSaves, names.Node(best.Site), siteSaves)
}

func (p *Page) backups(a *Advice, names *Names) {
	if a.Backup == nil || len(a.Backup.Sites) == 0 {
		return
	}
	table := NewTable("site", ">sites that hang on it", ">saves a year", ">share", ">leaves")
	for _, b := range a.Backup.Sites {
		table.Row(append([]string{names.Node(b.Site), text.Thousands(b.Dependents)}, a.savings(b.Figure, b.Gain)...)...)
	}
	p.Heading("Sites to give backup power, or whatever else keeps them up, each to a tenth of its own downtime")
	p.Table(table)
	if a.Backup.Screened {
		p.Styled(Warn, "Screened: only the sites with most downtime of their own, and most sites behind them, were tried.")
	}
}
