package source

import (
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// ConfigKind is the links that the operator declares with the links setting.
var ConfigKind = &observe.Kind{Name: "config", Layer: observe.NeighborLayer, Declared: true}

var config = Source{Kind: ConfigKind, Find: findDeclared}

func findDeclared(network *Network) Findings {
	links := make([]observe.Observation, len(network.Declared))
	for i, declared := range network.Declared {
		links[i].Near = declaredEnd(declared.Near, network.Polled)
		links[i].Far = declaredEnd(declared.Far, network.Polled)
	}
	return Findings{Links: links}
}

// declaredEnd works out which device and port the operator means. A name that is
// not that of exactly one polled device is taken as an id.
func declaredEnd(declared observe.Endpoint, polled []PolledDevice) observe.Endpoint {
	matches := model.Lookup(declared.Name, len(polled), func(i int) model.Names {
		return model.Names{ID: polled[i].ID, Aliases: []string{polled[i].Address}, Host: polled[i].Name}
	})
	if len(matches) != 1 {
		return observe.Endpoint{Device: declared.Name, Port: declared.Port, Unverified: true}
	}
	device := polled[matches[0]]
	found := device.Inventory.Port(declared.Port)
	if found == nil {
		return observe.Endpoint{Device: device.ID, Port: declared.Port, Unverified: true}
	}
	return observe.Endpoint{Device: device.ID, Port: found.Name, PortType: found.Type}
}
