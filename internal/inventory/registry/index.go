package registry

import (
	"net/netip"
	"slices"

	"github.com/reliad/reliad/internal/ident"
)

// An index finds the devices that have some clue in common with a description, so
// that the cost of resolving a row does not grow with the network. It is built
// only if some table names a device by its clues.
type index struct {
	byHardware map[string][]*entry
	byName     map[string][]*entry
	byAddress  map[netip.Addr][]*entry
	byAlias    map[string]*node
}

type entry struct {
	node  *node
	clues ident.Clues
}

func newIndex(nodes nodeSet) *index {
	x := &index{
		byHardware: map[string][]*entry{},
		byName:     map[string][]*entry{},
		byAddress:  map[netip.Addr][]*entry{},
		byAlias:    map[string]*node{},
	}
	for _, n := range nodes {
		// A duplicate with a name of its own would put its device in doubt.
		duplicate := n.agent != nil && n.agent.duplicateOf != nil
		if !duplicate {
			x.add(n)
		}
	}
	return x
}

func (x *index) add(n *node) {
	e := &entry{node: n, clues: n.clues()}
	if n.device != nil {
		for _, alias := range n.device.aliases {
			x.byAlias[alias] = n
		}
	}
	for _, id := range e.clues.Hardware {
		x.byHardware[id] = append(x.byHardware[id], e)
	}
	for id := range e.clues.PortMACs {
		x.byHardware[id] = append(x.byHardware[id], e)
	}
	for _, name := range []string{ident.Short(e.clues.Name), ident.Short(e.clues.Alias)} {
		if name != "" {
			x.byName[name] = append(x.byName[name], e)
		}
	}
	for _, address := range e.clues.Addresses {
		x.byAddress[address] = append(x.byAddress[address], e)
	}
}

// candidates returns, once each, the entries that may fit some clues. If any has
// the hardware, no other can fit as well, and so no other is returned.
func (x *index) candidates(clues ident.Clues) []*entry {
	var found []*entry
	for _, id := range clues.Hardware {
		found = append(found, x.byHardware[id]...)
	}
	if len(found) == 0 {
		found = append(found, x.byName[ident.Short(clues.Name)]...)
		for _, address := range clues.Addresses {
			found = append(found, x.byAddress[address]...)
		}
	}
	listed := map[*entry]bool{}
	return slices.DeleteFunc(found, func(e *entry) bool {
		repeated := listed[e]
		listed[e] = true
		return repeated
	})
}
