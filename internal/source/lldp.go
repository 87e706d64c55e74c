package source

import (
	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// LLDPKind is the neighbours that devices hear by LLDP or CDP.
var LLDPKind = &observe.Kind{Name: "lldp", Layer: observe.NeighborLayer}

var lldp = Source{Kind: LLDPKind, Find: findNeighbors}

func findNeighbors(network *Network) Findings {
	rules := collector.Rules{Include: network.Include, Ignore: network.Ignore, Segments: network.Segments}
	pairing := collector.Pair(network.Devices, rules)
	links := make([]observe.Observation, len(pairing.Links))
	for i, link := range pairing.Links {
		links[i].Near = pairedEnd(link.A)
		links[i].Far = pairedEnd(link.B)
	}
	return Findings{
		Links:    links,
		Devices:  pairing.Devices,
		Same:     pairing.Same,
		Segments: pairing.Segments,
		Verdicts: pairing.Verdicts,
	}
}

func pairedEnd(end collector.End) observe.Endpoint {
	return observe.Endpoint{Device: end.Node, Port: end.Port, PortType: end.Type, Unverified: end.Hearsay}
}
