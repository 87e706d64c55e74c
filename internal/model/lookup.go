package model

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
)

// Names are what a user may call one node, link or risk.
type Names struct {
	// ID is unique, and beats any other thing's alias.
	ID string
	// Aliases count only as they are spelt.
	Aliases []string
	// Host is a host's name, which counts in any case and without its domain.
	Host string
}

// Include reports whether name is among the names.
func (n Names) Include(name string) bool {
	if name == "" {
		return false
	}
	if name == n.ID || slices.Contains(n.Aliases, name) {
		return true
	}
	withoutDomain, _, _ := strings.Cut(n.Host, ".")
	return strings.EqualFold(name, n.Host) || strings.EqualFold(name, withoutDomain)
}

// Lookup returns which of count things a user could mean by name: the one that
// has it as its id, or else all that have it as another name.
func Lookup(name string, count int, namesOf func(int) Names) []int {
	var matches []int
	for i := range count {
		names := namesOf(i)
		if names.ID == name {
			return []int{i}
		}
		if names.Include(name) {
			matches = append(matches, i)
		}
	}
	return matches
}

// LinkAliases returns the ways of naming a link by its ends: either end as
// DEVICE:PORT, and both ends in either order, with their ports or without.
func LinkAliases(a, aPort, b, bPort string) []string {
	return []string{
		a + ":" + aPort, b + ":" + bPort,
		ident.Link(a, aPort, b, bPort), ident.Link(b, bPort, a, aPort),
		ident.Link(a, "", b, ""), ident.Link(b, "", a, ""),
	}
}
