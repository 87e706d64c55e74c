package graphfile

import (
	"cmp"
	"slices"
	"strings"
)

// An extra is something that routing daemons and map servers say of a node or
// a link, and that no other format has.
type extra uint8

const (
	extraNodeID extra = iota
	extraHostname
	extraOnline
	extraGateway
	extraClient
	extraType
	extraRouterAddress
	extraDualStackID
	extraSource
	extraTarget
	extraSourceAddress
	extraTargetAddress
	extraSourceTQ
	extraTargetTQ
	extraLocalIP
	extraCost
	extraCostText
	extraPathCost
	extraLinkStatus
	extraDestination
	extraPrefixLength
	extraCount
)

// extraKeys has the keys under which each extra is written, by meshviewer and ffmap,
// by olsrd's jsoninfo, by olsrd2's netjsoninfo, and by batadv-vis.
var extraKeys = [extraCount]string{
	extraNodeID:        "node_id ipAddress ipv4Address originator primary",
	extraHostname:      "hostname",
	extraOnline:        "is_online online",
	extraGateway:       "is_gateway",
	extraClient:        "client",
	extraType:          "type link_type medium",
	extraRouterAddress: "router_addr",
	extraDualStackID:   "dualstack_id",
	extraSource:        "lastHopIP router",
	extraTarget:        "destinationIP remoteIP neighbor",
	extraSourceAddress: "source_addr source_mac source_interface",
	extraTargetAddress: "target_addr target_mac target_interface",
	extraSourceTQ:      "source_tq",
	extraTargetTQ:      "target_tq",
	extraLocalIP:       "localIP",
	extraCost:          "tcEdgeCost linkCost",
	extraCostText:      "cost_text",
	extraPathCost:      "pathCost",
	extraLinkStatus:    "currentLinkStatus",
	extraDestination:   "destination",
	extraPrefixLength:  "genmask",
}

// extraByKey is the reverse of extraKeys.
var extraByKey = func() map[string]int {
	byKey := map[string]int{}
	for e, keys := range extraKeys {
		for key := range strings.FieldsSeq(keys) {
			byKey[key] = e
		}
	}
	return byKey
}()

var media = []meaning{
	{"radio", " wifi wireless wlan radio microwave "},
	{"tunnel", " vpn tunnel fastd l2tp wireguard openvpn gre vxlan "},
	{"fibre", " fibre fiber optical "},
	{"copper", " copper ethernet cable wired "},
	{"cellular", " cellular lte 4g 5g "},
}

// extras are those of one node or link. They point into the document.
type extras struct {
	values    [extraCount]string
	addresses []string
	medium    string
	// hasFlags is set for a node that has the "flags" of ffmap.
	hasFlags bool
	// inner stands at the links that are listed inside the object, if there are any.
	inner jsonWalker
}

// extra reads the value of a key that is no field.
func (n *jsonReader) extra(key string) error {
	e := &n.extras
	switch key {
	case "local_addresses", "addresses", "mac", "aliases", "alias", "secondary", "dualstack_addr":
		return n.address("")
	case "links", "neighbors":
		e.inner = n.jsonWalker
	case "flags", "main": // olsrd has a node's main address in "main"
		if n.peek() == '{' {
			e.hasFlags = key == "flags"
			return n.each(n.flag)
		}
	}
	value, err := n.scalar()
	if key == "vpn" && value == "true" {
		e.medium = "tunnel"
	}
	if i, known := extraByKey[key]; known && len(value) <= maxName {
		e.values[i] = value
		if extra(i) == extraType {
			e.medium = cmp.Or(meaningOf(media, strings.ToLower(value)), e.medium)
		}
	}
	return err
}

func (n *jsonReader) flag(key string) error {
	if key == "gateway" {
		key = "is_gateway"
	}
	return n.extra(key)
}

// address reads an address, a list of them, or olsrd's object around one.
func (n *jsonReader) address(key string) error {
	switch {
	case key != "" && key != "ipAddress":
		return n.skip()
	case n.nested():
		return n.each(n.address)
	}
	value, err := n.scalar()
	if value != "" && len(value) <= maxName {
		n.extras.addresses = append(n.extras.addresses, value)
	}
	return err
}

// What nodeAt returns for want of a node.
const (
	noNode       = -1
	severalNodes = -2
)

// nodeAt returns the node with the id, or else the one with the address.
func (b *builder) nodeAt(name string) int {
	if v, known := b.nodes[name]; known {
		return v
	}
	if v, known := b.owners[name]; known {
		return v
	}
	return noNode
}

// noteExtras adds what the extras say of a node.
func (b *builder) noteExtras(v int, e *extras) {
	note := &b.notes[v]
	note.gateway = note.gateway || isTrue(e.values[extraGateway])
	note.offline = note.offline || e.values[extraOnline] == "false" || e.values[extraOnline] == "0"
	for _, address := range e.addresses {
		b.addAddress(v, address)
	}
}

func (b *builder) addAddress(v int, address string) {
	const mostAddresses = 256 // of one node, so that looking for a repeat stays cheap
	id := b.net.Nodes[v].ID
	if owner, known := b.owners[address]; known && owner != v {
		b.owners[address] = severalNodes
	} else {
		b.owners[address] = v
	}
	if list := b.addresses[id]; len(list) < mostAddresses && !slices.Contains(list, address) {
		b.addresses[id] = append(list, strings.Clone(address))
	}
}
