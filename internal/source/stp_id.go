package source

import (
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// bridgeMAC returns the MAC in a bridge id, or "" for zeros and rubbish. An id should
// be two bytes of priority and then the MAC, but Linux sends "8000.020000000001" and
// Realtek's firmware "32768-02.00.00.00.00.01".
func bridgeMAC(id snmp.Value) string {
	const priorityLength, macDigits = 2, 12
	raw := id.Octets()
	if len(raw) == priorityLength+macLength {
		return stationMAC(raw[priorityLength:])
	}
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(":-./ ", r) {
			return -1
		}
		return r
	}, ident.Text(raw))
	if len(digits) < macDigits {
		return ""
	}
	return stationMAC(digits[len(digits)-macDigits:])
}

// bridgePortNumber returns the number in a port id, or 0. An id should be two bytes, of
// which the top four bits are the priority (IEEE 802.1D-2004, 9.2.7). It also comes as
// four hexadecimal digits, in decimal, and as "128-1".
func bridgePortNumber(id snmp.Value) int {
	const numberBits = 0x0fff
	raw := id.Octets()
	if len(raw) == 2 && !ident.IsNumber(raw) {
		return (int(raw[0])<<8 | int(raw[1])) & numberBits
	}
	text := strings.TrimPrefix(ident.Text(raw), "0x")
	base := 10
	if separator := strings.IndexAny(text, "-."); separator >= 0 {
		text = text[separator+1:]
	} else if len(text) == 4 {
		base = 16
	}
	number, err := strconv.ParseUint(text, base, 16)
	if err != nil {
		return 0
	}
	return int(number & numberBits)
}
