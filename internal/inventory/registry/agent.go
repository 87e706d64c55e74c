package registry

import (
	"net/netip"
)

// An Agent is an address that is polled. Which device answers there is for the
// registry to say, and may change.
type Agent struct {
	// Address is host or host:port.
	Address string
	// Name is the id that the configuration gives to whatever answers, if any.
	Name string
	// Configured is false for an address that a neighbour advertised.
	Configured bool
	// Silent says that the last poll was not answered. The caller keeps it up to date.
	Silent bool

	// node is what the agent stands for, or nil.
	node *node
	// duplicateOf is set if the agent's device is polled at another address too.
	duplicateOf *node
	// ids and addresses are from its last answer. The ids are its ports' MACs and its router ids.
	ids       []string
	addresses []netip.Addr
}

// ID returns the id of the device that the agent stands for. It is empty for an
// address of the crawl that has not proved to be a site, and for a duplicate
// that the configuration does not name.
func (a *Agent) ID() string {
	if a.node == nil {
		return ""
	}
	return a.node.id
}

// DuplicateOf returns the id under which the agent's device is polled at another
// address, or "" if it is not.
func (a *Agent) DuplicateOf() string {
	if a.duplicateOf == nil {
		return ""
	}
	return a.duplicateOf.current().id
}

// Provisional reports whether the agent goes by its address for want of a name.
func (a *Agent) Provisional() bool { return a.Name == "" && a.ID() == a.Address }

// device returns what is remembered of the agent's device, or nil.
func (a *Agent) device() *device {
	if a.node == nil {
		return nil
	}
	return a.node.device
}

// Add takes in the new agents of a configuration, before any has answered. Each
// gets its configured name, or else the id under which its address last answered.
// A configured agent with neither goes by its address.
func (r *Registry) Add(agents ...*Agent) {
	// Names go first, so that no other agent recalls an id that is now a name.
	for _, a := range agents {
		if a.Name != "" {
			r.assign(a, r.nodes.obtain(a.Name))
		}
	}
	lastAt := map[string]*node{}
	for _, n := range r.nodes.sorted() {
		if n.device != nil {
			lastAt[n.device.address] = n
		}
	}
	for _, a := range agents {
		last := lastAt[a.Address].current()
		if last != nil && last.agent != nil {
			last = nil
		}
		r.recall(a, last)
	}
}

// recall ties a new agent to the node that last answered at its address, which
// is nil if there is none or if another agent has it.
func (r *Registry) recall(a *Agent, last *node) {
	switch {
	case a.node != nil:
		// A device that is given a name takes its history along.
		if last != nil && !a.node.remembered() {
			r.rename(last, a.node.id)
		}
	case last != nil:
		r.assign(a, last)
	case a.Configured:
		r.assign(a, r.nodes.obtain(a.Address))
	}
}

// assign makes an agent stand for a node, in place of any other that did.
func (r *Registry) assign(a *Agent, n *node) {
	r.Release(a)
	if n.agent != nil {
		r.Release(n.agent)
	}
	a.node = n
	n.agent = a
}

// Release makes an agent stand for nothing, as when it is no longer polled. Its
// device stays remembered.
func (r *Registry) Release(a *Agent) {
	if a.node != nil {
		a.node.agent = nil
		a.node = nil
	}
	r.index = nil
}

// CrawledAddresses returns where the devices that the crawl found last answered,
// in the order of their ids.
func (r *Registry) CrawledAddresses() []string {
	var addresses []string
	for _, n := range r.nodes.sorted() {
		if n.device != nil && n.device.crawled {
			addresses = append(addresses, n.device.address)
		}
	}
	return addresses
}
