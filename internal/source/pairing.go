package source

import (
	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
)

// PairingKind is the links that the devices' LLDP and CDP neighbours make, taken all together.
var PairingKind = &observe.Kind{Name: "pairing", Layer: observe.NeighborLayer, Derived: true}

var pairing = Source{Kind: PairingKind, Find: findNeighbors}

func findNeighbors(network *Network) Findings {
	rules := collector.Rules{Include: network.Include, Ignore: network.Ignore, Segments: network.Segments}
	paired := collector.Pair(network.Devices, rules)
	links := make([]observe.Observation, len(paired.Links))
	for i, link := range paired.Links {
		links[i].Near = pairedEnd(link.A)
		links[i].Far = pairedEnd(link.B)
	}
	return Findings{
		Links:    links,
		Devices:  paired.Devices,
		Same:     paired.Same,
		Segments: paired.Segments,
		Verdicts: paired.Verdicts,
	}
}

func pairedEnd(end collector.End) observe.Endpoint {
	return observe.Endpoint{Device: end.Node, Port: end.Port, PortType: end.Type, Unverified: end.Hearsay}
}
