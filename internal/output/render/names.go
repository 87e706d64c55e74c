package render

import (
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/topology"
)

// Names says what a person calls the nodes and links of a network.
type Names struct {
	// WholeSites says that a node's figure is that of the whole site, as in the forecast, and not its router's.
	WholeSites bool

	net   *topology.Network
	nodes map[string]string // by id
	links map[string]int    // by id
}

// NewNames names a node by its label, with its id if that alone would be ambiguous.
func NewNames(net *topology.Network) *Names {
	n := &Names{net: net, nodes: make(map[string]string, len(net.Nodes)), links: make(map[string]int, len(net.Links))}
	uses := make(map[string]int, len(net.Nodes))
	for _, node := range net.Nodes {
		uses[node.Name()]++
	}
	for _, node := range net.Nodes {
		name := node.Name()
		if uses[name] > 1 && name != node.ID {
			name += " (" + node.ID + ")"
		}
		n.nodes[node.ID] = name
	}
	for i := range net.Links {
		n.links[net.Links[i].ID] = i
	}
	return n
}

// Node returns the name of the node with the id.
func (n *Names) Node(id string) string {
	if name, ok := n.nodes[id]; ok {
		return name
	}
	return id
}

// Failing names what fails when the node with the id does.
func (n *Names) Failing(id string) string {
	if n.WholeSites {
		return "the site " + n.Node(id)
	}
	return "the router at " + n.Node(id)
}

// Nodes returns the names of the nodes with the ids.
func (n *Names) Nodes(ids []string) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = n.Node(id)
	}
	return names
}

// Link names a link by device and port, as in "core:eth1--hill:eth0", after
// its own name if it has been given one.
func (n *Names) Link(id string) string {
	i, ok := n.links[id]
	if !ok {
		return id
	}
	link := &n.net.Links[i]
	a, b := n.net.Nodes[link.A].ID, n.net.Nodes[link.B].ID
	ends := ident.Link(n.Node(a), link.APort, n.Node(b), link.BPort)
	if repeat, made := strings.CutPrefix(id, ident.Link(a, link.APort, b, link.BPort)); made {
		return ends + repeat
	}
	return id + " (" + ends + ")"
}
