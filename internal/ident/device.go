package ident

import (
	"net/netip"
	"slices"
)

// Clues describe a device, as far as someone knows it. Any of them may be missing.
type Clues struct {
	// Name is what the device calls itself.
	Name string
	// Verbatim says that Name was read from the device's own agent. Two such names
	// agree only if they are spelt alike. Any other may have lost its domain or its
	// case on the way.
	Verbatim bool
	// Alias is another name that it has been given, such as one from a
	// configuration. It can agree with a name, but never speaks against one.
	Alias string

	// Hardware holds the ids by which the device as a whole is known, such as
	// its chassis ids.
	Hardware []string
	// PortMACs holds further ids that stand for it. One of them can agree with
	// another description's Hardware, but they never speak against it.
	PortMACs map[string]bool

	Addresses []netip.Addr
}

// A Grade says how well two descriptions fit one device. No clue is proof:
// factory names and private addresses repeat, and devices that were copied from
// one image share a chassis id. So a caller accepts the grades that are safe
// given what else it knows.
type Grade uint8

// The grades, the weakest first.
const (
	// OtherHardware has different hardware, and no name in common.
	OtherHardware Grade = iota
	// Unrelated has neither a name nor hardware in common, but one of the two
	// does not say what its hardware is.
	Unrelated
	// SameAddress has an address in common, and nothing else that can be compared.
	SameAddress
	// Namesakes have one name and different hardware. They are two devices, unless
	// the hardware was replaced or one device goes by several chassis ids.
	Namesakes
	// SameName has one name, and nothing against it.
	SameName
	// SameHardware has the same hardware under another name, or under none. It is a
	// device that was renamed, or else a clone.
	SameHardware
	// SameHardwareAndName is as sure as clues can be.
	SameHardwareAndName
)

// NamesAgree reports whether the two have a name in common.
func (g Grade) NamesAgree() bool {
	return g == Namesakes || g == SameName || g == SameHardwareAndName
}

// HardwareAgrees reports whether the two have a hardware id in common.
func (g Grade) HardwareAgrees() bool { return g == SameHardware || g == SameHardwareAndName }

// HardwareDiffers reports whether both say what their hardware is, and disagree.
func (g Grade) HardwareDiffers() bool { return g == OtherHardware || g == Namesakes }

// Compare grades how well two descriptions fit one device. Their order does not matter.
func Compare(a, b Clues) Grade {
	if a.hasAnyOf(b.Hardware) || b.hasAnyOf(a.Hardware) {
		if shareName(a, b) || bothNameless(a, b) {
			return SameHardwareAndName
		}
		return SameHardware
	}

	hardwareDiffers := len(a.Hardware) > 0 && len(b.Hardware) > 0
	if shareName(a, b) {
		if hardwareDiffers {
			return Namesakes
		}
		return SameName
	}
	if hardwareDiffers {
		return OtherHardware
	}

	namesDiffer := a.Name != "" && b.Name != ""
	if !namesDiffer && ShareAddress(a, b) {
		return SameAddress
	}
	return Unrelated
}

// ShareAddress reports whether two descriptions have an address in common.
func ShareAddress(a, b Clues) bool {
	return slices.ContainsFunc(a.Addresses, func(address netip.Addr) bool {
		return slices.Contains(b.Addresses, address)
	})
}

// NearHardware reports whether two descriptions have MACs from one block. That
// supports a name, since a device may advertise the MAC of any of its ports.
func NearHardware(a, b Clues) bool {
	return slices.ContainsFunc(a.Hardware, b.isNear) || slices.ContainsFunc(b.Hardware, a.isNear)
}

func (c *Clues) hasAnyOf(ids []string) bool {
	for _, id := range ids {
		if c.PortMACs[id] || slices.Contains(c.Hardware, id) {
			return true
		}
	}
	return false
}

func (c *Clues) isNear(id string) bool {
	for _, own := range c.Hardware {
		if nearMACs(own, id) {
			return true
		}
	}
	for own := range c.PortMACs {
		if nearMACs(own, id) {
			return true
		}
	}
	return false
}

// nearMACs reports whether two ids could be MACs from one device's block.
func nearMACs(a, b string) bool {
	const shared = len("00:00:00:00:")
	if len(a) < shared || len(b) < shared || a[:shared] != b[:shared] {
		return false
	}
	return ParseMAC(a) == a && ParseMAC(b) == b
}

func shareName(a, b Clues) bool {
	if a.Verbatim && b.Verbatim {
		return a.Name != "" && a.Name == b.Name
	}
	return SameHost(a.Name, b.Name) || SameHost(a.Name, b.Alias) ||
		SameHost(a.Alias, b.Name) || SameHost(a.Alias, b.Alias)
}

// bothNameless reports whether both were asked for their name and have none. One
// device that is asked at two addresses does that.
func bothNameless(a, b Clues) bool {
	return a.Verbatim && b.Verbatim && a.Name == "" && b.Name == ""
}

// HardwareOf returns one id as a list for [Clues], which is empty if the id is.
func HardwareOf(id string) []string {
	if id == "" {
		return nil
	}
	return []string{id}
}
