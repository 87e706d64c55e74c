package journal

import (
	"sync"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// What history calls each state. The rest are store.Unknown: silence does not show that a device is down.
var (
	deviceStates = map[model.DeviceState]store.State{model.DeviceUp: store.Up}
	linkStates   = map[model.LinkState]store.State{
		model.LinkUp:          store.Up,
		model.LinkDown:        store.Down,
		model.LinkMaintenance: store.Maintenance,
	}
	siteStates = map[model.SiteState]store.State{
		model.SiteConnected:   store.Up,
		model.SiteCutOff:      store.Down,
		model.SiteMaintenance: store.Maintenance,
	}
)

// history remembers what the store was last told of each link, device and site.
type history struct {
	// shape is the graph of the last view, by which the three lists are numbered.
	shape                 *graph.Graph
	links, devices, sites []entry
	// invalid holds the subjects that were renamed or forgotten since the last view.
	invalid map[store.Subject]bool
}

type entry struct {
	id      string
	state   store.State
	outages uint32
}

// unwritten differs from every state, so that the next one is written whatever it is.
const unwritten = ^store.State(0)

func (h *history) invalidate(subject store.Subject) {
	if h.invalid == nil {
		h.invalid = map[store.Subject]bool{}
	}
	h.invalid[subject] = true
}

// WriteHistory tells the store of each state that differs from the last view's.
// It must come after the step's renames, which the store applies first.
func (j *Journal) WriteHistory(v *model.View) {
	h := &j.history
	if h.shape != v.Graph || len(h.invalid) > 0 {
		j.renumber(v)
	}
	for i := range v.Links {
		j.writeLink(v, &v.Links[i], &h.links[i])
	}
	causes := sync.OnceValue(v.CutCauses)
	for i := range v.Nodes {
		n := &v.Nodes[i]
		if n.Junction {
			continue
		}
		j.write(v, store.Device, &h.devices[i], deviceStates[n.State], nil)
		var cause []string
		if n.Site == model.SiteCutOff && h.sites[i].state != store.Down {
			cause = causes()[i]
		}
		j.write(v, store.Site, &h.sites[i], siteStates[n.Site], cause)
	}
}

func (j *Journal) writeLink(v *model.View, l *model.Link, last *entry) {
	if l.Outages > last.outages {
		j.write(v, store.Link, last, store.Down, nil) // it may be over already
	}
	last.outages = l.Outages
	j.write(v, store.Link, last, linkStates[l.State()], nil)
}

func (j *Journal) write(v *model.View, kind store.Kind, last *entry, state store.State, cause []string) {
	if state == last.state {
		return
	}
	last.state = state
	j.change.Transitions = append(j.change.Transitions, store.Transition{
		Subject: store.Subject{Kind: kind, ID: last.id},
		State:   state,
		At:      v.At.Mono,
		Cause:   cause,
	})
}

// renumber fits the memory to a view with other nodes or links than the last.
func (j *Journal) renumber(v *model.View) {
	links := make([]entry, len(v.Links))
	for i := range v.Links {
		links[i] = entry{id: v.Links[i].ID, outages: v.Links[i].Outages}
	}
	devices := make([]entry, len(v.Nodes))
	sites := make([]entry, len(v.Nodes))
	for i := range v.Nodes {
		devices[i].id = v.Nodes[i].ID
		sites[i].id = v.Nodes[i].ID
	}
	j.carryOver(v, store.Link, j.history.links, links)
	j.carryOver(v, store.Device, j.history.devices, devices)
	j.carryOver(v, store.Site, j.history.sites, sites)
	j.history = history{shape: v.Graph, links: links, devices: devices, sites: sites}
}

// carryOver copies what is still true from the old entries to the new. What has left the
// view without being forgotten, as when a region loses its disk, keeps its history as unknown.
func (j *Journal) carryOver(v *model.View, kind store.Kind, old, next []entry) {
	invalid := func(e entry) bool { return j.history.invalid[store.Subject{Kind: kind, ID: e.id}] }
	byID := make(map[string]*entry, len(next))
	for i := range next {
		byID[next[i].id] = &next[i]
		if invalid(next[i]) {
			next[i].state = unwritten
		}
	}
	for _, last := range old {
		same, stays := byID[last.id]
		switch {
		case invalid(last):
		case stays:
			*same = last
		default:
			j.write(v, kind, &last, store.Unknown, nil)
		}
	}
}
