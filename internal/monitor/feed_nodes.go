package monitor

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// identify returns the device that each node of a document is, or nil for one that is new. A node
// that has once been taken for a device stays so, since a device that is silent gives no clues.
func (fs *feeds) identify(document *observe.Document) []*device {
	clues := fs.surveyedClues(document)
	devices := make([]*device, len(document.Nodes))
	for v := range document.Nodes {
		node := &document.Nodes[v]
		d := fs.states.listed[node.ID]
		if known := fs.inventory.Device(node.ID); d == nil && known != nil {
			d = fs.states.devices[known.Key]
		}
		if same := clues.find(node); same != nil && same != d && (d == nil || d.FeedOnly()) {
			if d != nil {
				fs.links.Merge(d.Device, same.Device)
			}
			d = same
		}
		if d != nil {
			fs.states.listAs(d, node.ID)
			fs.links.Describe(d.Device, node.Name)
		}
		devices[v] = d
	}
	return devices
}

// listAs remembers the id by which feeds know a device.
func (s *states) listAs(d *device, id string) {
	if s.listed[id] != d {
		s.listed[id] = d
		d.listedAs = append(d.listedAs, id)
		s.saveDevice(d)
	}
}

// A clueIndex finds the devices that other sources know by their addresses, MACs and short names.
type clueIndex map[string]*clue

// A clue counts only if one device has it, and one node. Many routers are 192.168.1.1, or OpenWrt.
type clue struct {
	device    *device
	node      *observe.ListedNode
	ambiguous bool
}

func (fs *feeds) surveyedClues(document *observe.Document) clueIndex {
	clues := clueIndex{}
	for _, identity := range fs.identities {
		known := fs.inventory.Device(identity.ID)
		if known == nil || known.Junction || known.FeedOnly() {
			continue
		}
		texts := slices.Concat(identity.Hardware, identity.PortMACs, []string{known.Address, ident.Short(known.ID), ident.Short(known.Name)})
		for _, address := range identity.Addresses {
			texts = append(texts, address.String())
		}
		d := fs.states.devices[known.Key]
		for _, text := range texts {
			if clues[text] == nil {
				clues[text] = &clue{device: d}
			}
			clues[text].ambiguous = clues[text].ambiguous || clues[text].device != d || text == ""
		}
	}
	for v := 0; v < len(document.Nodes) && len(clues) > 0; v++ {
		node := &document.Nodes[v]
		for _, text := range cluesOf(node) {
			if c := clues[text]; c != nil {
				c.ambiguous = c.ambiguous || (c.node != nil && c.node != node)
				c.node = node
			}
		}
	}
	return clues
}

// cluesOf returns a node's, the surest first.
func cluesOf(node *observe.ListedNode) []string {
	return append(slices.Clip(node.Addresses), ident.Short(node.ID), ident.Short(node.Name))
}

func (clues clueIndex) find(node *observe.ListedNode) *device {
	if len(clues) == 0 {
		return nil
	}
	for i, text := range cluesOf(node) {
		c := clues[text]
		if c != nil && !c.ambiguous && (i < len(node.Addresses) || c.device.isCalled(node.ID) || c.device.isCalled(node.Name)) {
			return c.device
		}
	}
	return nil
}

func (d *device) isCalled(name string) bool {
	return ident.SameHost(name, d.ID) || ident.SameHost(name, d.Name)
}

func (fs *feeds) addTo(v *model.View) {
	for _, f := range fs.all {
		v.Feeds = append(v.Feeds, f.shown)
		v.Losses = append(v.Losses, f.losses...)
	}
}
