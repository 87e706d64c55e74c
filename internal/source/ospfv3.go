package source

import (
	"context"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// OSPFV3-MIB, RFC 5643.
const (
	ospfv3MIB          = ".1.3.6.1.2.1.191"
	ospfv3RouterID     = ospfv3MIB + ".1.1.1"
	ospfv3AdminStatus  = ospfv3MIB + ".1.1.2.0"
	ospfv3RxNewLsas    = ospfv3MIB + ".1.1.9.0"
	ospfv3IfState      = ospfv3MIB + ".1.7.1.12"
	ospfv3IfDesignated = ospfv3MIB + ".1.7.1.13"
	ospfv3IfBackup     = ospfv3MIB + ".1.7.1.14"
	ospfv3NbrState     = ospfv3MIB + ".1.9.1.8"
)

var ospfv3 = Source{
	Kind:      routingKind("ospfv3", "OSPFv3 lost its neighbour", ospfDeadTime),
	Read:      readOSPFv3,
	Presence:  []string{ospfv3MIB},
	RouterIDs: []string{ospfv3RouterID},
}

// readOSPFv3 names a neighbour by its id alone. Its address is link-local, and its
// interface id need not be an ifIndex (RFC 5340, section 4.1.2), so it could name the wrong port.
func readOSPFv3(ctx context.Context, device *Device) ([]observe.Observation, error) {
	r := routingRead{Device: device}
	_, rows := r.states(ctx, mib{ospfv3MIB, ospfv3NbrState})
	self := r.ospfProcess(ctx, rows, ospfv3RouterID+".0", ospfv3AdminStatus, ospfv3RxNewLsas)

	neighbors := make([]ospfNeighbor, 0, len(rows))
	for _, row := range rows {
		// The index is an ifIndex, an instance, and the neighbour's id.
		parts := strings.SplitN(row.Index, ".", 3)
		if len(parts) < 3 {
			continue
		}
		n := ospfNeighbor{stage: row.Value.Int(), circuit: parts[0] + "." + parts[1], self: self}
		n.key = row.Index
		n.ifIndex = max(snmp.Parts(parts[0])[0], 0)
		n.routerID = ospfv3ID(parts[2])
		n.name = n.routerID
		if n.routerID != "" {
			neighbors = append(neighbors, n)
		}
	}
	found := r.judgeOSPF(ctx, neighbors, electionColumns{ospfv3IfState, ospfv3IfDesignated, ospfv3IfBackup})
	return r.observations(ctx, found, false)
}

// ospfv3ID reads a router id from an index: one number, or four as in the MIB's drafts.
func ospfv3ID(index string) string {
	if n, err := strconv.ParseUint(index, 10, 32); err == nil {
		return quadText(uint32(n))
	}
	if addr := addressOf(index); addr.Is4() && !addr.IsUnspecified() {
		return index
	}
	return ""
}
