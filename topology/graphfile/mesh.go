package graphfile

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// A meshReader reads the document of a routing daemon or a map server. Such a
// document is often untidy and its reader cannot correct it, so what makes no
// sense is left out with a warning.
type meshReader struct {
	*jsonReader
	olsr
	listings []listing
	// places has the id of each node in ffmap's list.
	places []string
}

// notASite stands for a node that is left out with its links, such as a client or a prefix.
const notASite = -3

// readMesh reads a document that has about so many listings.
func readMesh(n *jsonReader, listings int) error {
	m := &meshReader{jsonReader: n, olsr: olsr{localRouter: noNode}, listings: make([]listing, 0, min(listings, maxListings))}
	// Each step needs the nodes and addresses of those before it.
	for _, step := range [...]struct {
		key  string
		read func(*jsonList) error
	}{
		{"nodes", m.readNode},
		{"mid", m.readNode},
		{"vis", m.readNode},
		{"topology", m.readLink},
		{"links", m.readLink},
		{"vis", m.readNeighbours},
		{"hna", m.readGateway},
		{"endpoints", m.readGateway},
		{"gateways", m.readGateway},
	} {
		if err := m.prepareOLSR(step.key); err != nil {
			return err
		}
		if err := m.objects(step.key, step.read); err != nil {
			return err
		}
	}
	m.directed = false
	m.addListings(m.listings)
	if len(m.net.Links) > maxLinks {
		return errTooManyLinks
	}
	return nil
}

// readNode adds a node, or adds to what is known of one that is listed again.
func (m *meshReader) readNode(list *jsonList) error {
	r, e := &m.record, &m.extras
	id := cmp.Or(r.values[fieldID], e.values[extraNodeID])
	if m.ffmap {
		if e.values[extraNodeID] != "" && r.has(fieldID) {
			id = e.values[extraNodeID]
			e.addresses = append(e.addresses, r.values[fieldID]) // a MAC address
		}
		m.places = append(m.places, id)
	}
	if list.protocol == olsrv2 {
		id = m.olsrv2Router(id)
	}
	switch {
	case id == "":
		m.warnings.add(r.line, "a node has no id, and is left out")
		return nil
	case m.nodeAt(id) == notASite:
		return nil
	case isTrue(e.values[extraClient]):
		m.owners[id] = notASite
		return nil
	}
	v, err := m.listedNode(id)
	if err != nil {
		return err
	}
	m.noteExtras(v, e)
	if e.values[extraGateway] != "" {
		r.values[fieldGateway] = "" // meshviewer's is the gateway that the node uses
	}
	if list.protocol == "" {
		r.values[fieldLabel] = cmp.Or(r.values[fieldLabel], e.values[extraHostname])
	}
	if node := &m.net.Nodes[v]; node.Label != "" {
		r.values[fieldLabel] = node.Label
	}
	return m.describeNode(v, r)
}

// listedNode returns the node with the id, adding it if it is new.
func (m *meshReader) listedNode(id string) (int, error) {
	v, err := m.node(m.record.line, id)
	if err == nil && !m.notes[v].declared {
		m.notes[v].declared = true
		m.declared = append(m.declared, v)
	}
	return v, err
}

// readLink notes a listing of a link.
func (m *meshReader) readLink(list *jsonList) error {
	r, e := &m.record, &m.extras
	source := cmp.Or(r.values[fieldA], e.values[extraSource], e.values[extraLocalIP])
	target := cmp.Or(r.values[fieldB], e.values[extraTarget])
	if m.ffmap {
		source, target = m.idAt(source), m.idAt(target)
	}
	sourcePort, targetPort := e.values[extraSourceAddress], e.values[extraTargetAddress]
	switch {
	case list.protocol == olsrv2 && m.nodeAt(target) == notASite:
		return m.readGateway(list)
	case list.protocol == olsrv2 && m.hasRouterAddresses:
		sourcePort, targetPort = "", ""
	case e.values[extraLocalIP] != "" && !m.knowsLocalLink(target):
		return nil
	case e.values[extraLocalIP] != "", list.key == "vis":
		sourcePort, targetPort = source, target
	}
	r.values[fieldAPort], r.values[fieldBPort] = cmp.Or(r.values[fieldAPort], sourcePort), cmp.Or(r.values[fieldBPort], targetPort)
	for i, name := range [...]string{source, target} {
		if known, err := m.settleEnd(field(i), name); !known {
			return err
		}
	}
	if r.values[fieldA] == r.values[fieldB] {
		return nil
	}
	if err := m.list(list); err != nil || list.protocol != olsrv2 {
		return err
	}
	return m.readInterfaceLinks(list)
}

