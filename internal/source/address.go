package source

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// routerID spells a router's id: a dotted quad, which OSPFv3 sends as a number, or an
// IS-IS system id such as 0100.9925.2001. It is empty for zeros and for anything else.
func routerID(v snmp.Value) string {
	raw := v.Octets()
	if n, ok := v.Number(); ok && n >= math.MinInt32 && n <= math.MaxUint32 {
		return quadText(uint32(n))
	}
	if len(raw) == 6 && raw != "\x00\x00\x00\x00\x00\x00" {
		return fmt.Sprintf("%x.%x.%x", raw[:2], raw[2:4], raw[4:])
	}
	// An id need not be a host's address, so 224.0.0.1 will do.
	addr, err := netip.ParseAddr(raw)
	if err != nil {
		addr = ident.Address(raw)
	}
	if !addr.Is4() || addr.IsUnspecified() {
		return ""
	}
	return addr.String()
}

// quad returns the IPv4 address that a number stands for.
func quad(n uint32) netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], n)
	return netip.AddrFrom4(b)
}

// quadText returns a number as a dotted quad, or nothing for 0.
func quadText(n uint32) string {
	if n == 0 {
		return ""
	}
	return quad(n).String()
}

// addressIn returns the address that some parts of an index spell, a byte each.
func addressIn(parts []int) netip.Addr {
	raw := make([]byte, len(parts))
	for i, part := range parts {
		if part < 0 || part > math.MaxUint8 {
			return netip.Addr{}
		}
		raw[i] = byte(part)
	}
	addr, _ := netip.AddrFromSlice(raw)
	return addr
}

// cutAddress takes a type, a length and an address (RFC 4001) from the start of an
// index. The zone is the ifIndex that follows a scoped address, or else 0.
func cutAddress(parts []int) (addr netip.Addr, zone int) {
	if len(parts) < 2 || parts[1] < 0 || len(parts) < 2+parts[1] {
		return netip.Addr{}, 0
	}
	parts = parts[2 : 2+parts[1]]
	if len(parts) == 8 || len(parts) == 20 {
		for _, part := range parts[len(parts)-4:] {
			zone = zone<<8 | part
		}
		parts = parts[:len(parts)-4]
	}
	return addressIn(parts), max(zone, 0)
}

// byIndex returns a column's values by their indexes.
func byIndex(rows []snmp.Row) map[string]snmp.Value {
	values := make(map[string]snmp.Value, len(rows))
	for _, row := range rows {
		values[row.Index] = row.Value
	}
	return values
}

// addressOf returns the address that some text spells, if it does.
func addressOf(text string) netip.Addr {
	addr, _ := netip.ParseAddr(text)
	return addr
}

// namesAHost reports whether an address means one device, wherever it is used.
func namesAHost(addr netip.Addr) bool {
	return addr.IsGlobalUnicast() && (addr.Is6() || addr.As4()[0] != 0)
}
