package connectivity

import (
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

// A describer turns cuts into narrow places.
type describer struct {
	net    *topology.Network
	layout *layout
	// hasHazards says that some router or risk can fail.
	hasHazards bool
	// Marks for one cut at a time: down by element, the others by node.
	down, inPart, seen []bool
}

func newDescriber(net *topology.Network, l *layout) *describer {
	canFail := func(r topology.Reliability) bool { return r.Down > 0 }
	return &describer{
		net:        net,
		layout:     l,
		hasHazards: slices.ContainsFunc(l.reliability[l.links:l.broken()], canFail),
		down:       make([]bool, len(l.reliability)),
		inPart:     make([]bool, l.graph.Nodes()),
		seen:       make([]bool, l.graph.Nodes()),
	}
}

// describe names the elements of one of a part's cuts, and the sites that it loses.
func (d *describer) describe(p *part, members []int32) NarrowPlace {
	l := d.layout
	slices.Sort(members)
	place := NarrowPlace{Links: []string{}, Isolates: []string{}, Probability: 1}
	if d.hasHazards {
		place.Nodes = []string{}
		place.Risks = []string{}
	}
	log := 0.0
	for _, element := range members {
		log += math.Log(l.reliability[element].Down)
		place.Probability *= l.reliability[element].Down
		switch i := int(element); {
		case i < l.links:
			place.Links = append(place.Links, d.net.Links[i].ID)
		case i < l.links+l.nodes:
			place.Nodes = append(place.Nodes, d.net.Nodes[i-l.links].ID)
		default:
			place.Risks = append(place.Risks, d.net.Risks[i-l.links-l.nodes].ID)
		}
	}
	if place.Probability < tiny {
		place.Probability = math.Exp(log)
		place.Log10Probability = log10Of(tally.NewPower(0, log))
	}
	for _, v := range d.lost(p, members) {
		if !d.net.Nodes[v].Junction {
			place.Isolates = append(place.Isolates, d.net.Nodes[v].ID)
		}
	}
	return place
}

// lost returns the nodes that a cut loses, in order. It visits only those and the cut's own part.
func (d *describer) lost(p *part, members []int32) []int32 {
	clear(d.down)
	clear(d.inPart)
	clear(d.seen)
	for _, element := range members {
		d.down[element] = true
	}
	for _, v := range p.nodes {
		d.inPart[v] = true
	}
	g := d.layout.graph
	g.Reach(p.entry(), d.seen, func(arc graph.Arc) bool { return d.inPart[arc.To] && d.works(arc) })

	var lost []int32
	for _, v := range p.nodes {
		if !d.seen[v] {
			lost = append(lost, g.Reach(v, d.seen, nil)...)
		}
	}
	slices.Sort(lost)
	return lost
}

// works reports whether the cut leaves an arc, and the router at its end, up.
func (d *describer) works(arc graph.Arc) bool {
	if d.down[d.layout.router(arc.To)] {
		return false
	}
	if int(arc.Edge) >= d.layout.links {
		return true
	}
	isDown := func(risk int) bool { return d.down[d.layout.risk(risk)] }
	return !d.down[arc.Edge] && !slices.ContainsFunc(d.net.Links[arc.Edge].Risks, isDown)
}
