package source

import (
	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// PairingKind is the links that the devices' LLDP and CDP neighbours make, taken all together.
var PairingKind = &observe.Kind{Name: "pairing", Layer: observe.NeighborLayer, Derived: true}

var pairing = Source{Kind: PairingKind, Find: findNeighbors}

func findNeighbors(network *Network) Findings {
	rules := collector.Rules{Include: network.Include, Ignore: network.Ignore, Segments: network.Segments, Lasting: network.Lasting}
	rules.Known = knownLinks(network.Known.Surveyed)
	rules.Routed = knownLinks(network.Known.Derived)
	paired := collector.Pair(network.Devices, rules)
	return Findings{
		Links:    observations(paired.Links, paired.Doubts),
		Refuted:  observations(paired.Refuted, nil),
		Devices:  paired.Devices,
		Same:     paired.Same,
		Segments: paired.Segments,
		Verdicts: paired.Verdicts,
	}
}

func pairedEnd(end collector.End) observe.Endpoint {
	return observe.Endpoint{Device: end.Node, Port: end.Port, PortType: end.Type, Unverified: end.Hearsay}
}

func knownLinks(known []observe.Observation) []collector.Link {
	links := make([]collector.Link, len(known))
	for i := range known {
		links[i] = collector.Link{A: knownEnd(&known[i].Near), B: knownEnd(&known[i].Far)}
	}
	return links
}

func knownEnd(end *observe.Endpoint) collector.End {
	return collector.End{Node: end.Device, Port: end.Port, Type: end.PortType, Hearsay: end.Unverified}
}

func observations(links []collector.Link, doubts map[collector.Link]string) []observe.Observation {
	seen := make([]observe.Observation, len(links))
	for i, link := range links {
		seen[i].Near = pairedEnd(link.A)
		seen[i].Far = pairedEnd(link.B)
		seen[i].Doubt = observe.Doubt(doubts[link])
	}
	return seen
}
