// Package ident turns the identifiers and names that devices send into forms
// that can be compared and shown. It also holds the one set of rules for whether
// two descriptions are of the same device: see [Compare].
package ident

import (
	"encoding/hex"
	"net"
	"net/netip"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/reliad/reliad/internal/text"
)

// LLDP numbers the same kinds of identifier differently for chassis and ports.
const (
	chassisMAC, chassisAddress = 4, 5
	portMAC, portAddress       = 3, 4

	macLength = 6
)

// Text returns a device's string up to its first NUL, fit to be shown anywhere.
func Text(raw string) string {
	raw, _, _ = strings.Cut(raw, "\x00")
	return text.Safe(strings.TrimSpace(raw))
}

// Chassis formats an LLDP chassis id. It returns "" for a placeholder.
func Chassis(subtype int, raw string) string {
	id := format(raw, subtype == chassisMAC, subtype == chassisAddress)
	if mac := ParseMAC(id); mac != "" {
		return mac
	}
	return id
}

// Port formats an LLDP port id. It returns "" for a placeholder.
func Port(subtype int, raw string) string {
	return format(raw, subtype == portMAC, subtype == portAddress)
}

func format(raw string, isMAC, isAddress bool) string {
	unpadded := strings.TrimRight(raw, "\x00")
	if unpadded == "" {
		return ""
	}
	if isMAC {
		if mac := MAC(raw); mac != "" || isZeroMAC(Text(raw)) {
			return mac
		}
	}
	if addr := Address(raw[1:]); isAddress && addr.IsValid() && raw[0] <= 2 { // after a family of IPv4 or IPv6
		return addr.String()
	}
	head, _, _ := strings.Cut(raw, "\x00")
	if len(raw) == macLength && !printable(unpadded) || head == "" || !printable(head) {
		return net.HardwareAddr(raw).String()
	}
	return Text(raw)
}

func printable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(strings.TrimSpace(s), unicode.IsControl)
}

// MAC formats a MAC address sent as six bytes, padded or not, or as text. It
// returns "" for anything else, and for all zeros.
func MAC(raw string) string {
	if len(raw) < macLength || strings.Trim(raw[macLength:], "\x00") != "" {
		return ParseMAC(Text(raw))
	}
	if strings.Trim(raw, "\x00") == "" {
		return ""
	}
	return net.HardwareAddr(raw[:macLength]).String()
}

// ParseMAC normalises a MAC address written in any usual way, or returns "".
func ParseMAC(s string) string {
	raw := macBytes(s)
	if raw == nil || isZeroMAC(s) {
		return ""
	}
	return net.HardwareAddr(raw).String()
}

func isZeroMAC(s string) bool { return macBytes(s) != nil && strings.Trim(s, "0:-. ") == "" }

func macBytes(s string) []byte {
	groups := strings.FieldsFunc(strings.TrimPrefix(s, "0x"), func(r rune) bool { return strings.ContainsRune(":-. ", r) })
	if len(groups) == 0 || macLength%len(groups) != 0 {
		return nil
	}
	for i, group := range groups {
		if len(groups) == macLength && len(group) == 1 {
			groups[i] = "0" + group
		} else if len(group)*len(groups) != 2*macLength {
			return nil
		}
	}
	raw, err := hex.DecodeString(strings.Join(groups, ""))
	if err != nil {
		return nil
	}
	return raw
}

// Address reads an IP address sent as bytes or as text. It returns the zero
// address for one that names no single host.
func Address(raw string) netip.Addr {
	addr, err := netip.ParseAddr(Text(raw))
	if err != nil {
		addr, _ = netip.AddrFromSlice([]byte(raw))
	}
	addr = addr.Unmap().WithZone("")
	if addr.IsUnspecified() || addr.IsMulticast() || addr == netip.AddrFrom4([4]byte{255, 255, 255, 255}) {
		return netip.Addr{}
	}
	return addr
}

// Bits returns the bytes of a bit map, which some agents spell out as hexadecimal
// text: "28 00" or "0x2800". Dell's OS10 and Cambium's PMP have been recorded doing so twice over.
func Bits(raw string) string {
	bits := fromHex(raw)
	if len(bits) > 3 && bits[2] == ' ' {
		return fromHex(bits)
	}
	return bits
}

// fromHex decodes the words of hexadecimal with which raw begins. Without any, it returns raw.
func fromHex(raw string) string {
	var bits []byte
	for word := range strings.FieldsSeq(strings.ReplaceAll(raw, ":", " ")) {
		more, err := hex.DecodeString(strings.TrimPrefix(word, "0x"))
		if err != nil {
			break
		}
		bits = append(bits, more...)
	}
	if len(bits) == 0 {
		return raw
	}
	return string(bits)
}
