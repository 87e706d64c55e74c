package render

import (
	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// Tour draws the account of a tour between two nodes, by id, of the network from
// source. No list of links is longer than limit.
func (p *Page) Tour(source string, ends [2]string, t *connectivity.Tour, names *Names, limit int, caveats []string) {
	from, exact := names.Node(ends[0]), Precision{Method: connectivity.Exact}
	if ends[0] == ends[1] {
		p.Styled(Bold, "%s: a closed tour from %s through every site", source, from)
	} else {
		p.Styled(Bold, "%s: a tour from %s through every site to %s", source, from, names.Node(ends[1]))
	}
	switch {
	case len(t.Unreached) > 0:
		p.Styled(Bad, "There is none: %s out of reach: %s.", counted(len(t.Unreached), "site", "is", "are"), text.List(names.Nodes(t.Unreached), 2*namesListed))
		return
	case len(t.Obstacle) == 1:
		p.Styled(Bad, "There is none: it would have to use %s twice, since there is no other way back.", names.Link(t.Obstacle[0]))
		return
	case t.Shortest == nil:
		p.Styled(Bad, "There is none: in one block, no route passes every site without using a link twice.")
		p.links("That block", t.Obstacle, names, limit, NewTable("link"), func(topology.Traits) []string { return nil })
		return
	case t.Log10Failure == nil:
		p.Styled(Good, "There is always one.")
	case t.Probability < rare:
		p.Styled(Bad, "There is seldom one: the probability is %s.", exact.slight(t.Probability, t.Log10Probability))
	case t.Failure < faint:
		p.Line("There is one except with probability %s.", exact.slight(t.Failure, t.Log10Failure))
	case t.Failure < t.Probability:
		p.Line("There is one except for %s.", exact.yearlyInFull(t.Failure))
	default:
		p.Line("There is one for only %s.", exact.yearlyInFull(t.Probability))
	}
	p.Line("With every link up, the shortest has length %s, over %s.", amount(t.Shortest.Length), text.Count(len(t.Shortest.Links), "link"))
	for _, caveat := range caveats {
		p.Styled(Warn, "%s", caveat)
	}
	p.route("Shortest tour", t.Shortest, names, limit)
}