// settleEnd puts in the record the node that an end names, and reports whether there is one.
// An end that is an address of a node is also the link's port there.
func (m *meshReader) settleEnd(end field, name string) (known bool, err error) {
	r := &m.record
	v := m.nodeAt(name)
	switch {
	case v == notASite:
		return false, nil
	case name == "" || v == severalNodes:
		m.warnings.add(r.line, "a link is left out, since its end %q does not name one node", name)
		return false, nil
	case v == noNode:
		if m.has("nodes") {
			m.warnings.add(r.line, "a link ends at %q, which is not among the nodes; it is taken as one", name)
		}
		if v, err = m.listedNode(name); err != nil {
			return false, err
		}
	}
	id := m.net.Nodes[v].ID
	if id != name && !m.isDualStack {
		r.values[fieldAPort+end] = cmp.Or(r.values[fieldAPort+end], name)
	}
	r.values[fieldA+end] = id
	r.given |= 1 << (fieldA + end)
	return true, nil
}

// idAt returns the id of the node at a place in ffmap's list.
func (m *meshReader) idAt(end string) string {
	i, err := strconv.Atoi(end)
	switch {
	case err != nil || m.nodeAt(end) >= 0:
		return end
	case i < 0 || i >= len(m.places):
		return ""
	}
	return m.places[i]
}

// list adds the record to the listings.
func (m *meshReader) list(list *jsonList) error {
	r := &m.record
	state := cmp.Or(m.stateOf(r), stateUp)
	isBroken := m.isBroken(list.protocol)
	m.file.DownByMetric = m.file.DownByMetric || isBroken
	if isBroken || state == stateRetired {
		state = stateDown
	}
	if cost, ok := finite(r.values[fieldCost]); !ok || cost < 0 {
		r.values[fieldCost] = ""
	}
	link, err := m.linkOf(r)
	if err != nil && !r.hasAny(fieldUnavailability, fieldMTTR) {
		m.warnings.add(r.line, "a link's properties are ignored: %v", err)
		r.given &= 1<<fieldLabel - 1
		r.values[fieldRisk] = ""
		link, err = m.linkOf(r)
	}
	if len(m.listings) == maxListings {
		return errTooManyLinks
	}
	m.listings = append(m.listings, listing{Link: link, line: int32(r.line), state: state, medium: m.extras.medium, listers: 1 << (list.graph % 32 * 2)})
	return err
}

// isBroken reports whether the link that was read last is listed, and carries nothing.
func (m *meshReader) isBroken(protocol string) bool {
	const babelInfinity = 65535 // RFC 8966, section 2.1
	e := &m.extras
	if e.values[extraSourceTQ] != "" || e.values[extraTargetTQ] != "" {
		forth, _ := finite(e.values[extraSourceTQ])
		back, _ := finite(e.values[extraTargetTQ])
		return forth <= 0 && back <= 0
	}
	written := cmp.Or(e.values[extraCost], m.record.values[fieldCost])
	cost, _ := strconv.ParseFloat(written, 64) // too large a number is infinite
	switch {
	case math.IsInf(cost, 1), strings.EqualFold(written, "infinite"), strings.EqualFold(e.values[extraCostText], "infinite"):
		return true
	case strings.HasPrefix(protocol, "babel"):
		return cost >= babelInfinity
	case e.values[extraCost] != "", e.values[extraLinkStatus] != "", among(" olsr olsrd olsrv1 ", protocol):
		return isBrokenInOLSR(e, cost, written)
	}
	return false
}

// readNeighbours reads the links that batadv-vis lists inside a node.
func (m *meshReader) readNeighbours(list *jsonList) error { return m.readInner(list, m.readLink) }

// readInner reads the objects that are listed inside the one that was read last.
func (m *meshReader) readInner(list *jsonList, done func(*jsonList) error) error {
	if m.extras.inner.rest == "" {
		return nil
	}
	after := m.jsonWalker
	m.jsonWalker = m.extras.inner
	err := m.objectsOf(list, done)
	m.jsonWalker = after
	return err
}
