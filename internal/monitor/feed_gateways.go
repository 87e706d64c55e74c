package monitor

import (
	"slices"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/observe"
)

// markGateways follows the document's marks. If it has none left, the last stay,
// since any other node in their place would make a mesh with no way out look well.
func (fs *feeds) markGateways(f *feed, matched *match) {
	marksAny := slices.ContainsFunc(matched.document.Nodes, func(n observe.ListedNode) bool { return n.Gateway })
	lost := false
	for v, d := range matched.devices {
		node := &matched.document.Nodes[v]
		switch {
		case d == nil || fs.states.devices[d.Key] != d:
			continue
		case node.Gateway && d.gatewayOf == "":
			d.gatewayOf = f.Name
		case node.Gateway || node.Offline || d.gatewayOf == "" || fs.heirOf(d.gatewayOf) != f:
			continue
		case !marksAny:
			lost = true
			continue
		default:
			d.gatewayOf = ""
		}
		fs.states.saveDevice(d)
		fs.states.reshape()
	}
	f.lostGateways = lost
}

// chooseGateways gives a view that is being built those that are declared, or else those that
// feeds mark, or else the first device, or else the node with most links.
func (fs *feeds) chooseGateways(y *layout) {
	v := y.outline
	if len(fs.settings.Gateways) > 0 {
		v.DeclareGateways(fs.settings.Gateways)
		return
	}
	first, busiest := -1, -1
	for i, d := range y.devices {
		if d.gatewayOf != "" && fs.heirOf(d.gatewayOf) != nil {
			v.Gateways = append(v.Gateways, i)
		}
		if d.Device == fs.inventory.First() {
			first = i
		}
		if len(d.listedAs) > 0 && (busiest < 0 || d.outranks(y.devices[busiest])) {
			busiest = i
		}
	}
	y.assumesGateway = len(v.Gateways) == 0
	switch {
	case !y.assumesGateway:
	case first >= 0:
		v.Gateways = []int{first}
	case busiest >= 0:
		v.Gateways = []int{busiest}
		if d := y.devices[busiest]; !d.assumed {
			d.assumed = true
			fs.states.saveDevice(d)
		}
		v.AddProblem("gateways", "no feed marks a gateway that has a link, so "+v.Nodes[busiest].ID+" is assumed, as the node that had most links: name yours under gateways")
	}
}

// outranks keeps a gateway that has once been assumed. One that moved during an outage would seem to end it.
func (d *device) outranks(other *device) bool {
	return d.assumed || (!other.assumed && len(d.Ends) > len(other.Ends))
}

// gatewayWarning tells of a loss of gateways that no link's failure shows.
func (fs *feeds) gatewayWarning(f *feed) string {
	if f.lostGateways && len(fs.settings.Gateways) == 0 {
		return "it no longer marks any gateway, so the mesh may have no way out"
	}
	y := fs.layout()
	for _, gateway := range y.outline.Gateways {
		d := y.devices[gateway]
		isKnown := func(e *inventory.End) bool {
			l := fs.states.linkOf(e.Link)
			return !l.FeedOnly() || l.listing(f) == nil || l.listedState() != observe.Unknown
		}
		if len(d.Ends) > 0 && fs.hasVanished(d) && !slices.ContainsFunc(d.Ends, isKnown) {
			return "it has lost gateway " + d.ID + " and all its neighbours, so the sites there may be cut off"
		}
	}
	return ""
}
