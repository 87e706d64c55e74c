package source

import (
	"context"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
)

const (
	// BFD-STD-MIB, RFC 7331. The makers' tables follow its drafts.
	bfdMIB        = ".1.3.6.1.2.1.222"
	ciscoBFDMIB   = ".1.3.6.1.4.1.9.10.137"
	juniperBFDMIB = ".1.3.6.1.4.1.2636.5.3.1"

	bfdSessEntry       = ".1.2.1"
	jnxBfdSessIntfName = ".1.3.6.1.4.1.2636.3.45.1.1.1.1.5"

	bfdAdminDown = 1
	bfdUp        = 4
	bfdSingleHop = 1
)

var bfdMIBs = []mib{
	{bfdMIB, bfdMIB + bfdSessEntry + ".11"},
	{ciscoBFDMIB, ciscoBFDMIB + bfdSessEntry + ".6"},
	{juniperBFDMIB, juniperBFDMIB + bfdSessEntry + ".6"},
}

// bfdLayouts holds the other columns of each of those tables, where it has them.
var bfdLayouts = []struct{ address, sessionType, ifIndex, ifName string }{
	{address: bfdMIB + bfdSessEntry + ".22", sessionType: bfdMIB + bfdSessEntry + ".3", ifIndex: bfdMIB + bfdSessEntry + ".18"},
	{address: ciscoBFDMIB + bfdSessEntry + ".14", sessionType: ciscoBFDMIB + bfdSessEntry + ".24", ifIndex: ciscoBFDMIB + bfdSessEntry + ".25"},
	{address: juniperBFDMIB + bfdSessEntry + ".14", ifName: jnxBfdSessIntfName},
}

var bfd = Source{
	Kind:     routingKind("bfd", "BFD lost its peer", 3*time.Second),
	Read:     readBFD,
	Presence: []string{bfdMIB, ciscoBFDMIB, juniperBFDMIB},
}

func readBFD(ctx context.Context, device *Device) ([]observe.Observation, error) {
	r := routingRead{Device: device}
	which, rows := r.states(ctx, bfdMIBs...)
	if r.neverUsed(rows) {
		return nil, ErrNoTable
	}
	if len(rows) == 0 {
		return nil, r.err
	}
	layout := &bfdLayouts[which]
	addresses := r.details(ctx, layout.address)
	types := r.details(ctx, layout.sessionType)
	indexes := r.details(ctx, layout.ifIndex)
	names := r.details(ctx, layout.ifName)

	found := make([]adjacency, 0, len(rows))
	for _, row := range rows {
		peer := ident.Address(addresses[row.Index].Octets())
		if !peer.IsValid() {
			continue
		}
		a := adjacency{remote: peer.String(), address: peer, state: upIf(row.Value, bfdUp)}
		if row.Value.Int() == bfdAdminDown {
			a.state = observe.Shut
		}
		a.ifIndex = indexes[row.Index].Int()
		if named := r.Inventory.Port(ident.Text(names[row.Index].Octets())); named != nil {
			a.ifIndex = named.Index
		}
		if a.ifIndex == 0 {
			a.ifIndex = r.connectedPort(peer)
		}
		// A session over several hops speaks for no link.
		if types[row.Index].Int() > bfdSingleHop {
			a.ifIndex = 0
		}
		a.key = a.remote + "%" + strconv.Itoa(a.ifIndex)
		found = append(found, a)
	}
	return r.observations(ctx, found, true)
}
