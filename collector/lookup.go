package collector

import (
	"slices"
	"strconv"
	"unicode"

	"github.com/reliad/reliad/internal/ident"
)

// A clue is something by which an interface may be known.
type clue struct {
	kind  clueKind
	value string
}

type clueKind uint8

const (
	clueName clueKind = iota
	clueDescription
	cluePosition // what a name and its abbreviations have in common
	clueMAC
	clueAlias
	cluePortID
)

// maxScan is the most interfaces that one lookup tries.
const maxScan = 32

// reindex must follow any change to Interfaces.
func (inv *Inventory) reindex() {
	if inv.shortlist = nil; len(inv.Interfaces) <= maxScan {
		return
	}
	inv.shortlist = map[clue][]int32{}
	for at := range inv.Interfaces {
		i := &inv.Interfaces[at]
		for _, c := range []clue{
			{clueName, i.Name}, {clueDescription, i.Description}, {clueAlias, i.Alias}, {cluePortID, i.portID},
			{cluePosition, ident.Position(i.Name)}, {cluePosition, ident.Position(i.Description)}, {clueMAC, i.ownMAC()},
		} {
			if list := inv.shortlist[c]; c.value != "" && len(list) < maxScan && !slices.Contains(list, int32(at)) {
				inv.shortlist[c] = append(list, int32(at))
			}
		}
	}
}

// ownMAC is empty for a logical interface, which borrows its port's address.
func (i *Interface) ownMAC() string {
	if i.logical() {
		return ""
	}
	return i.MAC
}

// only returns the interface that has a clue and fits, if exactly one does.
func (inv *Inventory) only(c clue, fits func(*Interface) bool) (found *Interface) {
	if inv == nil || c.value == "" {
		return nil
	}
	list := inv.shortlist[c]
	n := len(list)
	if inv.shortlist == nil {
		n = len(inv.Interfaces)
	}
	for at := range n {
		if list != nil {
			at = int(list[at])
		}
		if i := &inv.Interfaces[at]; fits(i) {
			if found != nil {
				return nil
			}
			found = i
		}
	}
	return found
}

// Port returns the one interface that goes by a name, a description or an
// abbreviation of either, or nil.
func (inv *Inventory) Port(name string) *Interface {
	if i := inv.byName(name); i != nil {
		return i
	}
	if i := inv.only(clue{clueDescription, name}, func(i *Interface) bool { return i.Description == name }); i != nil {
		return i
	}
	return inv.only(clue{cluePosition, ident.Position(name)}, func(i *Interface) bool {
		return ident.SamePort(i.Name, name) || ident.SamePort(i.Description, name)
	})
}

// byPath returns the lowest interface of a path such as RouterOS's "bridge/bond/ether2".
// A name may have slashes of its own, so the longest tail that fits is taken.
func (inv *Inventory) byPath(path string) *Interface {
	throughKnown := false
	start := 0
	for at := range len(path) {
		if path[at] != '/' {
			continue
		}
		// Without a known layer, "Gi0/1" would be a path to a port called "1".
		throughKnown = throughKnown || inv.Port(path[start:at]) != nil || inv.byName(path[:at]) != nil
		start = at + 1
		if i := inv.Port(path[start:]); i != nil && (throughKnown || unicode.IsLetter(rune(path[start]))) {
			return i
		}
	}
	return nil
}

func (inv *Inventory) byName(name string) *Interface {
	return inv.only(clue{clueName, name}, func(i *Interface) bool { return i.Name == name })
}

func (inv *Inventory) byMAC(id string) *Interface {
	mac := ident.ParseMAC(id)
	return inv.only(clue{clueMAC, mac}, func(i *Interface) bool { return i.ownMAC() == mac })
}

func (inv *Inventory) byAlias(alias string) *Interface {
	return inv.only(clue{clueAlias, alias}, func(i *Interface) bool { return i.Alias == alias })
}

func (inv *Inventory) byPortID(id string) *Interface {
	return inv.only(clue{cluePortID, id}, func(i *Interface) bool { return i.portID == id })
}

// byIndex relies on Interfaces being sorted by index.
func (inv *Inventory) byIndex(index int) *Interface {
	if at, ok := slices.BinarySearchFunc(inv.Interfaces, index, func(i Interface, index int) int { return i.Index - index }); ok {
		return &inv.Interfaces[at]
	}
	return nil
}

// byNumber takes a port id for an ifIndex.
func (inv *Inventory) byNumber(id string) *Interface {
	index, err := strconv.Atoi(id)
	if i := inv.byIndex(index); err == nil && i != nil && i.Type != typeLoopback {
		return i
	}
	return nil
}
