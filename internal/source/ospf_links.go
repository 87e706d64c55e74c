package source

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// maxParallel is the most links between two routers that are looked at.
const maxParallel = 32

// An areaEnd is one end of a link in an area.
type areaEnd struct {
	router uint32
	// data is the port's address or ifIndex, or 0 if neither is known.
	data uint32
}

func (e areaEnd) unnumbered() bool { return routerLink{data: e.data}.unnumbered() }

func (e areaEnd) endpoint() observe.Endpoint {
	end := observe.Endpoint{RouterID: quadText(e.router)}
	if e.unnumbered() {
		end.IfIndex = int(e.data)
	} else {
		end.Address = quadText(e.data)
	}
	return end
}

// An areaLink is a link that both its ends advertise. The lower router id is near.
type areaLink struct{ near, far areaEnd }

func compareAreaLinks(a, b areaLink) int {
	return cmp.Or(
		cmp.Compare(a.near.router, b.near.router),
		cmp.Compare(a.far.router, b.far.router),
		cmp.Compare(a.near.data, b.near.data),
		cmp.Compare(a.far.data, b.far.data))
}

// A claimedPort is a router's end of a point-to-point link.
type claimedPort struct {
	areaEnd
	// mask is that of the narrowest subnet that the router advertises around it, or 0.
	mask uint32
}

// linksOfArea returns the links of one area's advertisements. As in OSPF's own
// calculation, a link counts only if both ends list it (RFC 2328, section 16.1).
//
// It also reports whether some shared network is changing its designated router. Its
// members then move to a new advertisement one by one, and seem to leave it meanwhile.
func linksOfArea(advertisements []advertisement) (links []areaLink, electing bool) {
	// Both are keyed by a router's id and what its link leads to.
	ports := map[[2]uint32][]claimedPort{}
	attachments := map[[2]uint32]uint32{}
	// transit holds each router's addresses on shared networks.
	transit := map[uint32][]uint32{}
	for _, a := range advertisements {
		for _, link := range a.links {
			key := [2]uint32{a.router, link.id}
			switch {
			case a.router == 0:
			case link.kind == pointToPointLink && len(ports[key]) < maxParallel:
				ports[key] = append(ports[key], claimedPort{areaEnd{a.router, link.data}, a.maskAround(link.data)})
			case link.kind == transitLink:
				attachments[key] = link.data
				transit[a.router] = append(transit[a.router], link.data)
			}
		}
	}

	for key, near := range ports {
		if key[0] < key[1] {
			links = append(links, pairPorts(near, ports[[2]uint32{key[1], key[0]}])...)
		}
	}
	for _, a := range advertisements {
		var members []areaEnd
		moved := false
		onNetwork := func(address uint32) bool { return address&a.mask == a.id&a.mask }
		for _, id := range slices.Compact(sorting.Sorted(slices.Values(a.members), cmp.Compare)) {
			if address, ok := attachments[[2]uint32{id, a.id}]; ok {
				members = append(members, areaEnd{id, address})
			} else if slices.ContainsFunc(transit[id], onNetwork) {
				moved = true
			}
		}
		electing = electing || (moved && len(members) > 1)
		for i := 1; i < len(members); i++ {
			links = append(links, areaLink{members[0], members[i]})
		}
	}
	return links, electing
}

// noteOutdated marks the routers that advertise more links than their neighbours bear out.
func noteOutdated(outdated map[uint32]bool, advertisements []advertisement, links []areaLink) {
	borneOut := make(map[areaEnd]bool, 2*len(links))
	for _, link := range links {
		borneOut[link.near] = true
		borneOut[link.far] = true
	}
	for _, a := range advertisements {
		for _, link := range a.links {
			isPath := link.kind == pointToPointLink || link.kind == transitLink
			if isPath && !borneOut[areaEnd{a.router, link.data}] && !borneOut[areaEnd{router: a.router}] {
				outdated[a.router] = true
			}
		}
	}
}

func (a *advertisement) maskAround(address uint32) uint32 {
	var mask uint32
	for _, stub := range a.links {
		isHost := stub.data == 1<<32-1
		if stub.kind == stubLink && !isHost && address&stub.data == stub.id {
			mask = max(mask, stub.data)
		}
	}
	return mask
}

// pairPorts returns the links between two routers, given each one's ports towards the other.
func pairPorts(near, far []claimedPort) []areaLink {
	var links []areaLink
	var nearLeft []claimedPort
	farLeft := slices.Clone(far)
	for i, port := range near {
		j := closestPort(port, far)
		if j < 0 || closestPort(far[j], near) != i {
			nearLeft = append(nearLeft, port)
			continue
		}
		links = append(links, areaLink{port.areaEnd, far[j].areaEnd})
		farLeft = slices.DeleteFunc(farLeft, func(p claimedPort) bool { return p == far[j] })
	}
	if len(nearLeft) == 1 && len(farLeft) == 1 && (nearLeft[0].unnumbered() || farLeft[0].unnumbered()) {
		return append(links, areaLink{nearLeft[0].areaEnd, farLeft[0].areaEnd})
	}
	// Nothing tells which of several unnumbered ports leads to which.
	for _, port := range nearLeft {
		if port.unnumbered() && slices.ContainsFunc(farLeft, claimedPort.unnumbered) {
			links = append(links, areaLink{port.areaEnd, areaEnd{router: farLeft[0].router}})
		}
	}
	return links
}

// closestPort returns the place of the port whose address is most like another's, or -1.
func closestPort(port claimedPort, others []claimedPort) int {
	best := -1
	for i, other := range others {
		if port.unnumbered() || other.unnumbered() || onOtherSubnets(port, other) {
			continue
		}
		if best < 0 || port.data^other.data < port.data^others[best].data {
			best = i
		}
	}
	return best
}

// onOtherSubnets reports whether two ports are plainly on different links. A wide
// subnet proves nothing, since a port may have borrowed its address from a LAN.
func onOtherSubnets(a, b claimedPort) bool {
	const narrow = 29
	return bits.OnesCount32(a.mask) >= narrow && bits.OnesCount32(b.mask) >= narrow && a.data&a.mask != b.data&b.mask
}

// reachableFrom returns the routers to which some links lead from one, and that one.
func reachableFrom(self uint32, links []areaLink) map[uint32]bool {
	neighbors := map[uint32][]uint32{}
	for _, link := range links {
		neighbors[link.near.router] = append(neighbors[link.near.router], link.far.router)
		neighbors[link.far.router] = append(neighbors[link.far.router], link.near.router)
	}
	reached := map[uint32]bool{self: true}
	for queue := []uint32{self}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbors[queue[0]] {
			if !reached[next] {
				reached[next] = true
				queue = append(queue, next)
			}
		}
	}
	return reached
}
