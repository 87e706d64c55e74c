package monitor

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/store"
)

// sorted returns the ends in the order in which they are shown.
func (l *link) sorted() (a, b *end) {
	a, b = &l.ends[0], &l.ends[1]
	if a.node.junction || !b.node.junction && cmp.Or(cmp.Compare(a.node.id, b.node.id), cmp.Compare(a.port, b.port)) > 0 {
		return b, a
	}
	return a, b
}

// identify names a link after its ends. Its history follows if the name changes.
func (m *Monitor) identify(l *link) {
	a, b := l.sorted()
	base := ident.Link(a.node.id, a.port, b.node.id, b.port)
	id := base
	for i := 2; m.links[id] != nil && m.links[id] != l; i++ {
		id = base + "~" + strconv.Itoa(i)
	}
	if l.id != "" && l.id != id {
		delete(m.links, l.id)
		m.erase(linkTable, l.id)
		m.move(store.Link, l.id, id)
		m.note("link renamed", id, "it was "+l.id)
	}
	l.id, m.links[id] = id, l
	m.touch(l)
	m.reshape()
}

// rename gives a node a new id, merging it with any that has that id already.
func (m *Monitor) rename(from, to string) {
	old := m.nodes[from]
	if old == nil || from == to {
		return
	}
	delete(m.nodes, from)
	m.erase(nodeTable, from)
	m.move(store.Device, from, to)
	m.move(store.Site, from, to)
	m.reshape()
	m.note("device renamed", to, "it was "+from)

	n, ends := m.nodes[to], slices.Clone(old.ends)
	if n == nil {
		n, old.id, m.nodes[to] = old, to, old
	} else {
		n.window, n.evidence = cmp.Or(n.window, old.window), cmp.Or(n.evidence, old.evidence)
		for _, e := range ends {
			e.attach(n)
		}
	}
	m.saveNode(n)
	for _, e := range ends {
		switch l := e.link; {
		case m.links[l.id] != l: // dropped by way of its other end
		case n != old && e.twinned():
			m.drop(l, "it was known under two names")
		default:
			m.identify(l)
			m.judge(l)
		}
	}
}

// twinned reports whether another link joins the same two ports.
func (e *end) twinned() bool {
	return slices.ContainsFunc(e.node.ends, func(o *end) bool {
		return o.link != e.link && o.far().node == e.far().node && o.far().port == e.far().port &&
			(o.port == e.port || o.hearsay || e.hearsay)
	})
}
