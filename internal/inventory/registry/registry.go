// Package registry remembers devices and shared segments, so that each keeps its
// id when it moves to another address, falls silent, or the daemon restarts.
//
// It is told what each polled address answers and what devices say of their
// neighbours, and it decides ids, renames and merges. It does no I/O and has no
// clock. A Registry is not safe for concurrent use.
//
// An id is only a label on a node. Everything else in the registry refers to the
// node itself, so a rename changes nothing but the label.
package registry

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// MaxNodes bounds what devices can make the daemon hold by advertising neighbours.
const MaxNodes = 4096

// A Registry holds the identities of one daemon's devices and segments.
type Registry struct {
	nodes nodeSet
	// renamed holds the changes of id that have not been taken yet.
	renamed []observe.Rename
	// stored holds the records as the store has them, by key.
	stored map[string]storedNode
	// watching says that Watch has been called. Until then any node may have links.
	watching bool
	// index finds devices by their clues. It is nil when it must be built again.
	index *index
}

// A nodeSet holds nodes by their ids.
type nodeSet map[string]*node

// A node is whatever an id stands for.
type node struct {
	id string
	// device is set for a device that is remembered, and segment for a segment. A
	// node with neither is only referred to, as by an agent that has never answered.
	device  *device
	segment *segment
	// agent is where the node is polled, or nil.
	agent *Agent

	// watched says that the monitor has links to the node, on watchedPorts.
	watched      bool
	watchedPorts []string

	// mergedInto is set once the node has turned out to be another.
	mergedInto *node
}

// A device is what is remembered of a node that is not a segment.
type device struct {
	// name is what it calls itself.
	name string
	// address is where it last answered. It is empty if it never has.
	address string
	// fingerprint tells it from other devices once it has answered.
	fingerprint string
	// chassis holds the chassis ids that it has gone by.
	chassis []string
	// aliases are the clues by which other devices' tables have named it. See aliasOf.
	aliases []string
	// crawled says that its address came from a neighbour, and is still its own.
	crawled bool

	// introducedBy is set for a device that has never answered, and was first named
	// by a row of a polled device's table. It is that polled device. advertised is
	// then the address that the row gave, if any.
	introducedBy *node
	advertised   netip.Addr
}

// current returns the node that n now is, after any merges. It keeps nil as nil.
func (n *node) current() *node {
	for n != nil && n.mergedInto != nil {
		n = n.mergedInto
	}
	return n
}

func (n *node) remembered() bool { return n != nil && (n.device != nil || n.segment != nil) }

// obtain returns the node with an id, adding an empty one if there is none.
func (nodes nodeSet) obtain(id string) *node {
	n := nodes[id]
	if n == nil {
		n = &node{id: id}
		nodes[id] = n
	}
	return n
}

// sorted returns the remembered nodes in the order of their ids.
func (nodes nodeSet) sorted() []*node {
	list := make([]*node, 0, len(nodes))
	for _, id := range slices.Sorted(maps.Keys(nodes)) {
		if nodes[id].remembered() {
			list = append(list, nodes[id])
		}
	}
	return list
}

// Remembers reports whether an id is that of a remembered device or segment.
func (r *Registry) Remembers(id string) bool { return r.nodes[id].remembered() }

// Room returns how many more nodes may be remembered.
func (r *Registry) Room() int {
	room := MaxNodes
	for _, n := range r.nodes {
		if n.remembered() {
			room--
		}
	}
	return max(room, 0)
}

// rename gives a node another id, and returns the node that then has that id. If
// there is one already, the two are merged, and what is remembered of that one
// stands. The agent of a merged node is left standing for nothing.
func (r *Registry) rename(n *node, id string) *node {
	if n.id == id {
		return n
	}
	r.renamed = append(r.renamed, observe.Rename{From: n.id, To: id})
	r.index = nil
	delete(r.nodes, n.id)

	into := r.nodes[id]
	if into == nil {
		n.id = id
		r.nodes[id] = n
		return n
	}
	if !into.remembered() {
		into.device = n.device
	} else if into.device != nil && n.device != nil {
		for _, alias := range n.device.aliases {
			into.device.addAlias(alias)
		}
	}
	into.watched = into.watched || n.watched
	into.watchedPorts = append(into.watchedPorts, n.watchedPorts...)
	if n.agent != nil {
		r.Release(n.agent)
	}
	n.mergedInto = into
	return into
}

// TakeRenames returns the changes of id since it was last called, in order.
func (r *Registry) TakeRenames() []observe.Rename {
	renamed := r.renamed
	r.renamed = nil
	return renamed
}
