package poller

import (
	"slices"

	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
)

// An admission decides which nodes one survey may announce links to.
type admission struct {
	registry *registry.Registry
	polled   map[string]*target
	// room is how many new nodes may be admitted, and admitted holds those that have been.
	room     int
	admitted map[string]bool
}

// newAdmission admits no new node while some device has yet to be discovered. A new
// neighbour may well be that device, and would then be announced twice.
func newAdmission(known *registry.Registry, polled map[string]*target, discovering bool) *admission {
	a := &admission{registry: known, polled: polled, admitted: map[string]bool{}}
	if !discovering {
		a.room = known.Room()
	}
	return a
}

// holdBack removes the links that have an end which cannot be announced yet.
func (a *admission) holdBack(batches []observe.Batch) {
	for i := range batches {
		batches[i].Seen = slices.DeleteFunc(batches[i].Seen, func(link observe.Observation) bool {
			return !a.admit(link.Near.Device) || !a.admit(link.Far.Device)
		})
	}
}

// admit reports whether a node may be announced, and takes room for it if it is new.
func (a *admission) admit(id string) bool {
	if t, ok := a.polled[id]; ok {
		return !t.pending
	}
	if a.registry.Remembers(id) {
		return true
	}
	if len(a.admitted) < a.room {
		a.admitted[id] = true
	}
	return a.admitted[id]
}
