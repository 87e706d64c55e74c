package monitor

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// outline returns as much of a view as finding things by name needs.
func (y *layout) outline() *View {
	v := &View{Nodes: make([]Node, len(y.nodes)), Links: y.fixed, Graph: y.graph}
	for i, n := range y.nodes {
		v.Nodes[i].Device = snapshot.Device{ID: n.id, Name: n.name, Address: n.address}
	}
	return v
}

// lookUp is find among the monitor's own devices and links.
func (m *Monitor) lookUp(name string) (*node, *link, error) {
	y := m.currentLayout()
	switch n, l, err := y.outline().find(name); {
	case err != nil:
		return nil, nil, err
	case n >= 0:
		return y.nodes[n], nil, nil
	default:
		return nil, y.links[l], nil
	}
}

// find returns the one device or link that a user means, and -1 for the other: by
// id, by a device's name or address, or by DEVICE:PORT of either end of a link.
func (v *View) find(name string) (node, link int, err error) {
	node = slices.IndexFunc(v.Nodes, func(n Node) bool { return n.ID == name })
	if node >= 0 {
		return node, -1, nil
	}
	if link = slices.IndexFunc(v.Links, func(l Link) bool { return l.ID == name }); link >= 0 {
		return -1, link, nil
	}
	known := v.nodeIDs()
	var matches []string
	for i := range v.Nodes {
		if n := &v.Nodes[i]; name != "" && (name == n.Name || name == n.Address) {
			node, matches = i, append(matches, n.ID)
		}
	}
	for i := range v.Links {
		l := &v.Links[i]
		a, b := v.Nodes[l.A].ID, v.Nodes[l.B].ID
		endA, endB := ident.End(a, l.APort), ident.End(b, l.BPort)
		known = append(known, l.ID, endA, endB)
		if name == endA || name == endB || name == endB+"--"+endA || name == a+"--"+b || name == b+"--"+a {
			link, matches = i, append(matches, l.ID)
		}
	}
	switch len(matches) {
	case 0:
		hint := text.DidYouMean(name, known)
		if hint == "" {
			hint = "; reliad history lists them"
		}
		return -1, -1, fmt.Errorf("no link or device is called %q%s", name, hint)
	case 1:
		return node, link, nil
	}
	return -1, -1, fmt.Errorf("%q could mean %s: give one of those ids", name, text.List(matches, 5))
}

func (v *View) nodeIDs() []string {
	ids := make([]string, len(v.Nodes))
	for i := range v.Nodes {
		ids[i] = v.Nodes[i].ID
	}
	return ids
}

// findGateways returns the nodes of those names, and explains each name that means no one node.
func (v *View) findGateways(names []string) (gateways []int, unmatched []model.Problem) {
	for _, name := range names {
		if node, _, _ := v.find(name); node < 0 {
			hint := text.DidYouMean(name, v.nodeIDs())
			unmatched = append(unmatched, gatewayProblem(fmt.Sprintf("gateway %q is not among the devices found so far%s", name, hint)))
		} else if !slices.Contains(gateways, node) {
			gateways = append(gateways, node)
		}
	}
	return gateways, unmatched
}

func gatewayProblem(message string) model.Problem {
	return model.Problem{Part: "gateways", Message: message}
}
