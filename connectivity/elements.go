package connectivity

import (
	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/topology"
)

// elements numbers all that can fail in one list: the links, the nodes' routers,
// the risks, and last something that is always down and something that never is.
type elements struct {
	reliability  []topology.Reliability
	links, nodes int
}

func newElements(net *topology.Network) elements {
	e := elements{links: len(net.Links), nodes: len(net.Nodes)}
	e.reliability = make([]topology.Reliability, 0, e.links+e.nodes+len(net.Risks)+2)
	perfect := topology.Unavailability(0)
	for i := range net.Links {
		e.reliability = append(e.reliability, net.Links[i].Reliability)
	}
	for i := range net.Nodes {
		r := net.Nodes[i].Reliability
		if !r.Stated() {
			r = perfect
		}
		e.reliability = append(e.reliability, r)
	}
	for _, risk := range net.Risks {
		e.reliability = append(e.reliability, risk.Reliability)
	}
	e.reliability = append(e.reliability, topology.Unavailability(1), perfect)
	return e
}

// router returns the element of a node's router. The root's never fails.
func (e *elements) router(node int32) int32 {
	if int(node) == e.nodes {
		return e.perfect()
	}
	return int32(e.links) + node
}

func (e *elements) risk(risk int) int32        { return int32(e.links + e.nodes + risk) }
func (e *elements) broken() int32              { return e.perfect() - 1 }
func (e *elements) perfect() int32             { return int32(len(e.reliability) - 1) }
func (e *elements) canFail(element int32) bool { return e.reliability[element].Down > 0 }

// chances appends those of the given elements to dst.
func (e *elements) chances(dst []block.Chance[float64], inputs []int32) []block.Chance[float64] {
	for _, element := range inputs {
		r := &e.reliability[element]
		dst = append(dst, block.Chance[float64]{Up: r.Up, Down: r.Down})
	}
	return dst
}

// frequencies appends how often each given element fails, per second of all time.
func (e *elements) frequencies(dst []float64, inputs []int32) []float64 {
	for _, element := range inputs {
		frequency := 0.0
		if e.canFail(element) {
			frequency = e.reliability[element].FailureRate * e.reliability[element].Up
		}
		dst = append(dst, frequency)
	}
	return dst
}

// failure returns the Term of an element's being down. A link counts
// towards the size of a cut even while its unavailability is 0.
func (e *elements) failure(element int32) block.Term {
	if element == e.perfect() {
		return block.Term{}
	}
	return block.Failure(e.reliability[element].Down)
}

// failures returns the failure of each given element.
func (e *elements) failures(inputs []int32) []block.Term {
	terms := make([]block.Term, len(inputs))
	for i, element := range inputs {
		terms[i] = e.failure(element)
	}
	return terms
}

// terms returns the same as chances of leading terms.
func (e *elements) terms(inputs []int32) []block.Chance[block.Term] {
	terms := make([]block.Chance[block.Term], len(inputs))
	for i, down := range e.failures(inputs) {
		terms[i] = block.Chance[block.Term]{Up: block.Certain, Down: down}
	}
	return terms
}
