package source

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
)

// A role is what sort of interface something is.
type role = ident.Role

const (
	physicalRole  = ident.Physical
	virtualRole   = ident.Virtual
	vlanRole      = ident.VLAN
	bridgeRole    = ident.Bridge
	aggregateRole = ident.Aggregate
	tunnelRole    = ident.Tunnel
	loopbackRole  = ident.Loopback
)

// Values of ifType.
const (
	typeOther    = 1
	typeEthernet = 6
	typePPP      = 23
	typeVLAN     = 135
)

// physicalTypes are the values of ifType that stand for a socket or a radio: Ethernet,
// serial and SONET lines, DSL, cable, PON, and wireless of all kinds.
var physicalTypes = []int{
	6, 7, 62, 69, 117,
	18, 19, 22, 30, 39, 46, 118, 171, 195, 196,
	94, 97, 169, 230, 238, 251, 279,
	127, 250, 266,
	71, 157, 180, 181, 182, 184, 188, 237, 243, 244,
}

// roleOf tells what an interface is from its type and name, on a device with a
// sysDescr. A port that is wrongly called physical could make a site look redundant,
// so one that is in doubt is virtual.
func roleOf(i *collector.Interface, system string) role {
	if plain := ident.RoleOf(i.Name, i.Type); plain != physicalRole {
		return plain
	}
	switch {
	case isRenamedEoIP(i, system):
		return tunnelRole
	case i.Type == 0 || slices.Contains(physicalTypes, i.Type):
		return physicalRole
	case i.Type == typeOther && i.MAC != "": // Ceragon's radios; Linux's tunnels have no MAC
		return physicalRole
	case i.Type == typePPP && ident.NamedAsHardware(i.Name): // a serial line
		return physicalRole
	}
	return virtualRole
}

// isRenamedEoIP reports whether an interface has an address such as RouterOS makes up
// for its Ethernet tunnels.
func isRenamedEoIP(i *collector.Interface, system string) bool {
	madeUp := strings.HasPrefix(i.MAC, "02:") || strings.HasPrefix(i.MAC, "fe:")
	return madeUp && i.Type == typeEthernet && strings.HasPrefix(system, "RouterOS") && !ident.NamedAsHardware(i.Name)
}
