package graphfile

import (
	"cmp"
	"slices"
	"strings"
)

// olsrv2 is the protocol in the NetJSON of olsrd2's netjsoninfo.
const olsrv2 = "olsrv2"

// defaultRoutes are the prefixes that a gateway announces.
const defaultRoutes = " 0.0.0.0/0 0.0.0.0/0.0.0.0 ::/0 2000::/3 "

// olsr is what must be known of a whole document of olsrd or olsrd2 to read a part of it.
type olsr struct {
	// localRouter is the olsrd whose own "links" are listed, or noNode.
	localRouter int
	// localAddresses are those of its interfaces.
	localAddresses []string
	// hasTopology is set if olsrd's "topology" has a link.
	hasTopology bool

	// hasRouterAddresses is set for olsrd2, whose links have those in place of the interfaces' addresses.
	hasRouterAddresses bool
	// isDualStack is set if olsrd2 knows a router by both an IPv4 and an IPv6 id.
	isDualStack bool
	// hasUnpairedIPv4 is set if it lists an IPv4 router whose IPv6 id it does not know.
	hasUnpairedIPv4 bool
}

// prepareOLSR looks ahead through the lists of a key, where they are olsrd's or olsrd2's.
func (m *meshReader) prepareOLSR(key string) error {
	switch {
	case key == "nodes" && len(m.lists) > 0 && m.lists[0].protocol == olsrv2:
		return m.objects(key, m.pairRouter)
	case key == "links" && !m.has("nodes"):
		if err := m.objects(key, m.noteLocalAddress); err != nil {
			return err
		}
		return m.findLocalRouter()
	}
	return nil
}

func (m *meshReader) noteLocalAddress(*jsonList) error {
	if address := m.extras.values[extraLocalIP]; address != "" {
		m.localAddresses = append(m.localAddresses, address)
	}
	return nil
}

// findLocalRouter finds the node that has the local addresses, which olsrd leaves out of its "mid".
// Beside a topology it is never a new node, which might double one that is there.
func (m *meshReader) findLocalRouter() (err error) {
	if len(m.localAddresses) == 0 {
		return nil
	}
	m.hasTopology = len(m.listings) > 0
	slices.Sort(m.localAddresses)
	for _, address := range append([]string{m.mainAddress}, m.localAddresses...) {
		if m.localRouter < 0 {
			m.localRouter = m.nodeAt(address)
		}
	}
	if m.localRouter < 0 && m.hasTopology && m.mainAddress == "" {
		return nil
	}
	if m.localRouter < 0 {
		if m.localRouter, err = m.listedNode(cmp.Or(m.mainAddress, m.localAddresses[0])); err != nil {
			return err
		}
	}
	for _, address := range m.localAddresses {
		if m.nodeAt(address) == noNode {
			m.addAddress(m.localRouter, address)
		}
	}
	return nil
}

// knowsLocalLink reports whether the ends of one of olsrd's own links can be told.
// Without "mid", an address that the topology lacks may belong to a node that it has.
func (m *meshReader) knowsLocalLink(neighbour string) bool {
	return m.localRouter >= 0 && (!m.hasTopology || m.has("mid") || m.nodeAt(neighbour) >= 0)
}

// isBrokenInOLSR reports whether olsrd has given up on a link of that cost.
func isBrokenInOLSR(e *extras, cost float64, written string) bool {
	const (
		linkCostBroken = 1 << 22 // LINK_COST_BROKEN
		costOfOneHop   = 1024
	)
	status := e.values[extraLinkStatus]
	if status != "" && status != "SYMMETRIC" {
		return true
	}
	// The versions that write a path's cost or a link's status write costs in hops.
	// So does netdiff, whose 4096.0 is told from four hops in olsrd's own unit by its point.
	if status != "" || e.values[extraPathCost] != "" || (e.values[extraCost] == "" && written == "4096.0") {
		cost *= costOfOneHop
	}
	return cost >= linkCostBroken
}

// readGateway marks the node that announces a default route, or that olsrd lists as a gateway.
func (m *meshReader) readGateway(list *jsonList) error {
	r, e := &m.record, &m.extras
	name, prefix := r.values[fieldA], cmp.Or(e.values[extraTargetAddress], r.values[fieldB])
	switch list.key {
	case "hna":
		name, prefix = r.values[fieldGateway], e.values[extraDestination]+"/"+e.values[extraPrefixLength]
	case "gateways":
		name, prefix = e.values[extraNodeID], "::/0"
	}
	if v := m.nodeAt(name); v >= 0 && among(defaultRoutes, prefix) {
		m.notes[v].gateway = true
	}
	return nil
}

// pairRouter makes a router's IPv6 id another name for its IPv4 id, since olsrd2 has a graph for each.
func (m *meshReader) pairRouter(*jsonList) error {
	e := &m.extras
	id, ipv6ID, address := m.record.values[fieldID], e.values[extraDualStackID], e.values[extraRouterAddress]
	if id == "" || address == "" || strings.Contains(address, ":") || isPrefix(e) {
		return nil
	}
	if ipv6ID == "" {
		m.hasUnpairedIPv4 = true
		return nil
	}
	v, err := m.listedNode(id)
	m.owners[ipv6ID] = v
	m.isDualStack = true
	return err
}

func isPrefix(e *extras) bool { return among(" lan attached ", e.values[extraType]) }

// olsrv2Router returns the id to use for the node that was read last, and marks it if it is no site.
//
// olsrd2 knows both ids only of itself and its neighbours. Any other IPv6 router may be
// one of the IPv4 routers again, and its links would then pass for a second path.
func (m *meshReader) olsrv2Router(id string) string {
	e := &m.extras
	address := e.values[extraRouterAddress]
	switch v := m.nodeAt(id); {
	case isPrefix(e):
		m.owners[id] = notASite
		return id
	case v >= 0:
		id = m.net.Nodes[v].ID
	case m.isDualStack && m.hasUnpairedIPv4 && strings.Contains(address, ":"):
		m.warnings.once(m.record.line, "IPv6 routers that may also be listed under IPv4 are left out; to see them, ask olsrd2 for its IPv6 graph alone")
		m.owners[id] = notASite
	}
	if address != "" {
		e.addresses = append(e.addresses, address)
		m.hasRouterAddresses = true
	}
	return id
}

// readInterfaceLinks lists the links between interfaces that olsrd2 has inside its link to a neighbour.
func (m *meshReader) readInterfaceLinks(list *jsonList) error {
	outer := m.listings[len(m.listings)-1]
	return m.readInner(list, func(*jsonList) error {
		if len(m.listings) == maxListings {
			return errTooManyLinks
		}
		outer.APort = strings.Clone(m.extras.values[extraSourceAddress])
		outer.BPort = strings.Clone(m.extras.values[extraTargetAddress])
		m.listings = append(m.listings, outer)
		return nil
	})
}
