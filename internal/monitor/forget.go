package monitor

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

// Forget drops a link, or a device with its links, and all their history. It
// returns the ids of what it dropped. A link that works is found again.
func (m *Monitor) Forget(name string) ([]string, error) {
	n, l, err := m.lookUp(name)
	if err != nil {
		return nil, err
	}
	links := []*link{l}
	if n != nil {
		links = n.links()
	}
	for _, l := range links {
		if _, declared := m.settings.find(l); declared && l.static {
			return nil, fmt.Errorf("link %s is declared in the configuration: take it out of links there, and reload", l.id)
		}
	}
	if n != nil && n.configured && len(links) == 0 {
		return nil, fmt.Errorf("%s has no links to forget, and is in the configuration: take it out of devices there, and reload", n.id)
	}
	var ids []string
	for _, l := range links {
		ids = append(ids, l.id)
		m.retire(l, "by command")
	}
	if n != nil && !n.configured {
		ids = append(ids, n.id)
		m.dropNode(n)
	}
	return ids, nil
}

// links returns a node's links, each once.
func (n *node) links() []*link {
	var links []*link
	for _, e := range n.ends {
		if e.far().node != n || e.side() == 0 {
			links = append(links, e.link)
		}
	}
	return links
}

// ageOut forgets a link that has been of no use for long enough.
func (m *Monitor) ageOut(l *link, elapsed time.Duration) {
	switch {
	case l.static:
		m.dropUndeclared(l)
	case l.planned():
	case l.last == collector.Down || l.last == collector.Shut || !l.watched():
		if l.idle += elapsed; l.idle >= m.settings.Forget {
			m.retire(l, "not seen up for "+text.Duration(m.settings.Forget))
		}
	default:
		l.idle = 0
	}
}

// dropUndeclared drops a link that was taken out of the configuration, unless
// discovery could still find it.
func (m *Monitor) dropUndeclared(l *link) {
	if !l.static || l.listed || !l.everListed && m.now.Mono < m.started+discoveryTime {
		return
	}
	if _, declared := m.settings.find(l); !declared {
		m.drop(l, "it is no longer in the configuration")
		m.prune(l.ends[0].node)
		m.prune(l.ends[1].node)
	}
}

// retire drops a link that a device may go on advertising, as a silent one does
// for ever. Such a link stays dormant until one of its ports is seen up.
func (m *Monitor) retire(l *link, why string) {
	m.drop(l, why)
	var s sighting
	for i := range l.ends {
		e := &l.ends[i]
		s.ends[i] = SeenEnd{Node: e.node.id, Port: e.port, Type: e.ifType, Hearsay: e.hearsay}
		s.nodes[i] = SeenNode{ID: e.node.id, Name: e.node.name, Address: e.node.address, Junction: e.node.junction}
	}
	for i := range l.ends {
		e := &l.ends[i]
		if l.listed && e.node.polled {
			m.dormant[portID{e.node.id, e.port}] = s
		}
		m.prune(e.node)
	}
}

// stillDormant reports whether a sighting is of a dormant link, and if so copies it to kept.
func (m *Monitor) stillDormant(s sighting, kept map[portID]sighting) (dormant bool) {
	for i, e := range s.ends {
		port := portID{e.Node, e.Port}
		if old, ok := m.dormant[port]; ok && (old.ends[0].Node == s.ends[1-i].Node || old.ends[1].Node == s.ends[1-i].Node) {
			kept[port], dormant = s, true
		}
	}
	return dormant
}

// wake starts afresh the dormant link, if any, at a port that is up.
func (m *Monitor) wake(port portID) {
	s, ok := m.dormant[port]
	if !ok {
		return
	}
	for _, e := range s.ends {
		delete(m.dormant, portID{e.Node, e.Port})
	}
	m.add(s)
}

// drop removes a link and its history.
func (m *Monitor) drop(l *link, why string) {
	for i := range l.ends {
		n := l.ends[i].node
		n.ends = slices.DeleteFunc(n.ends, func(e *end) bool { return e.link == l })
	}
	delete(m.links, l.id)
	delete(m.suspects, l)
	delete(m.unsaved, l)
	m.erase(linkTable, l.id)
	m.eraseHistory(l.subject())
	m.reshape()
	m.note("link forgotten", l.id, why)
}

// prune drops a node that is neither polled nor linked.
func (m *Monitor) prune(n *node) {
	if !n.polled && len(n.ends) == 0 {
		m.dropNode(n)
	}
}

func (m *Monitor) dropNode(n *node) {
	if m.nodes[n.id] != n {
		return
	}
	delete(m.nodes, n.id)
	m.erase(nodeTable, n.id)
	m.eraseHistory(n.subject())
	m.eraseHistory(store.Subject{Kind: store.Site, ID: n.id})
	m.out.Dropped = append(m.out.Dropped, n.id)
	m.reshape()
}
