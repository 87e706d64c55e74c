package region

import (
	"slices"

	"github.com/reliad/reliad/internal/model"
)

// Merge returns the view of the whole network, given the daemon's own view and its
// report of it. A daemon that follows no region gets its own view back.
func (f *Follower) Merge(own *model.View, report *Report) *model.View {
	if !f.active {
		return own
	}
	parts := append([]Part{{Report: report, Standing: Current}}, f.roster.Parts()...)
	w := f.layout(parts)
	v := &model.View{
		At:         own.At,
		Shaped:     w.shaped,
		Interval:   own.Interval,
		Lag:        own.Lag,
		RegionLag:  3*own.Interval + own.Lag,
		FlapWindow: own.FlapWindow,

		Nodes:    make([]model.Node, len(w.nodes)),
		Links:    make([]model.Link, len(w.links)),
		Graph:    w.graph,
		Gateways: w.gateways,

		RouterFailures: slices.ContainsFunc(parts, func(p Part) bool { return p.Report.RouterFailures }),
		Risks:          w.risks,
		Suspected:      w.suspected(parts),
		Maintenance:    append(f.host.Maintenance(), w.maintenance(parts)...),
		Losses:         own.Losses,
		Unmatched:      slices.Concat(w.unmatched, problemsWithLinks(own)),

		Regions:     f.roster.Status(),
		Gathered:    f.roster.Gathered(),
		Discovering: own.Discovering,
	}
	for i := range v.Nodes {
		n := &v.Nodes[i]
		*n = w.nodes[i].merge(parts)
		n.Gateway = false // JudgeSites marks those of the whole
		n.Planned = n.Planned || f.host.PlannedElsewhere(n.ID)
		dateDevice(n, &w.nodeMemory[i], f.now)
	}
	for i := range v.Links {
		f.mergeLink(v, i)
	}
	v.Repaired = max(own.Repaired, f.repaired)
	v.JudgeSites()
	return v
}

// layout returns the layout for some reports, which is cheap unless a region's shape has changed.
func (f *Follower) layout(parts []Part) *whole {
	last := f.whole
	if last != nil && !f.outdated && last.fits(parts) {
		last.parts = parts
		return last
	}
	f.whole = layOut(parts, &f.settings, f.now)
	f.whole.inherit(last, f.host, f.now)
	f.outdated = false
	return f.whole
}

// mergeLink fills in one link of a view whose nodes are complete.
func (f *Follower) mergeLink(v *model.View, i int) {
	parts := f.whole.parts
	refs := f.whole.links[i].refs
	memory := &f.whole.linkMemory[i]
	shared := len(refs) > 1

	l := &v.Links[i]
	*l = f.whole.links[i].merge(parts)
	plannedAtAnEnd := v.Nodes[l.Ends[0].Node].Planned || v.Nodes[l.Ends[1].Node].Planned
	l.Planned = l.Planned || plannedAtAnEnd || f.host.PlannedElsewhere(l.ID)
	f.graceDue = min(f.graceDue, memory.applyGrace(l, shared, v))
	if repaired := memory.date(l, v); repaired {
		f.repaired = f.now
	}
	if parts[refs[0].Part].own() {
		addOwnPolls(l, refs[0].link(parts), shared)
		l.PortUp = refs[0].link(parts).PortUp // the daemon's own links keep their ends' order
	}
}

// problemsWithLinks returns the problems of the daemon's own view that hold for the
// whole too. Gateways and risks have been looked for again, in the whole.
func problemsWithLinks(own *model.View) []model.Problem {
	return slices.DeleteFunc(slices.Clone(own.Unmatched), func(p model.Problem) bool { return p.Part != "links" && p.Part != model.SourcesPart })
}
