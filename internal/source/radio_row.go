package source

import (
	"math"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// A radioRow is one row of a radioTable.
type radioRow struct {
	table *radioTable
	index string
	// cells holds the watched columns that have this row.
	cells map[string]snmp.Value
}

// mac returns the far end's, or "" if the row has none or a placeholder.
func (r *radioRow) mac() string {
	if r.table.macAt == 0 {
		return stationMAC(r.cells[r.table.mac].Octets())
	}
	parts := snmp.Parts(r.index)
	first := r.table.macAt - 1
	if len(parts) < first+macLength {
		return ""
	}
	raw := make([]byte, macLength)
	for i, part := range parts[first : first+macLength] {
		if part < 0 || part > math.MaxUint8 {
			return ""
		}
		raw[i] = byte(part)
	}
	return stationMAC(string(raw))
}

func (r *radioRow) state() observe.State {
	state := observe.Unknown
	for i := range r.table.states {
		column := &r.table.states[i]
		said := column.of(r.cells[column.column])
		if said.Stopped() {
			return said
		}
		if said == observe.Up {
			state = said
		}
	}
	switch {
	case state != observe.Unknown:
		return state
	case r.table.lists == onePeer && r.table.mac != "":
		return r.stateByPeer()
	case len(r.table.states) == 0:
		return observe.Up
	default:
		return observe.Unknown
	}
}

// stateByPeer judges a subscriber by whether it names an access point.
func (r *radioRow) stateByPeer() observe.State {
	switch {
	case !r.cells[r.table.mac].Exists():
		return observe.Unknown
	case r.mac() == "":
		return observe.Down
	default:
		return observe.Up
	}
}

// signal returns the strongest of some chains, or nil if all are placeholders.
func (t *radioTable) signal(chains []snmp.Value) *float64 {
	// Ceragon and Ubiquiti mark an unused chain with -99, Mimosa with -100, and others with 0.
	const placeholder = -99
	var strongest *float64
	for _, chain := range chains {
		dBm, err := strconv.ParseFloat(ident.Text(chain.Octets()), 64)
		if t.tenths {
			dBm /= 10
		}
		measured := err == nil && dBm > placeholder && dBm < 0
		if measured && (strongest == nil || dBm > *strongest) {
			strongest = &dBm
		}
	}
	return strongest
}

// peerAddress formats an address that is sent as text or as bytes, or returns "".
func peerAddress(value snmp.Value) string {
	address, err := netip.ParseAddr(ident.Text(value.Octets()))
	if err != nil && len(value.Octets()) == net.IPv4len {
		address, _ = netip.AddrFromSlice([]byte(value.Octets()))
	}
	if !address.IsGlobalUnicast() && !address.IsLoopback() {
		return ""
	}
	return address.Unmap().WithZone("").String()
}

// lastPart returns the last number of an index, or 0.
func lastPart(index string) int {
	parts := snmp.Parts(index)
	return max(0, parts[len(parts)-1])
}

// The values of ifType that matter to radios.
const (
	typeIEEE80211       = 71
	typePropWirelessP2P = 157
	typeRadioMAC        = 188
)

// isRadio reports whether an interface is one of the family's radios. Many call theirs Ethernet.
func (f *radioFamily) isRadio(i *collector.Interface) bool {
	if i.Type == typeIEEE80211 || i.Type == typePropWirelessP2P || i.Type == typeRadioMAC {
		return true
	}
	// The collector numbers a name that several interfaces have.
	name, _, _ := strings.Cut(i.Name, "#")
	return matchesAny(f.ports, name) || matchesAny(f.ports, i.Description)
}

// radios returns those of a device's interfaces that are radios.
func (f *radioFamily) radios(inventory *collector.Inventory) []*collector.Interface {
	var radios []*collector.Interface
	for i := range inventory.Interfaces {
		if f.isRadio(&inventory.Interfaces[i]) {
			radios = append(radios, &inventory.Interfaces[i])
		}
	}
	return radios
}
