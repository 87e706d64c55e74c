package snmp

import (
	"math"
	"strconv"
	"strings"

	"github.com/gosnmp/gosnmp"
)

const (
	// maxOctets is the longest string that the MIBs read here allow.
	maxOctets = 255
	// maxLongOctets is for the exception, OSPF's advertisements. It holds 680 links.
	maxLongOctets = 8192
)

type kind uint8

const (
	missing kind = iota
	number
	octets
)

// A Value is a variable as an agent sent it. The zero Value is one that the
// agent does not have. Agents use wrong types, so either view suits any value.
type Value struct {
	kind   kind
	number int64
	octets string
}

// Exists reports whether the agent sent a value.
func (v Value) Exists() bool { return v.kind != missing }

// IsNumber reports whether the agent sent the value as a number, and not as a string.
func (v Value) IsNumber() bool { return v.kind == number }

// Number returns an integer, even one sent as digits.
func (v Value) Number() (int64, bool) {
	if v.kind == octets {
		n, err := strconv.ParseInt(strings.TrimSpace(v.octets), 10, 64)
		return n, err == nil
	}
	return v.number, v.kind == number
}

// Int returns a number from 0 to 2^31-1, or 0 for anything else.
func (v Value) Int() int {
	if n, ok := v.Number(); ok && n >= 0 && n <= math.MaxInt32 {
		return int(n)
	}
	return 0
}

// Octets returns a string's bytes, or a number's digits.
func (v Value) Octets() string {
	if v.kind == number {
		return strconv.FormatInt(v.number, 10)
	}
	return v.octets
}

// valueOf copies what it keeps, so that no packet stays in memory.
func valueOf(pdu gosnmp.SnmpPDU) Value { return valueUpTo(pdu, maxOctets) }

func valueUpTo(pdu gosnmp.SnmpPDU, longest int) Value {
	switch v := pdu.Value.(type) {
	case int:
		return Value{kind: number, number: int64(v)}
	case uint:
		return Value{kind: number, number: int64(v)}
	case uint32:
		return Value{kind: number, number: int64(v)}
	case uint64:
		return Value{kind: number, number: int64(v)}
	case []byte:
		return Value{kind: octets, octets: string(v[:min(len(v), longest)])}
	case string:
		return Value{kind: octets, octets: strings.Clone(v[:min(len(v), longest)])}
	}
	return Value{}
}
