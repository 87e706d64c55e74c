package region

import (
	"reflect"
	"slices"

	"github.com/reliad/reliad/internal/model"
)

// Merge returns the view of the whole network, given the daemon's own view and its
// report of it. A daemon that follows no region gets its own view back. The view shares
// with the last all the nodes and links that only unchanged reports speak of.
func (f *Follower) Merge(own *model.View, report *Report) *model.View {
	if !f.active {
		return own
	}
	parts := append([]Part{{Report: report, Standing: Current}}, f.roster.Parts()...)
	f.fitLayout(parts)
	w := f.whole
	plannedHere := f.host.Maintenance()
	changed := f.changedParts(parts, plannedHere)
	w.parts = parts
	w.updateDeclared(changed)

	v := &model.View{
		At:         own.At,
		Shaped:     w.shaped,
		Interval:   own.Interval,
		Lag:        own.Lag,
		RegionLag:  3*own.Interval + own.Lag,
		FlapWindow: own.FlapWindow,
		HalfLife:   own.HalfLife,

		Nodes:    make([]*model.Node, len(w.nodes)),
		Links:    make([]*model.Link, len(w.links)),
		Graph:    w.graph,
		Gateways: w.gateways,
		Searches: w.searches,

		RouterFailures: slices.ContainsFunc(parts, func(p Part) bool { return p.Report.RouterFailures }),
		Risks:          w.risks,
		Suspected:      w.suspected(parts),
		Maintenance:    append(plannedHere, w.declared...),
		Losses:         own.Losses,
		Unmatched:      slices.Concat(w.unmatched, problemsWithLinks(own)),

		Feeds:       own.Feeds,
		Regions:     f.roster.Status(),
		Gathered:    f.roster.Gathered(),
		Discovering: own.Discovering,
	}
	f.mergeChanged(v, changed)
	v.Repaired = max(own.Repaired, f.repaired)
	v.JudgeSites()
	w.latest = v
	return v
}

// fitLayout lays the whole out again if a region's shape or the settings have changed.
func (f *Follower) fitLayout(parts []Part) {
	last := f.whole
	if last != nil && !f.outdated && last.fits(parts) {
		return
	}
	f.whole = layOut(parts, &f.settings, f.now)
	f.whole.inherit(last, f.host, f.now)
	f.outdated = false
}

// changedParts marks the parts that have to be merged again: those with a new report or
// standing. All are, once a grace has ended or other work is planned on this daemon.
func (f *Follower) changedParts(parts []Part, plannedHere []model.Maintenance) []bool {
	subjects := make([]string, len(plannedHere))
	for i, work := range plannedHere {
		subjects[i] = work.Subject
	}
	slices.Sort(subjects)
	all := f.whole.latest == nil || f.gracesMerged != f.gracesEnded || !slices.Equal(subjects, f.plannedMerged)
	f.gracesMerged = f.gracesEnded
	f.plannedMerged = subjects

	changed := make([]bool, len(parts))
	for i := range parts {
		changed[i] = all || parts[i] != f.whole.parts[i]
	}
	return changed
}

// mergeChanged fills in a view's nodes and links. It merges the nodes that a changed part
// lists, and the links at those nodes, since work on a node covers its links. Those that come
// out as they were stay shared with the last view, which saves memory, and work for the outputs.
func (f *Follower) mergeChanged(v *model.View, changed []bool) {
	w := f.whole
	copy(v.Nodes, w.inherited)
	w.inherited = nil
	if w.latest != nil {
		copy(v.Nodes, w.latest.Nodes)
		copy(v.Links, w.latest.Links)
	}
	merged := make([]bool, len(w.nodes))
	for i := range w.nodes {
		merged[i] = slices.ContainsFunc(w.nodes[i].refs, func(r ref) bool { return changed[r.Part] })
		if merged[i] {
			n := f.mergeNode(i)
			if !repeatsNode(n, v.Nodes[i]) {
				v.Nodes[i] = n
			}
		}
	}
	for i, ends := range w.graph.Edges {
		if merged[ends[0]] || merged[ends[1]] {
			l := f.mergeLink(v, i)
			if !repeatsLink(l, v.Links[i]) {
				v.Links[i] = l
			}
		}
	}
}

// repeatsNode reports whether a merged node is as it was in the last view, apart
// from what JudgeSites has yet to fill in. The last may be nil.
func repeatsNode(n, last *model.Node) bool {
	if last == nil || n.Evidence != last.Evidence { // the usual difference, and far quicker to find
		return false
	}
	judged := *n
	judged.Gateway = last.Gateway
	judged.Site = last.Site
	judged.Returning = last.Returning
	return reflect.DeepEqual(&judged, last)
}

// repeatsLink is repeatsNode for a link.
func repeatsLink(l, last *model.Link) bool {
	return last != nil && l.Evidence == last.Evidence && reflect.DeepEqual(l, last)
}

// mergeNode returns one node of the whole.
func (f *Follower) mergeNode(i int) *model.Node {
	n := f.whole.nodes[i].merge(f.whole.parts)
	n.Gateway = false // JudgeSites marks those of the whole
	n.Planned = n.Planned || f.host.PlannedElsewhere(n.ID)
	dateDevice(n, &f.whole.nodeMemory[i], f.now)
	return n
}

// mergeLink returns one link of a view whose nodes are complete.
func (f *Follower) mergeLink(v *model.View, i int) *model.Link {
	parts := f.whole.parts
	refs := f.whole.links[i].refs
	memory := &f.whole.linkMemory[i]
	shared := len(refs) > 1

	l := f.whole.links[i].merge(parts)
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
	return l
}

// problemsWithLinks returns the problems of the daemon's own view that hold for the
// whole too. Gateways and risks have been looked for again, in the whole.
func problemsWithLinks(own *model.View) []model.Problem {
	return slices.DeleteFunc(slices.Clone(own.Unmatched), func(p model.Problem) bool { return p.Part != "links" && p.Part != model.SourcesPart })
}
