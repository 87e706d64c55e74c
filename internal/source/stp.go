package source

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// STPKind is the bridges that a bridge's ports name as designated. Only the end of a
// link that is further from the root names the other.
var STPKind = &observe.Kind{
	Name:  "stp",
	Loss:  "spanning tree lost its neighbour",
	Layer: observe.NeighborLayer,
	// This is the default max age of IEEE 802.1D. The rapid protocol is sooner.
	Lag:          20 * time.Second,
	AbsentIsDown: true,
	OneSided:     true,
}

var stp = Source{Kind: STPKind, Read: readSpanningTree, Presence: []string{dot1dStpPortDesignatedBridge}}

// sweptPerPoll is how many of the ports that lead to no bridge are looked at in each
// poll. It covers a 48-port switch in four, and leaves room for eight links.
const sweptPerPoll = 12

func readSpanningTree(ctx context.Context, device *Device) ([]observe.Observation, error) {
	var b bridge
	if err := b.watchRoot(ctx, device); err != nil {
		return nil, err
	}
	if err := b.readPorts(ctx, device); err != nil {
		return nil, err
	}
	linked := device.linkedPorts()
	changed, err := b.hasChanged(ctx, device, linked)
	if err != nil {
		return nil, err
	}
	if changed {
		device.forgetDetails()
		if err := b.readPorts(ctx, device); err != nil {
			return nil, err
		}
	}
	return b.neighbors(ctx, device, linked)
}

// isWatched reports whether a port is read at every poll. One that has a link is, even
// while it is designated, since the link's ends may swap.
func (p *bridgePort) isWatched(linked map[string]bool) bool {
	if (p.foreign && takesPart(p.state)) || linked[p.near.Port] {
		return true
	}
	return slices.ContainsFunc(p.near.Over, func(member string) bool { return linked[member] })
}

// hasChanged reports whether the ports must be walked again.
func (b *bridge) hasChanged(ctx context.Context, device *Device, linked map[string]bool) (bool, error) {
	var watched, swept []string
	ports := make(map[string]*bridgePort, len(b.ports))
	for i := range b.ports {
		port := &b.ports[i]
		oid := dot1dStpPortDesignatedBridge + "." + port.index
		switch {
		case port.isWatched(linked):
			watched = append(watched, oid)
		case port.foreign:
			// It still names the bridge that it had before it went down.
			oid = dot1dStpPortState + "." + port.index
			swept = append(swept, oid)
		default:
			swept = append(swept, oid)
		}
		ports[oid] = port
	}
	values, err := device.WatchValues(ctx, watched...)
	if err != nil {
		return false, err
	}
	changed := false
	for i, oid := range watched {
		changed = changed || bridgeMAC(values[i]) != ports[oid].designated
	}
	for oid, value := range device.sweep(swept, sweptPerPoll) {
		changed = changed || ports[oid].hasFoundBridge(device, value)
	}
	return changed, nil
}

// hasFoundBridge reports whether a swept variable shows that the port now leads to another bridge.
func (p *bridgePort) hasFoundBridge(device *Device, value snmp.Value) bool {
	if p.foreign {
		return takesPart(value.Int())
	}
	mac := bridgeMAC(value)
	return mac != "" && mac != p.designated && !isOwnMAC(device, mac)
}

// neighbors returns a row for each working port that names another bridge.
func (b *bridge) neighbors(ctx context.Context, device *Device, linked map[string]bool) ([]observe.Observation, error) {
	const ifOperStatus = ".1.3.6.1.2.1.2.2.1.8"
	var ports []*bridgePort
	var oids []string
	for i := range b.ports {
		port := &b.ports[i]
		if port.foreign && port.isWatched(linked) {
			ports = append(ports, port)
			oids = append(oids, dot1dStpPortState+"."+port.index, ifOperStatus+"."+strconv.Itoa(port.near.IfIndex))
		}
	}
	values, err := device.WatchValues(ctx, oids...)
	if err != nil {
		return nil, err
	}
	var seen []observe.Observation
	for i, port := range ports {
		state := values[2*i].Int()
		if !hearsItsBridge(state, values[2*i+1]) {
			continue
		}
		far := observe.Endpoint{Hardware: port.designated}
		// The far end is likely to run the same agent, where the number would mean another port.
		if !b.renumbers {
			far.BridgePort = port.designatedPort
		}
		seen = append(seen, observe.Observation{
			Near:    port.near,
			Far:     far,
			State:   observe.Up,
			Standby: state == stpBlocking,
			Remote:  port.designated,
		})
	}
	return seen, nil
}

// hearsItsBridge reports whether what a port names is current. A port without carrier
// may keep its last bridge, and most that say blocking have none. So unless the port
// is known to have carrier, only forwarding is believed.
func hearsItsBridge(state int, operStatus snmp.Value) bool {
	const up, dormant = 1, 5
	if !operStatus.Exists() {
		return state == stpForwarding
	}
	return takesPart(state) && (operStatus.Int() == up || operStatus.Int() == dormant)
}
