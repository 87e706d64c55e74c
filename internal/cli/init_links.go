package cli

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// addAdjacencies returns LLDP's links together with those that only the devices'
// other tables show, and notes the far ends that are not polled. It is a first count,
// made from one look: a row is passed over if a link that is already counted may explain it.
func (r *initReport) addAdjacencies(links []collector.Link) []collector.Link {
	for _, layer := range []observe.Layer{observe.NeighborLayer, observe.RoutingLayer} {
		for _, d := range r.Devices {
			if d.Answered {
				links = r.addLinksOf(d, layer, links)
			}
		}
	}
	return links
}

func (r *initReport) addLinksOf(d *starterDevice, layer observe.Layer, links []collector.Link) []collector.Link {
	earlier := len(links)
	// Protocols name one neighbour in different ways, so only the first on each port counts.
	firstOnPort := map[string]*observe.Kind{}
	for _, a := range d.tables.Adjacencies {
		if a.kind.Layer != layer || !a.namesFarEnd() || a.row.State != observe.Up {
			continue
		}
		link := collector.Link{A: collector.End{Node: d.id(), Port: a.row.Near.Port}, B: collector.End{Node: a.farName()}}
		polled := slices.IndexFunc(r.Devices, func(other *starterDevice) bool { return other.isKnownBy(a.row.Far) })
		if polled >= 0 {
			link.B.Node = r.Devices[polled].id()
		}
		explains := func(known collector.Link) bool { return explainsAdjacency(known, link, a) }
		if (polled < 0 && a.Optional) || slices.ContainsFunc(links[:earlier], explains) {
			continue
		}
		first := cmp.Or(firstOnPort[link.A.Port], a.kind)
		if first != a.kind {
			continue
		}
		firstOnPort[link.A.Port] = first
		links = append(links, link)
		if polled < 0 && !slices.Contains(r.Neighbors, link.B.Node) {
			r.Neighbors = append(r.Neighbors, link.B.Node)
		}
	}
	return links
}

// explainsAdjacency reports whether a link that another device or a lower layer has
// shown joins the same devices as a row, or leaves by the same port.
func explainsAdjacency(known, link collector.Link, a adjacency) bool {
	near, far := known.A, known.B
	if far.Node == link.A.Node {
		near, far = far, near
	}
	if near.Node != link.A.Node {
		return false
	}
	samePort := near.Port != "" && (near.Port == link.A.Port || slices.Contains(a.row.Near.Over, near.Port))
	return far.Node == link.B.Node || samePort
}

// isKnownBy reports whether a far end's clues fit a device that has answered.
func (d *starterDevice) isKnownBy(far observe.Endpoint) bool {
	if !d.Answered {
		return false
	}
	profile := d.tables.profile
	hasMAC := func(i collector.Interface) bool { return i.MAC == far.Hardware }
	if far.Hardware != "" && (far.Hardware == profile.BridgeMAC || slices.ContainsFunc(d.inventory.Interfaces, hasMAC)) {
		return true
	}
	address, err := netip.ParseAddr(far.Address)
	return slices.Contains(profile.RouterIDs, far.RouterID) || (err == nil && slices.Contains(d.inventory.Addresses, address))
}
