package sim

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/gosnmp/gosnmp"
)

// An object is a variable with its OID parsed for ordering.
type object struct {
	oid []uint32
	pdu gosnmp.SnmpPDU
}

// A mib is an agent's objects, in OID order once sorted.
type mib []object

func parseOID(s string) []uint32 {
	oid := make([]uint32, 0, strings.Count(s, ".")+1)
	for part := range strings.SplitSeq(strings.TrimPrefix(s, "."), ".") {
		n, err := strconv.ParseUint(part, 10, 32)
		if err != nil {
			return nil
		}
		oid = append(oid, uint32(n))
	}
	return oid
}

func (m *mib) add(pdu gosnmp.SnmpPDU) { *m = append(*m, object{parseOID(pdu.Name), pdu}) }

func integer(oid string, v int) gosnmp.SnmpPDU {
	return gosnmp.SnmpPDU{Name: oid, Type: gosnmp.Integer, Value: v}
}

func octets(oid, v string) gosnmp.SnmpPDU {
	return gosnmp.SnmpPDU{Name: oid, Type: gosnmp.OctetString, Value: []byte(v)}
}

func objectID(oid, v string) gosnmp.SnmpPDU {
	return gosnmp.SnmpPDU{Name: oid, Type: gosnmp.ObjectIdentifier, Value: v}
}

func ipAddress(oid, v string) gosnmp.SnmpPDU {
	return gosnmp.SnmpPDU{Name: oid, Type: gosnmp.IPAddress, Value: v}
}

func ticks(oid string, v uint32) gosnmp.SnmpPDU {
	return gosnmp.SnmpPDU{Name: oid, Type: gosnmp.TimeTicks, Value: v}
}

// sorted orders m. Of two objects with one OID it keeps the later.
func (m mib) sorted() mib {
	slices.Reverse(m)
	slices.SortStableFunc(m, func(a, b object) int { return slices.Compare(a.oid, b.oid) })
	return slices.CompactFunc(m, func(a, b object) bool { return slices.Equal(a.oid, b.oid) })
}

func (m mib) search(name string) (int, bool) {
	return slices.BinarySearchFunc(m, parseOID(name), func(o object, oid []uint32) int { return slices.Compare(o.oid, oid) })
}

func (m mib) get(name string) gosnmp.SnmpPDU {
	if i, ok := m.search(name); ok {
		return m[i].pdu
	}
	return gosnmp.SnmpPDU{Name: name, Type: gosnmp.NoSuchInstance}
}

func (m mib) next(name string) gosnmp.SnmpPDU {
	i, ok := m.search(name)
	if ok {
		i++
	}
	if i < len(m) {
		return m[i].pdu
	}
	return gosnmp.SnmpPDU{Name: name, Type: gosnmp.EndOfMibView}
}

// readRecording reads lines of OID|tag|value. A tag that ends in x has a
// hexadecimal value.
func readRecording(r io.Reader) (mib, error) {
	var m mib
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, 1<<20)
	for n := 1; lines.Scan(); n++ {
		line := strings.TrimLeft(lines.Text(), "\ufeff \t")
		if line == "" || line[0] == '#' {
			continue
		}
		pdu, err := parseRecord(line)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", n, err)
		}
		m.add(pdu)
	}
	return m.sorted(), lines.Err()
}

// addressOctets reads an IpAddress. Some recordings have its dotted form in hexadecimal too.
func addressOctets(value string, inHex bool) ([]byte, error) {
	addr, err := netip.ParseAddr(value)
	if err == nil {
		return addr.AsSlice(), nil
	}
	if inHex || value == "" {
		return []byte(value), nil
	}
	return nil, err
}

func parseRecord(line string) (gosnmp.SnmpPDU, error) {
	fields := strings.SplitN(line, "|", 3)
	if len(fields) != 3 || parseOID(fields[0]) == nil {
		return gosnmp.SnmpPDU{}, errors.New("want OID|tag|value")
	}
	tag, inHex := strings.CutSuffix(fields[1], "x")
	kind, err := strconv.ParseUint(tag, 10, 8)
	if err != nil {
		return gosnmp.SnmpPDU{}, fmt.Errorf("tag: %w", err)
	}
	value := fields[2]
	if inHex {
		raw, err := hex.DecodeString(value)
		if err != nil {
			return gosnmp.SnmpPDU{}, err
		}
		value = string(raw)
	}
	pdu := gosnmp.SnmpPDU{Name: "." + strings.TrimPrefix(fields[0], "."), Type: gosnmp.Asn1BER(kind)}
	switch pdu.Type {
	case gosnmp.Integer:
		pdu.Value, err = strconv.Atoi(value)
	case gosnmp.Counter32, gosnmp.Gauge32, gosnmp.TimeTicks:
		var n uint64
		n, err = strconv.ParseUint(value, 10, 32)
		pdu.Value = uint32(n)
	case gosnmp.Counter64:
		pdu.Value, err = strconv.ParseUint(value, 10, 64)
	case gosnmp.IPAddress:
		pdu.Value, err = addressOctets(value, inHex)
	default:
		pdu.Value = value
	}
	return pdu, err
}
