package source

import (
	"cmp"
	"context"
	"net/netip"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// ISIS-MIB, RFC 4444, and Cisco's copy of its draft, which has the same columns.
const (
	isisMIB      = ".1.3.6.1.2.1.138"
	ciscoISISMIB = ".1.3.6.1.4.1.9.10.118"

	isisSysID        = ".1.1.1.3"
	isisCircIfIndex  = ".1.3.2.1.2"
	isisAdjState     = ".1.6.1.1.2"
	isisAdjSysID     = ".1.6.1.1.6"
	isisAdjIPAddress = ".1.6.3.1.3"

	isisUp = 3
)

var isisMIBs = []mib{
	{isisMIB, isisMIB + isisAdjState},
	{ciscoISISMIB, ciscoISISMIB + isisAdjState},
}

var isis = Source{
	Kind:      routingKind("isis", "IS-IS lost its neighbour", 30*time.Second),
	Read:      readISIS,
	Presence:  []string{isisMIB, ciscoISISMIB},
	RouterIDs: []string{isisMIB + isisSysID, ciscoISISMIB + isisSysID},
}

func readISIS(ctx context.Context, device *Device) ([]observe.Observation, error) {
	r := routingRead{Device: device}
	which, rows := r.states(ctx, isisMIBs...)
	root := isisMIBs[which].root
	circuits := r.details(ctx, root+isisCircIfIndex)
	if len(circuits) == 0 && r.neverUsed(rows) {
		return nil, ErrNoTable
	}
	if len(rows) == 0 {
		return nil, r.err
	}

	ids := r.details(ctx, root+isisAdjSysID)
	addresses := r.isisAddresses(r.detailRows(ctx, root+isisAdjIPAddress))
	found := make([]adjacency, len(rows))
	for i, row := range rows {
		// The index is a circuit, which is not an ifIndex on Cisco, and a number that is
		// new each time that the adjacency comes up.
		circuit, _, _ := strings.Cut(row.Index, ".")
		a := adjacency{routerID: routerID(ids[row.Index]), address: addresses[row.Index], state: upIf(row.Value, isisUp)}
		a.key = circuit + " " + cmp.Or(a.routerID, row.Index)
		a.ifIndex = cmp.Or(circuits[circuit].Int(), r.connectedPort(a.address))
		a.remote = a.routerID
		if a.address.IsValid() {
			a.remote = a.address.String()
		}
		found[i] = a
	}
	return r.observations(ctx, found, false)
}

// isisAddresses returns the most telling of each adjacency's addresses.
func (d *Device) isisAddresses(rows []snmp.Row) map[string]netip.Addr {
	worth := func(addr netip.Addr) int {
		switch {
		case addr.Is4() && d.connectedPort(addr) != 0:
			return 4
		case addr.Is4():
			return 3
		case addr.IsGlobalUnicast():
			return 2
		case addr.IsValid():
			return 1
		}
		return 0
	}
	best := map[string]netip.Addr{}
	for _, row := range rows {
		index := row.Index[:max(strings.LastIndexByte(row.Index, '.'), 0)]
		if addr := ident.Address(row.Value.Octets()); worth(addr) > worth(best[index]) {
			best[index] = addr
		}
	}
	return best
}
