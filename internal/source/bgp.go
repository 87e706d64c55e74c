package source

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

const (
	// BGP4-MIB, RFC 4273, has only IPv4 peers.
	bgpMIB        = ".1.3.6.1.2.1.15"
	bgpPeerEntry  = bgpMIB + ".3.1"
	bgpIdentifier = bgpMIB + ".4"

	ciscoBGPMIB       = ".1.3.6.1.4.1.9.9.187.1.2.5"
	ciscoBGPPeerEntry = ciscoBGPMIB + ".1"

	juniperBGPMIB       = ".1.3.6.1.4.1.2636.5.1.1"
	juniperBGPPeerEntry = juniperBGPMIB + ".2.1.1.1"

	bgpEstablished = 6
	bgpStopped     = 1
)

// bgpMIBs has the makers' tables first, since they hold all that the standard one does.
var bgpMIBs = []mib{
	{ciscoBGPMIB, ciscoBGPPeerEntry + ".3"},
	{juniperBGPMIB, juniperBGPPeerEntry + ".2"},
	{bgpMIB, bgpPeerEntry + ".2"},
}

// bgpLayouts describes the rest of each of those tables.
var bgpLayouts = []struct {
	adminStatus, identifier, holdTime string
	// peer reads the peer's address from an index. Columns will not do, since FRR puts
	// zeros in them while a peer is down.
	peer func(index []int) (addr netip.Addr, zone int)
}{
	{ciscoBGPPeerEntry + ".4", ciscoBGPPeerEntry + ".12", "", cutAddress},
	{juniperBGPPeerEntry + ".3", juniperBGPPeerEntry + ".1", "", juniperPeer},
	{bgpPeerEntry + ".3", bgpPeerEntry + ".1", bgpPeerEntry + ".18", func(index []int) (netip.Addr, int) { return addressIn(index), 0 }},
}

var bgp = Source{
	Kind:      routingKind("bgp", "BGP lost its peer", 90*time.Second),
	Read:      readBGP,
	Presence:  []string{bgpMIB, ciscoBGPMIB, juniperBGPMIB},
	RouterIDs: []string{bgpIdentifier},
}

func readBGP(ctx context.Context, device *Device) ([]observe.Observation, error) {
	r := routingRead{Device: device}
	which, rows := r.states(ctx, bgpMIBs...)
	if r.neverUsed(rows) {
		return nil, ErrNoTable
	}
	if len(rows) == 0 || r.failed() {
		return nil, r.err
	}
	layout := &bgpLayouts[which]

	// A peer that is already idle can be stopped without any change of its state.
	var switches []snmp.Row
	if slices.ContainsFunc(rows, func(row snmp.Row) bool { return row.Value.Int() != bgpEstablished }) {
		var err error
		switches, err = r.Watch(ctx, layout.adminStatus, maxAdjacencies)
		r.note(err)
	}
	adminStatus := byIndex(switches)
	ids := r.details(ctx, layout.identifier)
	holdTimes := r.details(ctx, layout.holdTime)

	found := make([]adjacency, 0, len(rows))
	for _, row := range rows {
		peer, zone := layout.peer(snmp.Parts(row.Index))
		if !peer.IsValid() || peer.IsUnspecified() {
			continue
		}
		a := adjacency{remote: peer.String(), address: peer, routerID: routerID(ids[row.Index])}
		a.key = a.remote
		a.ifIndex = r.connectedPort(peer)
		if peer.IsLinkLocalUnicast() {
			a.ifIndex = cmp.Or(zone, a.ifIndex)
			a.key += "%" + strconv.Itoa(zone)
		}
		a.state = upIf(row.Value, bgpEstablished)
		if a.state == observe.Up {
			a.deadTime = seconds(holdTimes[row.Index])
		}
		if a.state == observe.Down && adminStatus[row.Index].Int() == bgpStopped {
			a.state = observe.Shut
		}
		found = append(found, a)
	}
	return r.observations(ctx, found, true)
}

// juniperPeer reads an index of an instance, the local address and the peer's. Each
// address has a type, and lacks the length that the MIB calls for.
func juniperPeer(index []int) (netip.Addr, int) {
	for _, local := range []int{4, 16, 20, 0} {
		for _, peer := range []int{4, 16, 20} {
			if len(index) == 3+local+peer && lengthOfType(index[1]) == local && lengthOfType(index[2+local]) == peer {
				return cutAddress(append([]int{0, peer}, index[3+local:]...))
			}
		}
	}
	if len(index) > 2 && index[2] >= 0 && index[2] < len(index)-3 {
		return cutAddress(index[3+index[2]:])
	}
	return netip.Addr{}, 0
}

// lengthOfType returns the length of an address of an InetAddressType.
func lengthOfType(addressType int) int {
	switch addressType {
	case 1:
		return 4
	case 2:
		return 16
	case 4:
		return 20
	}
	return 0
}
