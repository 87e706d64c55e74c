// Package nettest builds networks for tests and benchmarks, and goes through
// their states one by one, as the naive model that clever code is checked against.
package nettest

import (
	"math/rand/v2"
	"strconv"

	"github.com/reliad/reliad/topology"
)

// New returns a network with the given links, all of unavailability q, on as many nodes as they name.
func New(q float64, links ...[2]int) *topology.Network {
	net := &topology.Network{Links: make([]topology.Link, len(links))}
	for i, ends := range links {
		net.Links[i] = topology.Link{ID: "l" + strconv.Itoa(i), A: ends[0], B: ends[1], Reliability: topology.Unavailability(q)}
		addNodes(net, max(ends[0], ends[1])+1)
	}
	return net
}

func addNodes(net *topology.Network, upTo int) {
	for v := len(net.Nodes); v < upTo; v++ {
		net.Nodes = append(net.Nodes, topology.Node{ID: "n" + strconv.Itoa(v)})
	}
}

// Chain returns a path of so many links.
func Chain(links int, q float64) *topology.Network { return Grid(1, links+1, q) }

// Ring returns a cycle of so many links.
func Ring(links int, q float64) *topology.Network { return lattice(1, links, false, true, q) }

// Ladder returns a ladder of so many rungs.
func Ladder(rungs int, q float64) *topology.Network { return Grid(rungs, 2, q) }

// Grid returns a grid, numbered row by row.
func Grid(rows, columns int, q float64) *topology.Network {
	return lattice(rows, columns, false, false, q)
}

// Tube returns a stack of rings of so many nodes each.
func Tube(rings, nodes int, q float64) *topology.Network {
	return lattice(rings, nodes, false, true, q)
}

// Torus returns a grid that wraps round both ways.
func Torus(rows, columns int, q float64) *topology.Network {
	return lattice(rows, columns, true, true, q)
}

func lattice(rows, columns int, wrapRows, wrapColumns bool, q float64) *topology.Network {
	var links [][2]int
	for r := range rows {
		for c := range columns {
			if c+1 < columns || wrapColumns {
				links = append(links, [2]int{r*columns + c, r*columns + (c+1)%columns})
			}
			if r+1 < rows || wrapRows {
				links = append(links, [2]int{r*columns + c, (r+1)%rows*columns + c})
			}
		}
	}
	return New(q, links...)
}

// Wheel returns a wheel whose hub is node 0.
func Wheel(spokes int, q float64) *topology.Network { return GluedWheels(1, spokes, q) }

// GluedWheels returns a binary tree of wheels, each with its hub on another's rim.
func GluedWheels(wheels, spokes int, q float64) *topology.Network {
	var links [][2]int
	for w := range wheels {
		hub, rim := 0, 1+w*spokes
		if w > 0 {
			hub = 1 + (w-1)/2*spokes + w%2*(spokes/2)
		}
		for i := range spokes {
			links = append(links, [2]int{hub, rim + i}, [2]int{rim + i, rim + (i+1)%spokes})
		}
	}
	return New(q, links...)
}

// GridsInARow returns square grids of which each shares a corner with the next.
func GridsInARow(grids, side int, q float64) *topology.Network {
	var links [][2]int
	for grid := range grids {
		first := grid * (side*side - 1)
		for _, link := range Grid(side, side, q).Links {
			links = append(links, [2]int{first + link.A, first + link.B})
		}
	}
	return New(q, links...)
}

// Complete returns the network with a link between every two of so many nodes.
func Complete(nodes int, q float64) *topology.Network {
	var links [][2]int
	for a := range nodes {
		for b := range a {
			links = append(links, [2]int{b, a})
		}
	}
	return New(q, links...)
}

// Shuffle puts a network's nodes and links in random order, and returns each old node's new index.
func Shuffle(net *topology.Network, random *rand.Rand) []int {
	moved := random.Perm(len(net.Nodes))
	nodes := make([]topology.Node, len(net.Nodes))
	for v, node := range net.Nodes {
		nodes[moved[v]] = node
	}
	net.Nodes = nodes
	for i := range net.Links {
		net.Links[i].A, net.Links[i].B = moved[net.Links[i].A], moved[net.Links[i].B]
	}
	random.Shuffle(len(net.Links), func(i, j int) { net.Links[i], net.Links[j] = net.Links[j], net.Links[i] })
	return moved
}
