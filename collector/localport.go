package collector

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

const (
	lldpLocPortIDSubtype = ".1.0.8802.1.1.2.1.3.7.1.2"
	lldpLocPortID        = ".1.0.8802.1.1.2.1.3.7.1.3"
	lldpLocPortDesc      = ".1.0.8802.1.1.2.1.3.7.1.4"
	dot1dBasePortIfIndex = ".1.3.6.1.2.1.17.1.4.1.2"

	localPortsTable = "LLDP local ports"
	// portIDIsName is the subtype of a port id that is an ifName.
	portIDIsName = 5
)

// A placement is the interface that an LLDP port number stands for, if one is
// known, and the rule that found it.
type placement struct {
	port *Interface
	rule string
}

// A numbering works out what a device's LLDP port numbers mean. They may be
// ifIndexes, bridge ports or neither, and a wrong guess often lands on another
// real interface. So names come first, and then the whole table is weighed.
type numbering struct {
	inv     *Inventory
	ids     map[int]string
	aliases map[string]bool
	bridge  map[int]snmp.Value
	placed  map[int]placement
	// byIndex and byBridge weigh the two meanings that a number can have.
	byIndex, byBridge evidence
	// partial says that some of the evidence could not be read.
	partial bool
}

// evidence counts what speaks for and against a meaning of the port numbers.
type evidence struct {
	// confirmed is the ports known by name on which it is right, less those on
	// which it is wrong.
	confirmed int
	// physical counts the numbers that it takes to a physical port.
	physical int
}

// placePorts finds the interface of each LLDP port, and of each number in heard.
func (t *tables) placePorts(ctx context.Context, inv *Inventory, heard []int) map[int]placement {
	n := numbering{inv: inv, ids: map[int]string{}, aliases: map[string]bool{}, placed: map[int]placement{}}
	for _, i := range inv.Interfaces {
		n.aliases[i.Alias] = true
	}
	ids := t.byNumber(ctx, localPortsTable, lldpLocPortID)
	subtypes := t.byNumber(ctx, localPortsTable, lldpLocPortIDSubtype)
	descriptions := t.byNumber(ctx, localPortsTable, lldpLocPortDesc)
	numbers := slices.AppendSeq(slices.AppendSeq(slices.Clone(heard), maps.Keys(ids)), maps.Keys(descriptions))
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)

	for _, number := range numbers {
		subtype := subtypes[number].Int()
		n.ids[number] = ident.Port(subtype, ids[number].Octets())
		if p := n.byName(n.ids[number], subtype, ident.Text(descriptions[number].Octets())); p.port != nil {
			n.placed[number] = p
		}
	}
	if len(n.placed) < len(numbers) {
		n.bridge = t.byNumber(ctx, localPortsTable, dot1dBasePortIfIndex)
		n.partial = t.damaged[localPortsTable] || t.damaged[namesTable]
		n.placeByNumber(numbers)
	}
	for _, number := range numbers {
		if p := n.placed[number]; p.port != nil {
			p.port.portID = n.ids[number]
		}
	}
	return n.placed
}

func (n *numbering) byName(id string, subtype int, description string) placement {
	if i := n.inv.Port(id); i != nil && (!ident.IsNumber(id) || subtype == portIDIsName) {
		return placement{i, "name"}
	}
	if i := n.inv.byPath(id); i != nil {
		return placement{i, "name"}
	}
	// An operator's description may name the port at the far end, so an address
	// is trusted before it.
	if i := n.inv.byMAC(id); i != nil {
		return placement{i, "MAC address"}
	}
	if i := n.inv.byAlias(description); i != nil {
		return placement{i, "alias"}
	}
	if i := n.inv.Port(description); i != nil && !n.aliases[description] {
		return placement{i, "description"}
	}
	return placement{}
}

func (n *numbering) candidates(number int) (asIndex, asBridgePort *Interface) {
	if index, ok := n.bridge[number]; ok {
		asBridgePort = n.inv.byIndex(index.Int())
	}
	return n.inv.byIndex(number), asBridgePort
}

func (e *evidence) weigh(candidate, known *Interface) {
	switch {
	case candidate == nil:
		return // tables are often partial, so a miss proves nothing
	case candidate == known:
		e.confirmed++
	case known != nil || candidate.Type == typeLoopback:
		e.confirmed--
	}
	if !candidate.logical() && candidate.Type != typeLoopback {
		e.physical++
	}
}

func (n *numbering) placeByNumber(numbers []int) {
	named := map[*Interface]bool{}
	for _, number := range numbers {
		asIndex, asBridgePort := n.candidates(number)
		known := n.placed[number].port
		n.byIndex.weigh(asIndex, known)
		n.byBridge.weigh(asBridgePort, known)
		named[known] = true
	}
	for _, number := range numbers {
		if n.placed[number].port != nil {
			continue
		}
		if p := n.choose(number); p.port != nil && !named[p.port] {
			n.placed[number] = p
		}
	}
}

func (n *numbering) choose(number int) placement {
	asIndex, asBridgePort := n.candidates(number)
	index, bridge := placement{asIndex, "ifIndex"}, placement{asBridgePort, "bridge port"}
	indexFits := asIndex != nil && asIndex.Type != typeLoopback && n.byIndex.confirmed >= 0
	bridgeFits := asBridgePort != nil && n.byBridge.confirmed >= 0
	id := n.ids[number]
	switch {
	case asIndex != nil && asIndex == asBridgePort:
		return index
	case n.partial && id != strconv.Itoa(number) && len(n.bridge) == 0, n.partial && n.bridge[number].Exists() && asBridgePort == nil:
		return placement{}
	case indexFits && bridgeFits:
		return n.contest(index, bridge, id == strconv.Itoa(number))
	case bridgeFits:
		return bridge
	case indexFits && (n.byIndex.physical >= n.byBridge.physical || n.byBridge.confirmed < 0 || id == strconv.Itoa(number)):
		return index
	case !ident.IsNumber(id):
		return placement{}
	case n.inv.Port(id) != nil:
		return placement{n.inv.Port(id), "name"}
	case asIndex == nil:
		return placement{n.inv.byNumber(id), "port id as ifIndex"}
	}
	return placement{}
}

// contest decides between two different interfaces that a number could mean.
func (n *numbering) contest(index, bridge placement, idIsNumber bool) placement {
	// A port that hears a neighbour is not down.
	indexDown, bridgeDown := isDown(index.port.State), isDown(bridge.port.State)
	for _, lead := range []int{
		n.byIndex.confirmed - n.byBridge.confirmed,
		n.byIndex.physical - n.byBridge.physical,
		count(idIsNumber),
		count(bridgeDown) - count(indexDown),
	} {
		if lead > 0 {
			return index
		} else if lead < 0 {
			return bridge
		}
	}
	return placement{}
}

func isDown(s PortState) bool { return s != Up && s != Unknown }

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
