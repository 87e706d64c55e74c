package source

import (
	"context"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// LACPKind is whether the members of link aggregates are in step with their partners.
var LACPKind = &observe.Kind{
	Name:  "lacp",
	Loss:  "LACP is out of step",
	Layer: observe.NeighborLayer,
	// This is the long timeout of IEEE 802.1AX.
	Lag:            90 * time.Second,
	KnownLinksOnly: true,
}

var lacp = Source{Kind: LACPKind, Read: readLACP, Presence: []string{lacpActorState}}

// Columns of IEEE8023-LAG-MIB, by the member's ifIndex.
const (
	lacpPartnerSystem = ".1.2.840.10006.300.43.1.2.1.1.9"
	lacpActorState    = ".1.2.840.10006.300.43.1.2.1.1.21"
	lacpPartnerState  = ".1.2.840.10006.300.43.1.2.1.1.23"
	lacpMuxState      = ".1.2.840.10006.300.43.1.2.3.1.3"

	maxLACPPorts = 4096
)

// The bits of a state, which run from the top of the byte.
const (
	lacpAggregatable = 0x20
	// lacpCarrying is in step, collecting and distributing. A working member has these
	// bits even from an agent that sends the byte in the packet's order.
	lacpCarrying = 0x1c
	// lacpUnheard is defaulted or expired.
	lacpUnheard = 0x03
)

// lacpBits returns a state's bits, and reports whether the agent gave them.
func lacpBits(state snmp.Value) (byte, bool) {
	raw := state.Octets()
	if raw == "" {
		return 0, state.Exists() // BITS may leave out trailing zeros
	}
	return raw[0], len(raw) == 1 || raw[1] == 0
}

func readLACP(ctx context.Context, device *Device) ([]observe.Observation, error) {
	partners, err := device.Details(ctx, lacpPartnerSystem, maxLACPPorts)
	if err != nil {
		return nil, err
	}
	live := slices.ContainsFunc(partners, func(row snmp.Row) bool { return stationMAC(row.Value.Octets()) != "" })
	if !live && !device.table.everRead {
		return nil, ErrNoTable
	}
	members, err := lacpMembers(ctx, device, byIndex(partners))
	if err != nil {
		return nil, err
	}
	var oids []string
	for _, member := range members {
		oids = append(oids, lacpActorState+"."+member.index, lacpPartnerState+"."+member.index)
	}
	states, err := device.WatchValues(ctx, oids...)
	if err != nil {
		return nil, err
	}
	seen := make([]observe.Observation, len(members))
	for i, member := range members {
		seen[i], err = member.observe(ctx, device, states[2*i], states[2*i+1])
		if err != nil {
			return seen[:i], err
		}
	}
	return seen, nil
}

// A lacpMember is a port that has an LACP partner, or may have lost one.
type lacpMember struct {
	index   string
	near    observe.Endpoint
	partner string
}

// lacpMembers returns the members that are worth watching. Since LACP finds no links,
// those are the ones that have one, or all of them on a device that has none yet.
func lacpMembers(ctx context.Context, device *Device, partners map[string]snmp.Value) ([]lacpMember, error) {
	rows, err := device.Details(ctx, lacpActorState, maxLACPPorts)
	linked := device.linkedPorts()
	var members []lacpMember
	for _, row := range rows {
		member := lacpMember{index: row.Index, partner: stationMAC(partners[row.Index].Octets())}
		member.near, _ = device.Port(lastPart(row.Index))
		aggregate := ""
		if port := device.named(member.near.Port); port != nil {
			aggregate = port.Aggregate
		}
		hasLink := linked[member.near.Port] || linked[aggregate]
		bits, _ := lacpBits(row.Value)
		awaitsPartner := bits&lacpAggregatable != 0 && (hasLink || aggregate != "")
		if (member.partner != "" || awaitsPartner) && (hasLink || len(linked) == 0) {
			members = append(members, member)
		}
	}
	return members, err
}

func (m *lacpMember) observe(ctx context.Context, device *Device, actorState, partnerState snmp.Value) (observe.Observation, error) {
	seen := observe.Observation{Near: m.near, Remote: m.partner}
	actor, known := lacpBits(actorState)
	partner, partnerKnown := lacpBits(partnerState)
	carrying := actor&lacpCarrying == lacpCarrying && (!partnerKnown || partner&lacpCarrying == lacpCarrying)
	switch {
	case !known:
		return seen, nil
	case carrying:
		seen.State = observe.Up
		return seen, nil
	case actor&lacpAggregatable == 0:
		return seen, nil // it has been taken out of its aggregate
	}
	seen.State = observe.Down
	if actor&lacpUnheard != 0 || partner&lacpUnheard != 0 {
		return seen, nil
	}
	// The ends hear each other. A member that is kept as a spare stays in the state
	// WAITING (IEEE 802.1AX, the Mux machine), which only the debug table shows.
	const waiting = 2
	mux, err := device.WatchValues(ctx, lacpMuxState+"."+m.index)
	if err == nil && mux[0].Int() == waiting {
		seen.State = observe.Up
		seen.Standby = true
	}
	return seen, err
}
