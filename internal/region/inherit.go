package region

import (
	"cmp"
	"iter"
	"slices"
	"sort"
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

// lineages are those of a layout's nodes, or of its links. They are
// large, and needed at a time when two layouts are in memory, so none is kept.
type lineages struct {
	count int
	at    func(i int) lineage
}

func (w *whole) nodeLineages() lineages { return lineages{len(w.nodes), w.nodeLineage} }
func (w *whole) linkLineages() lineages { return lineages{len(w.links), w.linkLineage} }

func (w *whole) nodeLineage(i int) lineage {
	n := &w.nodes[i]
	first := n.refs[0]
	found := lineage{
		subject:  model.Subject{ID: n.id, Index: i},
		position: positionOf(&w.parts[first.Part], model.End{Node: first.Index}),
	}
	for _, r := range n.refs {
		found.origins = append(found.origins, origin{w.parts[r.Part].Name, r.node(w.parts).ID})
	}
	return found
}

func (w *whole) linkLineage(i int) lineage {
	l := &w.links[i]
	first := l.refs[0]
	found := lineage{
		subject:  model.Subject{ID: l.id, Index: i, IsLink: true},
		position: positionOf(&w.parts[first.Part], first.link(w.parts).Ends[:]...),
	}
	for _, r := range l.refs {
		found.origins = append(found.origins, origin{w.parts[r.Part].Name, r.link(w.parts).ID})
	}
	return found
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
	w.inherited = make([]*model.Node, len(w.nodes))
	for from, to := range successors(last.nodeLineages(), w.nodeLineages(), host) {
		w.nodeMemory[to] = last.nodeMemory[from]
		// JudgeSites only ever adds gateways, so one that was is not handed on.
		if n := last.latest.Nodes[from]; !n.Gateway {
			w.inherited[to] = n
		}
	}
	for from, to := range successors(last.linkLineages(), w.linkLineages(), host) {
		w.linkMemory[to] = last.linkMemory[from]
	}
}

// successors yields the index of each of last that lives on, with its index in next.
func successors(last, next lineages, host Host) iter.Seq2[int, int] {
	index := newLineageIndex(next)
	return func(yield func(from, to int) bool) {
		for from := range last.count {
			old := last.at(from)
			to, found := index.find(old)
			if !found {
				continue
			}
			isOwn := old.origins[0].region == "" // the monitor sees to those
			if newID := next.at(to).subject.ID; newID != old.subject.ID && !isOwn {
				host.RenameElsewhere(old.subject, newID)
			}
			if !yield(from, to) {
				return
			}
		}
	}
}

type lineageIndex struct {
	lineages
	byOrigin map[origin]int
	// byPosition is nil until something is found by neither origin nor id.
	byPosition map[position]int
}

func newLineageIndex(all lineages) *lineageIndex {
	index := &lineageIndex{lineages: all, byOrigin: make(map[origin]int, all.count)}
	for i := range all.count {
		for _, o := range all.at(i).origins {
			index.byOrigin[o] = i
		}
	}
	return index
}

// find tries the surest sign first.
func (index *lineageIndex) find(old lineage) (int, bool) {
	for _, o := range old.origins {
		if i, ok := index.byOrigin[o]; ok {
			return i, true
		}
	}
	i, ok := sort.Find(index.count, func(i int) int { return cmp.Compare(old.subject.ID, index.at(i).subject.ID) })
	if ok {
		return i, true
	}
	if index.byPosition == nil {
		index.byPosition = make(map[position]int, index.count)
		for i := range index.count {
			index.byPosition[index.at(i).position] = i
		}
	}
	i, ok = index.byPosition[old.position]
	return i, ok
}
