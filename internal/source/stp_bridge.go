package source

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// Scalars and columns of BRIDGE-MIB (RFC 4188).
const (
	dot1dStpDesignatedRoot       = ".1.3.6.1.2.1.17.2.5"
	dot1dStpRootCost             = ".1.3.6.1.2.1.17.2.6"
	dot1dStpRootPort             = ".1.3.6.1.2.1.17.2.7"
	dot1dStpPortState            = ".1.3.6.1.2.1.17.2.15.1.3"
	dot1dStpPortDesignatedBridge = ".1.3.6.1.2.1.17.2.15.1.8"
	dot1dStpPortDesignatedPort   = ".1.3.6.1.2.1.17.2.15.1.9"
)

// Values of dot1dStpPortState. Listening and learning lie between blocking and forwarding.
const (
	stpDisabled   = 1
	stpBlocking   = 2
	stpForwarding = 5
	stpBroken     = 6
)

// takesPart reports whether a port in some state takes part in the tree.
func takesPart(state int) bool { return state != stpDisabled && state != stpBroken }

// A bridge is a device's place in the spanning tree, when its ports were last walked.
type bridge struct {
	// root is the MAC of the tree's root.
	root string
	// rootPort is the number of the port that leads there. Huawei and TP-Link give
	// one that is no row's.
	rootPort int
	isRoot   bool
	// renumbers says that the agent's port numbers are not those of the protocol.
	renumbers bool
	ports     []bridgePort
}

// A bridgePort is a row of dot1dStpPortTable.
type bridgePort struct {
	index  string
	number int
	state  int
	// designated is the MAC of the bridge that serves the port's link, or "".
	designated     string
	designatedPort int
	// foreign says that this is another bridge.
	foreign bool
	near    observe.Endpoint
}

// watchRoot reads the way to the root. When that changes, the ports are walked again.
func (b *bridge) watchRoot(ctx context.Context, device *Device) error {
	values := map[string]snmp.Value{}
	for _, scalar := range []string{dot1dStpDesignatedRoot, dot1dStpRootCost, dot1dStpRootPort} {
		rows, err := device.WatchStates(ctx, scalar, maxBridgePorts)
		if err != nil {
			return err
		}
		if len(rows) > 0 {
			values[scalar] = rows[0].Value
		}
	}
	b.root = bridgeMAC(values[dot1dStpDesignatedRoot])
	b.rootPort = values[dot1dStpRootPort].Int()
	b.isRoot = values[dot1dStpRootCost].Octets() == "0" && values[dot1dStpRootPort].Octets() == "0"
	return nil
}

// readPorts returns [ErrNoTable] if spanning tree is off.
func (b *bridge) readPorts(ctx context.Context, device *Device) error {
	bridges, err := device.Details(ctx, dot1dStpPortDesignatedBridge, maxBridgePorts)
	if err != nil {
		return err
	}
	ifIndexes, err := b.portNumbering(ctx, device, bridges)
	if err != nil {
		return err
	}
	// A new numbering has dropped the rows that were kept. Otherwise this sends nothing.
	bridges, err = device.Details(ctx, dot1dStpPortDesignatedBridge, maxBridgePorts)
	if err != nil {
		return err
	}
	stateRows, err := device.Details(ctx, dot1dStpPortState, maxBridgePorts)
	if err != nil {
		return err
	}
	states := byIndex(stateRows)
	rows := withIdlePorts(bridges, ifIndexes)
	b.ports = make([]bridgePort, len(rows))
	for i, row := range rows {
		port := &b.ports[i]
		port.index = row.Index
		port.number = lastPart(row.Index)
		port.state = states[row.Index].Int()
		port.designated = bridgeMAC(row.Value)
		port.foreign = port.designated != "" && !isOwnMAC(device, port.designated)
		port.near, _ = device.Port(ifIndexes[port.number])
	}
	// With the protocol off, agents call every port disabled, or let it forward and name no bridge.
	if !slices.ContainsFunc(b.ports, func(p bridgePort) bool { return p.designated != "" && takesPart(p.state) }) {
		return ErrNoTable
	}
	if !slices.ContainsFunc(b.ports, func(p bridgePort) bool { return p.foreign }) {
		return nil
	}
	if err := b.readDesignatedPorts(ctx, device); err != nil {
		return err
	}
	b.recognizeOwnIDs()
	return nil
}

// portNumbering returns the ifIndex of each bridge port.
//
// net-snmp's snmp-bridge-mib numbers a Linux bridge's ports at random, and afresh each
// minute. It is known by its ids, which are text, and by having no scalars that end in 0.
func (b *bridge) portNumbering(ctx context.Context, device *Device, bridges []snmp.Row) (map[int]int, error) {
	b.renumbers = b.root == "" && len(bridges) > 0 && len(bridges[0].Value.Octets()) == len("8000.020000000001")
	if !b.renumbers {
		return device.Profile.bridgePorts, nil
	}
	rows, err := device.WatchStates(ctx, dot1dBasePortIfIndex, maxBridgePorts)
	ifIndexes := make(map[int]int, len(rows))
	for _, row := range rows {
		ifIndexes[lastPart(row.Index)] = row.Value.Int()
	}
	return ifIndexes, err
}

// withIdlePorts adds an empty row for each bridge port that has none. Cisco lists
// only the ports that are up, and the others must be looked for.
func withIdlePorts(rows []snmp.Row, ifIndexes map[int]int) []snmp.Row {
	listed := byIndex(rows)
	rows = slices.Clone(rows)
	for _, number := range slices.Sorted(maps.Keys(ifIndexes)) {
		index := strconv.Itoa(number)
		if !listed[index].Exists() {
			rows = append(rows, snmp.Row{Index: index})
		}
	}
	return rows
}

func (b *bridge) readDesignatedPorts(ctx context.Context, device *Device) error {
	rows, err := device.Details(ctx, dot1dStpPortDesignatedPort, maxBridgePorts)
	ids := byIndex(rows)
	for i := range b.ports {
		port := &b.ports[i]
		id := ids[port.index]
		port.designatedPort = bridgePortNumber(id)
		// No port has the id 0. LANCOM gives it, with a bridge id of rubbish.
		if id.Octets() == strings.Repeat("\x00", 2) {
			port.foreign = false
		}
	}
	return err
}

// recognizeOwnIDs finds the bridge ids that are the device's own although their MAC is
// not, as when a pair of switches acts as one. A root's id is its own. And since only
// the root port forwards towards another bridge, an id that several other forwarding
// ports give, each with a different designated port, is its own too.
func (b *bridge) recognizeOwnIDs() {
	own := map[string]bool{b.root: b.isRoot}
	firstPort := map[string]int{}
	upstream := ""
	for _, port := range b.ports {
		if !port.foreign || port.state != stpForwarding {
			continue
		}
		first, repeated := firstPort[port.designated]
		if !repeated {
			firstPort[port.designated] = port.designatedPort
		} else if first != port.designatedPort {
			own[port.designated] = true
		}
		if port.number == b.rootPort {
			upstream = port.designated
		}
	}
	delete(own, upstream)
	for i := range b.ports {
		port := &b.ports[i]
		port.foreign = port.foreign && !own[port.designated]
	}
}
