package registry

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
)

// maxAliases bounds the aliases that are remembered of one device.
const maxAliases = 16

// routerKey makes a router id unlike any chassis id or address.
func routerKey(id string) string { return "router " + id }

// aliasOf returns the best clue of a table's row, by which the device is known again even
// while it does not answer. It returns "" for a row that has only a name.
func aliasOf(end *observe.Endpoint) string {
	switch {
	case end.RouterID != "":
		return routerKey(ident.Text(end.RouterID))
	case end.Hardware != "":
		return ident.Text(end.Hardware)
	case end.Address != "":
		return "address " + ident.Text(end.Address)
	}
	return ""
}

// asRouter returns the clues of a device that a routing protocol has named.
func (d *device) asRouter() observe.Endpoint {
	var end observe.Endpoint
	for _, alias := range d.aliases {
		if id, ok := strings.CutPrefix(alias, routerKey("")); ok {
			end.RouterID = id
		}
	}
	if d.advertised.IsValid() {
		end.Address = d.advertised.String()
	}
	return end
}

// routerFits returns the polled devices that a routing protocol's row could mean: those that have
// its router id, or else have that id as an address, or else have its address on the link.
func (x *index) routerFits(end *observe.Endpoint) []*node {
	found := polledAmong(x.byHardware[routerKey(end.RouterID)])
	for _, text := range []string{end.RouterID, end.Address} {
		if address, err := netip.ParseAddr(text); err == nil && len(found) == 0 {
			found = polledAmong(x.byAddress[address.Unmap()])
		}
	}
	return found
}

func polledAmong(entries []*entry) []*node {
	var nodes []*node
	for _, e := range entries {
		if isPolled(e.node) && !slices.Contains(nodes, e.node) {
			nodes = append(nodes, e.node)
		}
	}
	return nodes
}

// Recognise remembers that a table's row means the device with an id, and reports whether
// that is news. A device that was known only from such rows is merged into it.
func (r *Registry) Recognise(id string, end *observe.Endpoint) (news bool) {
	n := r.nodes[id]
	alias := aliasOf(end)
	if n == nil || n.device == nil || alias == "" || slices.Contains(n.device.aliases, alias) || len(n.device.aliases) == maxAliases {
		return false
	}
	if other := r.indexed().byAlias[alias]; other != nil && other.device != nil {
		if other.device.introducedBy != nil && other.agent == nil {
			r.rename(other, id)
		} else {
			other.device.aliases = slices.DeleteFunc(slices.Clone(other.device.aliases), func(known string) bool { return known == alias })
		}
	}
	n.device.addAlias(alias)
	if r.index != nil {
		r.index.byAlias[alias] = n
	}
	return true
}

// addAlias leaves the list that it had unchanged, since the stored record shares it.
func (d *device) addAlias(alias string) {
	if len(d.aliases) < maxAliases && !slices.Contains(d.aliases, alias) {
		d.aliases = append(slices.Clip(d.aliases), alias)
	}
}

func (r *Registry) indexed() *index {
	if r.index == nil {
		r.index = newIndex(r.nodes)
	}
	return r.index
}
