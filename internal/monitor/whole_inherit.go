package monitor

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// A tag is a node's or link's id in the whole, and its id in the first region that lists it.
type tag struct {
	id     string
	origin origin
	// others are its ids in the other regions.
	others []origin
	// anchor outlasts a new name there, such as a device gets when it first answers.
	anchor anchor
}

type origin struct{ region, id string }

// An anchor is a region with a device's address there, or with both ends of a link.
type anchor struct {
	region string
	ends   [2]struct{ device, port string }
}

func anchorOf(source *region.Source, ends ...region.End) anchor {
	at := anchor{region: source.Name}
	for i, e := range ends {
		n := &source.Report.Nodes[e.Node]
		if at.ends[i].device, at.ends[i].port = n.ID, e.Port; n.Polled {
			at.ends[i].device = cmp.Or(n.Address, n.ID)
		}
	}
	if a, b := at.ends[0], at.ends[1]; cmp.Or(cmp.Compare(a.device, b.device), cmp.Compare(a.port, b.port)) > 0 {
		at.ends[0], at.ends[1] = b, a
	}
	return at
}

func (t tag) own() bool { return t.origin.region == "" }

func (a *atlas) placeTags() []tag {
	tags := make([]tag, len(a.Places))
	for i, p := range a.Places {
		source := &a.sources[p.Refs[0].Source]
		tags[i] = tag{p.ID, origin{source.Name, source.Report.Nodes[p.Refs[0].Index].ID}, nil, anchorOf(source, region.End{Node: p.Refs[0].Index})}
		for _, r := range p.Refs[1:] {
			tags[i].others = append(tags[i].others, origin{a.sources[r.Source].Name, a.sources[r.Source].Report.Nodes[r.Index].ID})
		}
	}
	return tags
}

func (a *atlas) wayTags() []tag {
	tags := make([]tag, len(a.Ways))
	for i := range a.Ways {
		first := a.Ways[i].Refs[0]
		source := &a.sources[first.Source]
		l := &source.Report.Links[first.Index]
		tags[i] = tag{a.Ways[i].ID, origin{source.Name, l.ID}, nil, anchorOf(source, l.Ends[:]...)}
		for _, r := range a.Ways[i].Refs[1:] {
			tags[i].others = append(tags[i].others, origin{a.sources[r.Source].Name, a.sources[r.Source].Report.Links[r.Index].ID})
		}
	}
	return tags
}

// inherit returns what is remembered of each of next. An id changes when its region
// renames it or a namesake turns up in another, and history, alerts and plans follow it.
// What has gone keeps its history, since a region may have lost only its own disk.
func inherit[T any](w *Whole, last, next []tag, memory []T, blank T, kinds ...store.Kind) []T {
	byID, byOrigin, byAnchor := make(map[string]int, len(next)), make(map[origin]int, len(next)), make(map[anchor]int, len(next))
	for i, t := range next {
		byID[t.id], byOrigin[t.origin], byAnchor[t.anchor] = i, i, i
		for _, other := range t.others {
			byOrigin[other] = i
		}
	}
	heirs := slices.Repeat([]T{blank}, len(next))
	for i, t := range last {
		heir, known := byOrigin[t.origin]
		for _, other := range t.others {
			if !known {
				heir, known = byOrigin[other]
			}
		}
		if !known {
			heir, known = byID[t.id]
		}
		if !known {
			heir, known = byAnchor[t.anchor]
		}
		if known {
			heirs[heir] = memory[i]
		}
		switch {
		case t.own(): // the Monitor sees to its own
		case !known:
			for _, kind := range kinds {
				w.log(kind, t.id, store.Unknown, nil)
			}
		case next[heir].id != t.id:
			w.move(kinds, t.id, next[heir].id)
		}
	}
	return heirs
}

func (w *Whole) move(kinds []store.Kind, from, to string) {
	if plan := w.plans[from]; plan != nil {
		w.plan(from, nil)
		w.plan(to, plan)
	}
	if w.nodes[from] != nil || w.links[from] != nil {
		return // the id has passed to one of the daemon's own, with evidence that must stay
	}
	for _, kind := range kinds {
		w.pending.Renames = append(w.pending.Renames, store.Rename{From: store.Subject{Kind: kind, ID: from}, To: store.Subject{Kind: kind, ID: to}})
	}
}
