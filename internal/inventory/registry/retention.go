package registry

// Watch names every node to which the monitor has links, each with the ports of
// those links that are known. It keeps the lists.
func (r *Registry) Watch(ports map[string][]string) {
	r.watching = true
	for _, n := range r.nodes {
		n.watched = false
		n.watchedPorts = nil
	}
	for id, names := range ports {
		n := r.nodes.obtain(id)
		n.watched = true
		n.watchedPorts = names
	}
}

// WatchedPorts returns the ports on which the monitor has links to the agent's
// device. The caller must not change them.
func (a *Agent) WatchedPorts() []string {
	if a.node == nil {
		return nil
	}
	return a.node.watchedPorts
}

// Forget drops what is remembered under an id.
func (r *Registry) Forget(id string) {
	n := r.nodes[id]
	if n == nil {
		return
	}
	n.device = nil
	n.segment = nil
	r.index = nil
}

// Prune forgets the devices that are not polled, not watched, and not among those
// that some source now sees. Before the first Watch it does nothing, since the
// monitor may have stored links to any of them.
func (r *Registry) Prune(seen map[string]bool) {
	if !r.watching {
		return
	}
	members := r.nodes.segmentMembers()
	for id, n := range r.nodes {
		if n.agent != nil || n.watched || n.segment != nil || seen[id] {
			continue
		}
		r.Forget(id)
		// A member that comes back under its id must find its place in the segment.
		if !members[n] {
			delete(r.nodes, id)
		}
	}
}
