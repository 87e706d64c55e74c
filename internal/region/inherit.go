package region

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// A lineage is all that a node or link of the whole can be recognised by in the next layout.
type lineage struct {
	subject model.Subject
	// origins are its ids in the parts that list it.
	origins []origin
	// position outlasts a new id there, such as a device gets when it first answers.
	position position
}

// An origin is a region, and an id in its report.
type origin struct{ region, id string }

// A position is a region with a device's address there, or with both ends of a link.
type position struct {
	region string
	ends   [2]struct{ device, port string }
}

func positionOf(part *Part, ends ...model.End) position {
	at := position{region: part.Name}
	for i, e := range ends {
		n := part.Report.Nodes[e.Node]
		at.ends[i].port = e.Port
		at.ends[i].device = n.ID
		if n.Polled {
			at.ends[i].device = cmp.Or(n.Address, n.ID)
		}
	}
	a, b := at.ends[0], at.ends[1]
	if cmp.Or(cmp.Compare(a.device, b.device), cmp.Compare(a.port, b.port)) > 0 {
		slices.Reverse(at.ends[:])
	}
	return at
}

func (w *whole) nodeLineages() []lineage {
	lineages := make([]lineage, len(w.nodes))
	for i, n := range w.nodes {
		first := n.refs[0]
		lineages[i].subject = model.Subject{ID: n.id, Index: i}
		lineages[i].position = positionOf(&w.parts[first.Part], model.End{Node: first.Index})
		for _, r := range n.refs {
			lineages[i].origins = append(lineages[i].origins, origin{w.parts[r.Part].Name, r.node(w.parts).ID})
		}
	}
	return lineages
}

func (w *whole) linkLineages() []lineage {
	lineages := make([]lineage, len(w.links))
	for i, l := range w.links {
		first := l.refs[0]
		lineages[i].subject = model.Subject{ID: l.id, Index: i, IsLink: true}
		lineages[i].position = positionOf(&w.parts[first.Part], first.link(w.parts).Ends[:]...)
		for _, r := range l.refs {
			lineages[i].origins = append(lineages[i].origins, origin{w.parts[r.Part].Name, r.link(w.parts).ID})
		}
	}
	return lineages
}

// inherit carries over what was remembered under the last layout, which may be nil.
// An id changes when its region renames it or a namesake turns up in another, and
// the host is told, so that history, alerts and planned work follow.
func (w *whole) inherit(last *whole, host Host, now time.Duration) {
	w.nodeMemory = slices.Repeat([]model.Period{neverUp}, len(w.nodes))
	w.linkMemory = slices.Repeat([]linkMemory{newLinkMemory(now)}, len(w.links))
	if last == nil {
		return
	}
	for from, to := range successors(last.nodeLineages(), w.nodeLineages(), host) {
		w.nodeMemory[to] = last.nodeMemory[from]
	}
	for from, to := range successors(last.linkLineages(), w.linkLineages(), host) {
		w.linkMemory[to] = last.linkMemory[from]
	}
}

// successors yields the index of each of last that lives on, with its index in next.
func successors(last, next []lineage, host Host) iter.Seq2[int, int] {
	index := newLineageIndex(next)
	return func(yield func(from, to int) bool) {
		for from, old := range last {
			to, found := index.find(old)
			if !found {
				continue
			}
			isOwn := old.origins[0].region == "" // the monitor sees to those
			if newID := next[to].subject.ID; newID != old.subject.ID && !isOwn {
				host.RenameElsewhere(old.subject, newID)
			}
			if !yield(from, to) {
				return
			}
		}
	}
}

type lineageIndex struct {
	byOrigin   map[origin]int
	byID       map[string]int
	byPosition map[position]int
}

func newLineageIndex(lineages []lineage) lineageIndex {
	index := lineageIndex{
		byOrigin:   make(map[origin]int, len(lineages)),
		byID:       make(map[string]int, len(lineages)),
		byPosition: make(map[position]int, len(lineages)),
	}
	for i, l := range lineages {
		index.byID[l.subject.ID] = i
		index.byPosition[l.position] = i
		for _, o := range l.origins {
			index.byOrigin[o] = i
		}
	}
	return index
}

// find tries the surest sign first.
func (index lineageIndex) find(old lineage) (int, bool) {
	for _, o := range old.origins {
		if i, ok := index.byOrigin[o]; ok {
			return i, true
		}
	}
	if i, ok := index.byID[old.subject.ID]; ok {
		return i, true
	}
	i, ok := index.byPosition[old.position]
	return i, ok
}
