package registry

import (
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/store"
)

// Table is the store's table of the registry's records, whose keys are ids.
const Table = "identities"

// A storedNode is a device, or else a segment, as the store holds it.
type storedNode struct {
	ID           string     `json:"id"`
	Name         string     `json:"name,omitempty"`
	Address      string     `json:"address,omitempty"`
	Fingerprint  string     `json:"fingerprint,omitempty"`
	Chassis      []string   `json:"chassis,omitempty"`
	Aliases      []string   `json:"aliases,omitempty"`
	Crawled      bool       `json:"crawled,omitempty"`
	IntroducedBy string     `json:"introduced_by,omitempty"`
	Advertised   netip.Addr `json:"advertised,omitzero"`
	// Members is nil for a device.
	Members []Member `json:"members,omitempty"`
}

// New returns a registry that remembers the stored records of [Table]. An error
// names the records that could not be read. The registry then holds the others.
func New(records []store.Record) (*Registry, error) {
	r := &Registry{nodes: nodeSet{}, stored: map[string]storedNode{}}
	err := record.Each(records, r.restore)
	return r, err
}

func (r *Registry) restore(id string, stored storedNode) {
	r.stored[id] = stored
	n := r.nodes.obtain(id)
	if stored.Members != nil {
		n.segment = &segment{}
		r.nodes.setMembers(n.segment, stored.Members)
		return
	}
	n.device = &device{
		name:        stored.Name,
		address:     stored.Address,
		fingerprint: stored.Fingerprint,
		chassis:     stored.Chassis,
		aliases:     stored.Aliases,
		crawled:     stored.Crawled,
		advertised:  stored.Advertised,
	}
	if stored.IntroducedBy != "" {
		n.device.introducedBy = r.nodes.obtain(stored.IntroducedBy)
	}
}

func (n *node) toStore() storedNode {
	if n.segment != nil {
		return storedNode{ID: n.id, Members: n.segment.list()}
	}
	stored := storedNode{
		ID:          n.id,
		Name:        n.device.name,
		Address:     n.device.address,
		Fingerprint: n.device.fingerprint,
		Chassis:     n.device.chassis,
		Aliases:     n.device.aliases,
		Crawled:     n.device.crawled,
		Advertised:  n.device.advertised,
	}
	if n.device.introducedBy != nil {
		stored.IntroducedBy = n.device.introducedBy.current().id
	}
	return stored
}

// TakeRecords returns the changes to [Table] since it was last called.
func (r *Registry) TakeRecords() []store.Record {
	var records []store.Record
	for _, n := range r.nodes.sorted() {
		current := n.toStore()
		if !reflect.DeepEqual(current, r.stored[n.id]) {
			records = append(records, record.Put(Table, n.id, current))
			r.stored[n.id] = current
		}
	}
	for _, id := range slices.Sorted(maps.Keys(r.stored)) {
		if !r.Remembers(id) {
			records = append(records, record.Delete(Table, id))
			delete(r.stored, id)
		}
	}
	return records
}

// Identities describes everything that is remembered, in the order of the ids.
func (r *Registry) Identities() []observe.Identity {
	var identities []observe.Identity
	for _, n := range r.nodes.sorted() {
		identity := observe.Identity{ID: n.id}
		if n.device != nil {
			identity.Hardware = n.device.hardware()
		}
		if n.agent != nil {
			identity.PortMACs = n.agent.ids
			identity.Addresses = n.agent.knownAddresses()
		}
		identities = append(identities, identity)
	}
	return identities
}
