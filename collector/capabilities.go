package collector

import (
	"math/bits"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// lldpRoles reads LLDP's capabilities in any of the forms that agents give them. LLDP-MIB's
// BITS begin at the top of the first byte. The frame has the same bits from the bottom of a number.
// What the neighbour supports can show the order of what it has turned on.
func lldpRoles(value, supported snmp.Value) Roles {
	if value.IsNumber() {
		number := value.Int()
		if byte(number) == 0 {
			number >>= 8 // some RouterOS builds swap the two bytes: 5120 for 20
		}
		return Roles(bits.Reverse8(byte(number)))
	}
	if roles := namedRoles(value.Octets()); roles != 0 {
		return roles
	}
	raw := ident.Bits(value.Octets())
	first := strings.TrimLeft(raw, "\x00")
	if first == "" {
		return 0
	}
	asBits := Roles(first[0])
	asFrame := Roles(bits.Reverse8(first[0]))
	// A phone's bit reads as a bridge's in the other order, so a strange phone shows the wrong one.
	if len(first) == len(raw) {
		if asBits&(Phone|AccessPoint|Bridge) == Phone|AccessPoint {
			return asFrame
		}
		return asBits
	}
	// Zeros in front suggest the frame's own bytes, but BDCOM and EdgeSwitch put BITS there.
	possible := asFrame
	for _, b := range []byte(ident.Bits(supported.Octets())) {
		if b != 0 {
			possible |= Roles(bits.Reverse8(b))
			break
		}
	}
	if possible&(Phone|Bridge) == Phone {
		return asBits
	}
	return asFrame
}

// cdpRoles reads CDP's capabilities: four bytes in either order, a number, or text.
func cdpRoles(value snmp.Value) (roles Roles) {
	text := value.Octets()
	if named := namedRoles(text); named != 0 {
		return named
	}
	// These are the letters of "show cdp neighbors", in the order of the bits.
	const letters = "RTBSHIrP"
	var flags byte
	raw := ident.Bits(text)
	switch {
	case value.IsNumber():
		flags = byte(value.Int())
	case strings.Trim(text, letters+"DCM ,") == "":
		for bit, letter := range letters {
			flags |= byte(count(strings.ContainsRune(text, letter))) << bit
		}
	case len(raw) > 2 && raw[0] != 0:
		flags = raw[0]
	default:
		flags = raw[min(len(raw), 4)-1]
	}
	for bit, role := range []Roles{Router, Bridge, Bridge, Bridge, Station, 0, Repeater, Phone} {
		if flags&(1<<bit) != 0 {
			roles |= role
		}
	}
	return roles
}

var roleWords = []struct {
	word string
	role Roles
}{
	{"router", Router}, {"bridge", Bridge}, {"switch", Bridge}, {"phone", Phone}, {"repeater", Repeater},
	{"wlan", AccessPoint}, {"access", AccessPoint}, {"docsis", CableModem}, {"station", Station}, {"host", Station},
}

// namedRoles reads capabilities that are spelt out, as TP-Link's are: "Bridge Router".
func namedRoles(text string) (roles Roles) {
	text = strings.ToLower(text)
	for _, each := range roleWords {
		if strings.Contains(text, each.word) {
			roles |= each.role
		}
	}
	return roles
}
