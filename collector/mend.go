package collector

import (
	"maps"
	"slices"
)

// mend fills the gaps that damaged tables left from the last inventory: a row
// that was not read has not been shown to be gone.
func (inv *Inventory) mend(last *Inventory, damaged map[string]bool) {
	if damaged[namesTable] || damaged[detailsTable] {
		inv.mendInterfaces(last)
	}
	if damaged[layersTable] && len(inv.below) < len(last.below) {
		inv.below = last.below
	}
	if damaged[addressesTable] && len(inv.subnets) <= len(last.subnets) {
		inv.subnets = last.subnets
	}
	all := damaged[namesTable] || damaged[localPortsTable]
	was, now := map[string][]Neighbor{}, map[string][]Neighbor{}
	for _, n := range last.Neighbors {
		if all || slices.ContainsFunc(n.Protocols, func(p string) bool { return damaged[p] }) {
			was[n.LocalPort] = append(was[n.LocalPort], n)
		}
	}
	if len(was) == 0 {
		return
	}
	for _, n := range inv.Neighbors {
		// With the ports' tables damaged, a neighbour that seems to have moved has not.
		if !all || !slices.ContainsFunc(last.Neighbors, n.alike) {
			now[n.LocalPort] = append(now[n.LocalPort], n)
		}
	}
	for port, old := range was {
		if !recabled(old, now[port]) {
			now[port] = old
		}
	}
	inv.Neighbors = inv.Neighbors[:0]
	for _, port := range slices.Sorted(maps.Keys(now)) {
		if len(inv.Neighbors) < maxNeighbors || was[port] != nil {
			inv.Neighbors = append(inv.Neighbors, now[port]...)
		}
	}
	inv.sortNeighbors()
}

// mendInterfaces goes back to the last list unless the new one has all its names.
// Those found may be second choices, such as a description for a name.
func (inv *Inventory) mendInterfaces(last *Inventory) {
	if !slices.ContainsFunc(last.Interfaces, func(old Interface) bool {
		i := inv.byName(old.Name)
		return i == nil || i.Type == 0 && old.Type != 0 || i.MAC == "" && old.MAC != ""
	}) {
		return
	}
	inv.Interfaces = last.Interfaces
	for at := range inv.Neighbors {
		if n := &inv.Neighbors[at]; n.LocalPort != "" {
			i := inv.byIndex(n.LocalIndex)
			n.LocalPort = ""
			*n = n.at(placement{i, n.LocalRule}, n.LocalIndex)
		}
	}
}

func (n *Neighbor) alike(other Neighbor) bool {
	return n.Chassis == other.Chassis && n.Port == other.Port && (n.Chassis != "" || n.Name == other.Name)
}

// recabled reports whether a port's one neighbour has plainly given way to another.
// It lets a device whose table is never read whole still be followed.
func recabled(old, now []Neighbor) bool {
	return len(old) == 1 && len(now) == 1 && now[0].Port != "" && now[0].Protocols[0] == old[0].Protocols[0] && !now[0].alike(old[0])
}
