package graphfile

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/topology"
)

const (
	stateUp   = "up"
	stateDown = "down"
	// Links in these two states are not part of the network, so no File has them.
	statePlanned = "planned"
	stateRetired = "retired"
)

// statuses has the words of NetBox, Nautobot, OpenWISP and carriers' lists, squeezed.
var statuses = []meaning{
	{stateUp, " up active connected inservice live operational online installed production ok enabled existing built "},
	{stateDown, " down offline failed faulty broken outofservice inactive disabled "},
	{"maintenance", " maintenance "},
	{"unknown", " unknown "},
	{statePlanned, " planned planning plan proposed provisioning ordered onorder quoted pending staged future design candidate reserved notbuilt underconstruction "},
	{stateRetired, " retired decommissioning decommissioned deprovisioning disconnected cancelled canceled ceased terminated removed abandoned "},
}

// stateOf returns a link's state, from its state and its status. What is not built has no other state.
func (b *builder) stateOf(r *record) string {
	if !r.has(fieldState) && !r.has(fieldStatus) {
		return ""
	}
	status := meaningOf(statuses, squeezed(r.values[fieldStatus]))
	if isUnbuilt(status) {
		return status
	}
	if status == "" && r.has(fieldStatus) {
		b.warnings.add(r.line, "the status %q is not known, so the link counts as built; if it is not, write planned", r.values[fieldStatus])
	}
	return cmp.Or(meaningOf(statuses, squeezed(r.values[fieldState])), status)
}

func isUnbuilt(state string) bool { return state == statePlanned || state == stateRetired }

// leaveOutUnbuilt takes out the links that are planned or retired, and the nodes that only those mention.
func (b *builder) leaveOutUnbuilt() {
	file, all := &b.file, b.net.Links
	if !slices.ContainsFunc(file.States, isUnbuilt) {
		return
	}
	planned := topology.Network{Nodes: b.net.Nodes, Risks: slices.Clone(b.net.Risks)}
	linked := make([]bool, len(b.notes))
	built := 0
	for i := range all {
		link := &all[i]
		switch line := int(b.linkLines[i]); file.States[i] {
		case statePlanned:
			b.warnings.add(line, "%q is planned, so it does not count as built; suggest takes it as a candidate", link.ID)
			planned.Links = append(planned.Links, *link)
			file.Planned = &planned
		case stateRetired:
			b.warnings.add(line, "%q is out of use by its status, and is left out", link.ID)
		default:
			linked[link.A], linked[link.B] = true, true
			all[built], file.States[built], b.linkLines[built] = *link, file.States[i], b.linkLines[i]
			if file.Media != nil {
				file.Media[built] = file.Media[i]
			}
			built++
		}
	}
	b.net.Links, file.States, file.Media = all[:built], file.States[:built], file.Media[:min(built, len(file.Media))]
	var kept []int
	for v := range b.notes {
		if linked[v] || b.notes[v].declared {
			kept = append(kept, v)
		}
	}
	b.keepNodes(kept)
}
