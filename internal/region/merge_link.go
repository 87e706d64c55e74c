package region

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// daemonKind makes a daemon's verdict one more report on a link.
var daemonKind = &observe.Kind{Name: "region"}

// merge returns what the parts say of a link together. Of its timeline, only FailedBy, Vouched and Stale are filled in.
func (j *joinedLink) merge(parts []Part) *model.Link {
	// Two daemons have watched the same failures over the same time, so their evidence is never added.
	informed := j.bestInformed(parts)
	described := j.bestDescribed(parts)
	l := &model.Link{
		ID:         j.id,
		Ends:       j.ends,
		Risks:      j.risks,
		Kind:       described.Kind,
		Prior:      described.Prior,
		Evidence:   informed.link(parts).Evidence,
		Imported:   informed.link(parts).Imported,
		Experience: informed.link(parts).Experience,
		Region:     parts[informed.Part].Name,
		Timeline:   model.Timeline{FailedBy: informed.link(parts).FailedBy},
	}
	for _, r := range j.refs {
		l.Sources = union(l.Sources, r.link(parts).Sources)
		if parts[r.Part].live() {
			l.Signal = weaker(l.Signal, r.link(parts).Signal)
		}
	}
	if standing, seen := j.bestStanding(parts); seen {
		j.mergeSeen(l, parts, standing)
	} else {
		j.mergeUnseen(l, parts)
	}
	return l
}

// union returns the names in a, and then the rest of those in b. It changes neither.
func union(a, b []string) []string {
	if len(a) == 0 {
		return b
	}
	for _, name := range b {
		if !slices.Contains(a, name) {
			a = append(slices.Clip(a), name)
		}
	}
	return a
}

// bestStanding returns that of the live parts which can see the link, if any can.
func (j *joinedLink) bestStanding(parts []Part) (best Standing, seen bool) {
	for _, r := range j.refs {
		if r.link(parts).State() != model.LinkUnknown {
			best = max(best, parts[r.Part].Standing)
		}
	}
	return best, best > Stale
}

// mergeSeen lets the parts of one standing decide, just as the sources at a link's two ends do.
func (j *joinedLink) mergeSeen(l *model.Link, parts []Part, standing Standing) {
	reports := make([]linkstate.Report, 0, 4)
	var othersSayUp, othersSayStopped bool
	for _, r := range j.refs {
		part, c := &parts[r.Part], r.condition(parts)
		if part.Standing != standing || c.State() == model.LinkUnknown {
			continue
		}
		reports = append(reports, linkstate.Report{Source: daemonKind, State: c.Verdict, Live: c.Verdict != observe.Unknown})
		addFlags(&l.Condition, c)
		if explainsMore(&c, &l.Condition) {
			l.Reason = c.Reason
			l.Loss = c.Loss
		}
		if !part.own() || r.link(parts).Vouched {
			othersSayUp = othersSayUp || c.Working()
			othersSayStopped = othersSayStopped || c.Stopped()
		}
	}
	verdict := linkstate.Decide(reports)
	setVerdict(&l.Condition, verdict.State)
	l.Disputed = l.Disputed || verdict.Disputed
	l.Faulty = l.Faulty && !l.InMaintenance()
	l.Vouched = (l.Working() && othersSayUp) || (l.Stopped() && othersSayStopped)
}

// explainsMore reports whether one daemon's reason for calling a link down is better than a
// rival's. A port that is down explains a neighbour that the other daemon has lost.
func explainsMore(c, rival *model.Condition) bool {
	if c.Reason == "" {
		return false
	}
	return rival.Reason == "" || (c.Loss == "" && rival.Loss != "")
}

// setVerdict drops the reason of a link that turns out not to be down.
func setVerdict(c *model.Condition, verdict observe.State) {
	c.Verdict = verdict
	if verdict != observe.Down {
		c.Reason = ""
		c.Loss = ""
	}
}

// mergeUnseen is for a link that no live part can see. A fault stays one until it is seen
// mended, so a lost region's last word on that is kept, if no other has any.
func (j *joinedLink) mergeUnseen(l *model.Link, parts []Part) {
	var lost model.Condition
	for _, r := range j.refs {
		if parts[r.Part].live() {
			addFlags(&l.Condition, r.condition(parts))
		} else {
			addFlags(&lost, r.condition(parts))
		}
	}
	troubled := func(c *model.Condition) bool { return c.Faulty || c.Flapping }
	if troubled(&lost) && !troubled(&l.Condition) {
		l.Condition = model.Condition{Faulty: lost.Faulty, Flapping: lost.Flapping, Muted: lost.Muted}
		l.Stale = true
	}
}

// condition returns a part's condition of a link, with its ends in the joined link's order.
func (r linkRef) condition(parts []Part) model.Condition {
	c := r.link(parts).Condition
	if r.swapped {
		c.SwapEnds()
	}
	return c
}

// addFlags sets in c all that is set in other, apart from the verdict and its reason.
func addFlags(c *model.Condition, other model.Condition) {
	c.Planned = c.Planned || other.Planned
	c.Disputed = c.Disputed || other.Disputed
	c.Faulty = c.Faulty || other.Faulty
	c.Flapping = c.Flapping || other.Flapping
	c.Muted = c.Muted || other.Muted
	for side := range c.Shut {
		c.Shut[side] = c.Shut[side] || other.Shut[side]
		c.ReportedDown[side] = c.ReportedDown[side] || other.ReportedDown[side]
		c.Blamed[side] = c.Blamed[side] || other.Blamed[side]
	}
}

// bestInformed returns the ref whose evidence to take: a live part's before a lost one's.
func (j *joinedLink) bestInformed(parts []Part) linkRef {
	best := j.refs[0]
	for _, r := range j.refs[1:] {
		live := parts[r.Part].live()
		if live != parts[best.Part].live() {
			if live {
				best = r
			}
		} else if knowsMore(r.link(parts), best.link(parts)) {
			best = r
		}
	}
	return best
}

// knowsMore reports whether one daemon has watched a link for longer than a rival. A tenth
// longer makes no odds, or two regions would take turns. Between such equals, one that
// has blamed a router for the latest outage knows what the other cannot.
func knowsMore(l, rival *model.Link) bool {
	const margin = 1.1
	if l.Blamed != [2]bool{} && rival.Blamed == [2]bool{} {
		return l.Total().ObservedSeconds > rival.Total().ObservedSeconds/margin
	}
	return l.Total().ObservedSeconds > rival.Total().ObservedSeconds*margin
}

// bestDescribed returns the link whose prior says most. Each side of a border
// sees the type of its own port alone, and has its own configuration. As between
// two ports, the less reliable wins among equals.
func (j *joinedLink) bestDescribed(parts []Part) *model.Link {
	rank := func(l *model.Link) int {
		switch {
		case l.Prior != l.Kind.Prior():
			return 2 // configured
		case l.Kind != estimator.Other:
			return 1
		}
		return 0
	}
	odds := func(l *model.Link) float64 { return l.Prior.MTTR.Seconds() / l.Prior.MTBF.Seconds() }
	best := slices.MaxFunc(j.refs, func(a, b linkRef) int {
		x, y := a.link(parts), b.link(parts)
		return cmp.Or(rank(x)-rank(y), cmp.Compare(odds(x), odds(y)))
	})
	return best.link(parts)
}
