package ident

import (
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

// WithoutSerial drops the serial number that CDP may add to a name: "sw1(FOC123)".
func WithoutSerial(name string) string {
	if i := strings.LastIndexByte(name, '('); i > 0 && strings.HasSuffix(name, ")") {
		return strings.TrimSpace(name[:i])
	}
	return name
}

// Short returns a host's name in lower case and without its domain.
func Short(name string) string {
	if _, err := netip.ParseAddr(name); err != nil {
		name, _, _ = strings.Cut(WithoutSerial(name), ".")
	}
	return strings.ToLower(name)
}

// SameHost reports whether two names could be one host's. Two full names in
// different domains are not: ap.north and ap.south.
func SameHost(a, b string) bool {
	a, b = strings.ToLower(WithoutSerial(a)), strings.ToLower(WithoutSerial(b))
	return a != "" && b != "" && (a == b || strings.HasPrefix(a, b+".") || strings.HasPrefix(b, a+"."))
}

// splitPort parts "GigabitEthernet 0/1" into "gigabitethernet" and "0/1". It drops
// words after the last number, as in "gigabitEthernet 1/0/18 : fiber".
func splitPort(name string) (kind, position string) {
	i := strings.IndexFunc(name, unicode.IsDigit)
	if i < 0 {
		i = len(name)
	} else {
		last := strings.LastIndexFunc(name, unicode.IsDigit)
		tail, _, _ := strings.Cut(name[last:], " ")
		name = name[:last+len(tail)]
	}
	return strings.ToLower(strings.TrimRight(name[:i], " -_")), name[i:]
}

// Position returns what all the names of one port have in common, such as "0/1".
func Position(name string) string {
	if _, position := splitPort(name); position != "" {
		name = position
	}
	return strings.ToLower(name)
}

// SamePort reports whether two names could be one port's, in full or abbreviated.
func SamePort(a, b string) bool {
	kindA, positionA := splitPort(a)
	kindB, positionB := splitPort(b)
	if positionA == "" || kindA == "" || kindB == "" {
		return a != "" && strings.EqualFold(a, b)
	}
	return strings.EqualFold(positionA, positionB) && (strings.HasPrefix(kindA, kindB) || strings.HasPrefix(kindB, kindA))
}

var managementKinds = []string{"fxp", "ma", "management", "me", "meth", "mgmt", "mgmteth", "mgt", "m-gigabitethernet", "oob", "oobm", "vme"}

// IsManagement reports whether vendors give such a name to an out-of-band port.
func IsManagement(port string) bool {
	kind, _ := splitPort(port)
	return slices.Contains(managementKinds, kind)
}

// IsNumber reports whether s is all digits.
func IsNumber(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// Match reports whether s fits a pattern in which * is any text, whatever the case.
func Match(pattern, s string) bool {
	parts := strings.Split(strings.ToLower(pattern), "*")
	rest, ok := strings.CutPrefix(strings.ToLower(s), parts[0])
	if !ok || len(parts) == 1 {
		return ok && rest == ""
	}
	for _, part := range parts[1 : len(parts)-1] {
		if _, rest, ok = strings.Cut(rest, part); !ok {
			return false
		}
	}
	return strings.HasSuffix(rest, parts[len(parts)-1])
}
