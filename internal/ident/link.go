package ident

import "cmp"

// End returns NODE:PORT, or the node alone where there is no port.
func End(node, port string) string {
	if port == "" {
		return node
	}
	return node + ":" + port
}

// Link returns the name of a link by its two ends.
func Link(a, aPort, b, bPort string) string { return End(a, aPort) + "--" + End(b, bPort) }

// A NamedEnd is one end of a link, as far as the link's id depends on it.
type NamedEnd struct {
	Node, Port string
	// Junction says that the node is a shared segment.
	Junction bool
}

// ComesAfter reports whether a link's id names e second. A segment comes last, and
// otherwise the lesser node and port come first.
func (e NamedEnd) ComesAfter(other NamedEnd) bool {
	if e.Junction || other.Junction {
		return e.Junction
	}
	return cmp.Or(cmp.Compare(e.Node, other.Node), cmp.Compare(e.Port, other.Port)) > 0
}
