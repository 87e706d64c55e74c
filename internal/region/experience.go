package region

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
)

// An Experience is what a daemon's own history says of links and sites, by their ids. It holds nothing
// that was heard as experience, and only the daemon's own links and sites are reported, so nothing can echo.
type Experience struct {
	links, sites map[string]*forecast.Experience
	// at is when it was worked out.
	at time.Duration
}

// NewExperience returns that of a forecast's record, or nil if there is no forecast.
func NewExperience(made *forecast.Forecast, now time.Duration) *Experience {
	if made == nil {
		return nil
	}
	x := &Experience{links: map[string]*forecast.Experience{}, sites: map[string]*forecast.Experience{}, at: now}
	for i := range made.Network.Links {
		x.links[made.Network.Links[i].ID] = &made.Record.Links[i]
	}
	for i := range made.Network.Nodes {
		site := made.Record.Sites[i]
		site.Gap = made.Gaps[i]
		x.sites[made.Network.Nodes[i].ID] = &site
	}
	return x
}

func (x *Experience) time() time.Duration {
	if x == nil {
		return 0
	}
	return x.at
}

func (r *Report) linkExperience(l *model.Link) *forecast.Experience {
	if r.Experience == nil {
		return l.Experience
	}
	return r.Experience.links[l.ID]
}

func (r *Report) siteExperience(n *model.Node) *forecast.Experience {
	if r.Experience == nil {
		return n.Experience
	}
	return r.Experience.sites[n.ID]
}

// onTheWire returns experience to five digits, or nil if there is none to send.
func onTheWire(x *forecast.Experience) *forecast.Experience {
	if x == nil || x.Seconds < 1 || !x.Valid() {
		return nil
	}
	rounded := *x
	sums := [...]*float64{&rounded.Seconds, &rounded.Down, &rounded.Outages, &rounded.LogSum, &rounded.LogSquares, &rounded.Gap.Seconds, &rounded.Gap.Share}
	for _, sum := range sums {
		*sum, _ = strconv.ParseFloat(strconv.FormatFloat(*sum, 'e', 4, 64), 64) // it reads what it has written
	}
	return &rounded
}

func validExperience(x *forecast.Experience) bool { return x == nil || x.Valid() }

// sameExperience reports whether the experience in a report of the same shape has only drifted in the time since an older one.
func (r *Report) sameExperience(old *Report, elapsed time.Duration) bool {
	sameLink := func(a, b *model.Link) bool { return onlyDrifted(r.linkExperience(a), old.linkExperience(b), elapsed) }
	sameSite := func(a, b *model.Node) bool { return onlyDrifted(r.siteExperience(a), old.siteExperience(b), elapsed) }
	return slices.EqualFunc(r.Links, old.Links, sameLink) && slices.EqualFunc(r.Nodes, old.Nodes, sameSite)
}

// onlyDrifted is false after a long outage, and after an import, which adds more time than has passed.
func onlyDrifted(now, before *forecast.Experience, elapsed time.Duration) bool {
	const shortOutage = 5 * time.Minute
	var x, y forecast.Experience
	if now != nil {
		x = *now
	}
	if before != nil {
		y = *before
	}
	near := func(a, b float64, slack time.Duration) bool { return math.Abs(a-b) <= drift*min(a, b)+slack.Seconds() }
	return near(x.Seconds, y.Seconds, elapsed+shortOutage) && near(x.Down, y.Down, shortOutage)
}

// experience returns that of the part which has watched a site longest. A part that polls
// the device comes first, since one that does not may see only a few of its links.
func (j *joinedNode) experience(parts []Part) *forecast.Experience {
	polled := slices.ContainsFunc(j.refs, func(r ref) bool { return r.node(parts).Polled })
	var longest *forecast.Experience
	for _, r := range j.refs {
		n := r.node(parts)
		if n.Experience == nil || n.Polled != polled {
			continue
		}
		if longest == nil || n.Experience.Seconds > longest.Seconds {
			longest = n.Experience
		}
	}
	return longest
}
