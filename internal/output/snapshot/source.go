package snapshot

import (
	"cmp"
	"iter"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
)

// A Source is what a snapshot is made from. An output that shows only what has
// changed takes the parts that it needs from here, which costs far less than the whole.
type Source struct {
	View    *model.View
	Reports model.Reports
	// Alerts are those now firing, the critical ones first.
	Alerts []model.Alert
}

// Time returns when the view was taken.
func (s *Source) Time() time.Time { return s.View.At.Wall.UTC() }

// Analyzing reports whether the reports have yet to catch up with the view.
func (s *Source) Analyzing() bool { return !s.Reports.Describe(s.View) }

// Link describes one of the view's links.
func (s *Source) Link(i int) Link { return describeLink(s.View, s.View.Links[i]) }

// Sites yields each site, with its index among the view's nodes. It leaves out
// the site's [Source.SiteForecast], which a change of state does not touch.
func (s *Source) Sites() iter.Seq2[int, Site] {
	return func(yield func(int, Site) bool) {
		longRun := figuresOf(s.Reports.LongRun)
		now := figuresOf(s.Reports.Now)
		for i, n := range s.View.Nodes {
			if n.Junction {
				continue
			}
			site := Site{
				ID:            n.ID,
				Name:          cmp.Or(n.Label(), n.ID),
				State:         n.Site,
				Gateway:       n.Gateway,
				Redundant:     s.View.Possible.Redundant(i),
				LongRunCutOff: longRun.cutOff(n.ID),
				CutOff:        now.cutOff(n.ID),
			}
			if !yield(i, site) {
				return
			}
		}
	}
}

// siteFigures are the sites of a report that have yet to be asked for. Like the nodes of the
// view that was analysed, they are in the order of their ids.
type siteFigures []connectivity.Site

func figuresOf(r *connectivity.Report) siteFigures {
	if r == nil {
		return nil
	}
	return r.Sites
}

// cutOff returns a site's figure, or nil if the report has none. The ids asked for must ascend.
func (f *siteFigures) cutOff(id string) *float64 {
	for len(*f) > 0 && (*f)[0].ID <= id {
		site := &(*f)[0]
		*f = (*f)[1:]
		if site.ID == id {
			return &site.CutOff
		}
	}
	return nil
}
