package journal

import (
	"cmp"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// deviceState returns what history calls a state. Silence does not show that a device is down.
func deviceState(s model.DeviceState) store.State {
	if s == model.DeviceUp {
		return store.Up
	}
	return store.Unknown
}

func linkState(s model.LinkState) store.State {
	switch s {
	case model.LinkUp:
		return store.Up
	case model.LinkDown:
		return store.Down
	case model.LinkMaintenance:
		return store.Maintenance
	case model.LinkUnknown:
	}
	return store.Unknown
}

func siteState(s model.SiteState) store.State {
	switch s {
	case model.SiteConnected:
		return store.Up
	case model.SiteCutOff:
		return store.Down
	case model.SiteMaintenance:
		return store.Maintenance
	case model.SiteUnknown:
	}
	return store.Unknown
}

// history remembers what the store was last told of each link, device and site.
type history struct {
	// shape is the graph of the last view, by which the three lists are numbered.
	shape                 *graph.Graph
	links, devices, sites []entry
	// invalid holds the subjects that were renamed or forgotten since the last view.
	invalid map[store.Subject]bool
}

type entry struct {
	id    string
	state store.State
	// connected says that the last view showed a working path to a site.
	connected bool
	// outages and failedBy are for a link.
	outages  uint32
	failedBy string
	// relayed is the time of the last view in which another daemon spoke for a site's device.
	relayed time.Duration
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
		j.writeLink(v, v.Links[i], &h.links[i])
	}
	causes := sync.OnceValue(v.CutCauses)
	for i := range v.Nodes {
		n := v.Nodes[i]
		if n.Junction {
			continue
		}
		j.write(v, store.Device, &h.devices[i], deviceState(n.State), nil)
		var cause []string
		if n.Site == model.SiteCutOff && h.sites[i].state != store.Down {
			cause = causes()[i]
		}
		j.writeSite(v, n, &h.sites[i], cause)
	}
}

func (j *Journal) writeSite(v *model.View, n *model.Node, last *entry, cause []string) {
	connected := n.Site == model.SiteConnected
	if n.Region != "" {
		last.relayed = v.At.Mono
	}
	// A change now would keep the silence, if that is what it turns out to be, from being dated back.
	state := siteState(n.Site)
	hasPath := func(s store.State) bool { return s == store.Up || s == store.Unknown }
	mayBeSilent := n.Missing() && n.State != model.DeviceSilent && hasPath(state) && hasPath(last.state)
	switch {
	case mayBeSilent:
	case silentWithAPath(n):
		if connected && !last.connected {
			// A mended path ends an outage, or a site whose agent is broken would only ever have one.
			j.write(v, store.Site, last, store.Up, nil)
		}
		j.writeAt(silenceBegan(v, n, last), store.Site, last, store.Silent, nil)
	default:
		j.write(v, store.Site, last, state, cause)
	}
	last.connected = connected
}

// silentWithAPath reports whether a site does not answer, and neither a cut nor planned work explains it.
func silentWithAPath(n *model.Node) bool {
	return n.State == model.DeviceSilent && (n.Site == model.SiteConnected || n.Site == model.SiteUnknown)
}

// silenceBegan dates a site's silence from its first missed poll, since it takes several to
// call a device silent. That takes nothing from an outage or from maintenance, and the
// store goes back no further than the start of the state before.
func silenceBegan(v *model.View, n *model.Node, last *entry) time.Duration {
	if n.Region != "" || (last.state != store.Up && last.state != store.Unknown) {
		return v.At.Mono
	}
	return max(n.Polls.FirstMissed, last.relayed)
}

func (j *Journal) writeLink(v *model.View, l *model.Link, last *entry) {
	sameOutage := l.Outages == last.outages && last.state == store.Down
	if sameOutage && last.failedBy != "" && l.FailedBy != last.failedBy {
		j.change.Transitions = append(j.change.Transitions, store.Transition{
			Subject:  store.Subject{Kind: store.Link, ID: last.id},
			State:    store.Down,
			At:       v.At.Mono,
			Cause:    asCause(l.FailedBy),
			Corrects: true,
		})
	}
	last.failedBy = l.FailedBy
	if l.Outages > last.outages {
		j.write(v, store.Link, last, store.Down, asCause(cmp.Or(l.FailedBy, l.Reason))) // it may be over already
	}
	last.outages = l.Outages
	var cause []string
	if l.State() == model.LinkDown && last.state != store.Down {
		cause = asCause(cmp.Or(l.Reason, l.FailedBy))
	}
	j.write(v, store.Link, last, linkState(l.State()), cause)
}

// asCause returns the reason for a link's outage as the store keeps it.
func asCause(reason string) []string {
	if reason == "" {
		return nil
	}
	return []string{reason}
}

func (j *Journal) write(v *model.View, kind store.Kind, last *entry, state store.State, cause []string) {
	j.writeAt(v.At.Mono, kind, last, state, cause)
}

func (j *Journal) writeAt(at time.Duration, kind store.Kind, last *entry, state store.State, cause []string) {
	if state == last.state {
		return
	}
	last.state = state
	j.change.Transitions = append(j.change.Transitions, store.Transition{
		Subject: store.Subject{Kind: kind, ID: last.id},
		State:   state,
		At:      at,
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
