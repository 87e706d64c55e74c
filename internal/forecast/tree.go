package forecast

import (
	"slices"

	"github.com/reliad/reliad/topology"
)

// none stands for no node or link.
const none = -1

// A tree says what each node depends on by the topology alone.
type tree struct {
	// order has the nodes that have a path to a gateway, each after its entry.
	order []int
	// entry is the nearest node that all of a node's paths cross, if there is one.
	entry []int
	// bridge is the only link from the entry, if there is only one.
	bridge []int
	// meshed says that the node has several paths from its entry, or from the gateways.
	meshed []bool
	// isEntry and isBridge mark the nodes and the links that are some node's.
	isEntry, isBridge []bool
	// degree counts a node's links, and someLink is one of them.
	degree, someLink []int
}

func newTree(net *topology.Network, gateways []int) *tree {
	nodes := len(net.Nodes)
	t := &tree{
		entry:    slices.Repeat([]int{none}, nodes),
		bridge:   slices.Repeat([]int{none}, nodes),
		meshed:   make([]bool, nodes),
		isEntry:  make([]bool, nodes),
		isBridge: make([]bool, len(net.Links)),
		degree:   make([]int, nodes),
		someLink: make([]int, nodes),
	}
	placed := make([]bool, nodes)
	for _, v := range gateways {
		if !placed[v] {
			placed[v] = true
			t.order = append(t.order, v)
		}
	}
	for _, b := range net.Blocks(gateways) {
		if !b.Reachable {
			continue
		}
		entry := b.Nodes[0]
		if placed[b.Nodes[1]] {
			entry = none // the block touches several gateways
		}
		for _, v := range b.Nodes {
			if placed[v] {
				continue
			}
			placed[v] = true
			t.order = append(t.order, v)
			t.entry[v] = entry
			t.meshed[v] = b.Form != topology.Bridge
			if !t.meshed[v] {
				t.bridge[v] = b.Links[0]
				t.isBridge[b.Links[0]] = true
			}
			if entry != none {
				t.isEntry[entry] = true
			}
		}
	}
	for i := range net.Links {
		link := &net.Links[i]
		if link.A == link.B {
			continue
		}
		for _, v := range [2]int{link.A, link.B} {
			t.degree[v]++
			t.someLink[v] = i
		}
	}
	return t
}

// beyondEntry returns the share of the time in which a node is cut off, of that in which its entry is not.
func (t *tree) beyondEntry(v int, cutOff func(node int) float64) float64 {
	entry := 0.0
	if t.entry[v] != none {
		entry = cutOff(t.entry[v])
	}
	return without(cutOff(v), entry)
}

// without undoes either: it returns the chance of what, with an independent part, makes up a whole.
func without(whole, part float64) float64 {
	if part >= 1 {
		return 0
	}
	return (whole - part) / (1 - part)
}

// either returns the chance of at least one of two independent events.
func either(a, b float64) float64 { return a + (1-a)*b }
