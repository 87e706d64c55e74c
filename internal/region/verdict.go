package region

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

// A NodeVerdict is what the sources say of a place together.
type NodeVerdict struct {
	Node
	Prior estimator.Prior
	// From is the sighting whose state was taken.
	From Ref
}

// Verdict returns the word on a place. A device that answers anyone is up. It is
// a gateway only if some source declares it one.
func (p *Place) Verdict(sources []Source) NodeVerdict {
	weight := func(r Ref) int {
		n, standing := r.node(sources), int(sources[r.Source].Standing)
		switch {
		case !n.Polled:
			return 0
		case !sources[r.Source].live() || n.State == model.DeviceUnknown:
			return 1
		case n.State == model.DeviceSilent:
			return 2 * standing
		}
		return 2*standing + 1
	}
	best, longest, gateway, planned, name := p.Refs[0], p.Refs[0], false, false, ""
	for _, r := range p.Refs {
		source, n := &sources[r.Source], r.node(sources)
		if weight(r) > weight(best) {
			best = r
		}
		if n.Evidence.Observed > longest.node(sources).Evidence.Observed {
			longest = r
		}
		gateway = gateway || n.Gateway && !source.Report.DefaultGateway
		planned, name = planned || n.Maintenance && source.live(), cmp.Or(name, n.Name)
	}
	v := NodeVerdict{*best.node(sources), sources[longest.Source].Report.RouterPrior, best}
	v.ID, v.Name, v.Gateway, v.Maintenance, v.Evidence = p.ID, cmp.Or(v.Name, name), gateway, planned, longest.node(sources).Evidence
	if !sources[best.Source].live() {
		v.State, v.Error = model.DeviceUnknown, ""
	}
	return v
}

// A LinkVerdict is what the sources say of a way together.
type LinkVerdict struct {
	Link
	// From is the one source whose estimate was taken. Two sources have watched
	// the same failures over the same time, so their evidence is never added.
	From int
	// Vouched says that another daemon, which is live, bears out Working or Stopped.
	Vouched bool
	// Stale says that Faulty and Flapping are only the last word of a lost region.
	Stale bool
}

// Verdict returns the word on a way. Of the sources that can see the link, those
// of the best standing decide, as the two ends of a link do: planned work beats
// down, and down beats up.
func (w *Way) Verdict(sources []Source) LinkVerdict {
	var seeing, vouched, blind, lost Condition
	freshest := Presumed
	for _, r := range w.Refs {
		if r.link(sources).State != model.LinkUnknown {
			freshest = max(freshest, sources[r.Source].Standing)
		}
	}
	for _, r := range w.Refs {
		switch source, c := &sources[r.Source], r.condition(r.link(sources)); {
		case !source.live():
			lost.add(c)
		case c.State == model.LinkUnknown:
			blind.add(c)
		case source.Standing < freshest:
		case source.Own():
			seeing.add(c)
		default:
			seeing.add(c)
			vouched.add(c)
		}
	}
	best, described := w.bestInformed(sources), w.bestDescribed(sources)
	v := LinkVerdict{Link: *best.link(sources), From: best.Source}
	v.Kind, v.Prior = described.Kind, described.Prior
	v.ID, v.Ends, v.Risks, v.Condition = w.ID, w.Ends, w.Risks, seeing
	switch seeing.State {
	case "": // nobody sees it
		v.Stale = !blind.Faulty && !blind.Flapping && (lost.Faulty || lost.Flapping)
		if v.Condition = blind; v.Stale {
			v.Condition = Condition{Faulty: lost.Faulty, Flapping: lost.Flapping, Muted: lost.Muted}
		}
		v.State = model.LinkUnknown
	case model.LinkMaintenance:
		v.Faulty = false
	}
	if v.Stopped && v.Working {
		v.Working, v.Disputed = false, true
	}
	v.Vouched = v.Stopped && vouched.Stopped || v.Working && vouched.Working
	return v
}

// bestInformed returns the ref that has watched the link longest, of the live ones
// if there are any. A tenth longer makes no odds, or two regions would take turns.
// Between such equals, one that has blamed a router knows what the other cannot.
func (w *Way) bestInformed(sources []Source) WayRef {
	const margin = 1.1
	best := w.Refs[0]
	for _, r := range w.Refs[1:] {
		l, rival := r.link(sources), best.link(sources)
		observed, wanted := l.Evidence.Observed, rival.Evidence.Observed*margin
		if l.Blamed != [2]bool{} && rival.Blamed == [2]bool{} {
			wanted = rival.Evidence.Observed / margin
		}
		if live, wasLive := sources[r.Source].live(), sources[best.Source].live(); live && !wasLive || live == wasLive && observed > wanted {
			best = r
		}
	}
	return best
}

// bestDescribed returns the link whose prior says most. Each side of a border
// sees the type of its own port alone, and has its own configuration. As between
// two ports, the less reliable wins among equals.
func (w *Way) bestDescribed(sources []Source) *Link {
	rank := func(l *Link) int {
		switch {
		case l.Prior != l.Kind.Prior():
			return 2
		case l.Kind != estimator.Other:
			return 1
		}
		return 0
	}
	odds := func(l *Link) float64 { return l.Prior.MTTR.Seconds() / l.Prior.MTBF.Seconds() }
	return slices.MaxFunc(w.Refs, func(a, b WayRef) int {
		x, y := a.link(sources), b.link(sources)
		return cmp.Or(rank(x)-rank(y), cmp.Compare(odds(x), odds(y)))
	}).link(sources)
}

// condition returns a link's condition with its ends in the way's order.
func (r WayRef) condition(l *Link) Condition {
	c := l.Condition
	if r.Reversed {
		slices.Reverse(c.Told[:])
		slices.Reverse(c.Shut[:])
		slices.Reverse(c.Blamed[:])
	}
	return c
}

// add takes in another source's word.
func (c *Condition) add(other Condition) {
	if c.State != model.LinkMaintenance && (c.State != model.LinkDown || other.State == model.LinkMaintenance) {
		c.State = other.State
	}
	c.Working, c.Stopped, c.Disputed = c.Working || other.Working, c.Stopped || other.Stopped, c.Disputed || other.Disputed
	c.Faulty, c.Flapping, c.Muted = c.Faulty || other.Faulty, c.Flapping || other.Flapping, c.Muted || other.Muted
	for side := range c.Told {
		c.Shut[side] = c.Shut[side] || other.Shut[side]
		c.Told[side], c.Blamed[side] = c.Told[side] || other.Told[side], c.Blamed[side] || other.Blamed[side]
	}
}
