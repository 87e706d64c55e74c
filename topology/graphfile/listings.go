package graphfile

import (
	"cmp"
	"math/bits"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

const (
	// maxListings lets each link be listed from both ends.
	maxListings = 2 * maxLinks
	// maxParallel is the most links that are told apart between two nodes of a mesh.
	maxParallel = 64
)

// A listing is one mention of a link in the document of a routing daemon or a map server.
type listing struct {
	topology.Link
	state, medium string
	// listers has two bits for each graph: listed from end A, and listed from end B.
	listers uint64
	line    int32
	// portsPieced is set if no one listing gave both ports.
	portsPieced bool
}

// fromA has the bit of end A in each graph.
const fromA = 0x5555555555555555

// lister returns 0 for a listing made by end A, and 1 for one made by end B.
func (l *listing) lister() int { return bits.TrailingZeros64(l.listers) % 2 }

// ports counts the ends whose ports the listing gives.
func (l *listing) ports() int { return min(len(l.APort), 1) + min(len(l.BPort), 1) }

// addListings adds the links that the listings describe. Neither their ids nor their
// order depend on the order of the listings, or on the end that made one.
func (b *builder) addListings(listings []listing) {
	nodes := b.net.Nodes
	order := make([]int, len(listings))
	for i := range listings {
		order[i] = i
		if l := &listings[i]; nodes[l.A].ID > nodes[l.B].ID {
			l.A, l.B = l.B, l.A
			l.APort, l.BPort = l.BPort, l.APort
			l.listers <<= 1
		}
	}
	sorting.Stable(order, func(i, j int) int {
		x, y := &listings[i], &listings[j]
		switch {
		case x.A != y.A:
			return strings.Compare(nodes[x.A].ID, nodes[y.A].ID)
		case x.B != y.B:
			return strings.Compare(nodes[x.B].ID, nodes[y.B].ID)
		}
		// The listings that say most make the links, and the others join those.
		return cmp.Or(y.ports()-x.ports(), strings.Compare(x.APort, y.APort), strings.Compare(x.BPort, y.BPort),
			strings.Compare(y.ID, x.ID), strings.Compare(y.medium, x.medium), x.lister()-y.lister())
	})
	// The first listing of two ports answers for all that list them.
	for k := len(order) - 1; k > 0; k-- {
		l, next := &listings[order[k-1]], &listings[order[k]]
		if l.ports() == 2 && l.A == next.A && l.B == next.B && l.APort == next.APort && l.BPort == next.BPort {
			l.listers |= next.listers
		}
	}
	b.net.Links = make([]topology.Link, 0, min(len(listings), maxLinks))
	var parallel []*listing
	for k, i := range order {
		l := &listings[i]
		parallel = joinListing(parallel, l)
		if k+1 == len(order) || listings[order[k+1]].A != l.A || listings[order[k+1]].B != l.B {
			b.addParallel(parallel)
			parallel = parallel[:0]
		}
	}
}

// joinListing adds a listing to the links that are known between its nodes.
func joinListing(links []*listing, l *listing) []*listing {
	var same *listing
	best := 0
	for _, link := range links {
		if fit := link.fit(l); fit > best {
			same, best = link, fit
		}
		if l.state == stateDown && l.ports() == 0 && l.ID == "" && !l.Reliability.Stated() {
			link.state = stateDown // it speaks of all that joins the two nodes
		}
	}
	switch {
	case same == nil && len(links) < maxParallel:
		return append(links, l)
	case same == nil:
		return links
	}
	same.listers |= l.listers
	same.ID = cmp.Or(same.ID, l.ID)
	same.medium = cmp.Or(same.medium, l.medium)
	if same.state == stateUp || l.state == stateDown {
		same.state = l.state
	}
	if same.ports() < 2 && l.ports() > 0 {
		same.APort, same.BPort = cmp.Or(same.APort, l.APort), cmp.Or(same.BPort, l.BPort)
		same.portsPieced = true
	}
	if l.Reliability.Down > same.Reliability.Down || !same.Reliability.Stated() {
		same.Reliability = l.Reliability
	}
	if same.Risks == nil {
		same.Risks = l.Risks
	}
	return links
}

// fit says how well another listing fits as the same link, from 0 for not at all.
func (l *listing) fit(other *listing) int {
	sameLister := l.listers&other.listers != 0
	switch {
	case l.ID != "" && other.ID != "" && l.ID != other.ID:
		return 0
	case sameLister && other.Reliability.Stated() && other.ID == "" && other.ports() == 0:
		return 0 // no daemon states that, so a person has listed a second link
	}
	fit := 2
	for _, ports := range [...][2]string{{l.APort, other.APort}, {l.BPort, other.BPort}} {
		switch {
		case ports[0] == "" || ports[1] == "":
		case ports[0] == ports[1]:
			fit++
		default:
			fit = -2
		}
	}
	if fit > 0 {
		return fit
	}
	// The ports differ. Another graph may have other addresses for them, and
	// so may the other end if it names only one.
	bothEnds := (other.listers | other.listers>>1) & fromA * 3
	if sameLister || (other.ports() == 2 && l.listers&bothEnds != 0) {
		return 0
	}
	return 1
}

// addParallel adds the links between two nodes.
func (b *builder) addParallel(links []*listing) {
	for _, l := range links {
		index := len(b.net.Links)
		if l.ID != "" {
			b.spareIDs[index], l.ID = l.ID, ""
		} else if len(links) == 1 && (l.ports() == 1 || l.portsPieced) {
			// The id would change with the end that lists it.
			b.spareIDs[index] = ident.Link(b.net.Nodes[l.A].ID, "", b.net.Nodes[l.B].ID, "")
		}
		b.file.States = withValue(b.file.States, index, l.state)
		b.file.Media = withValue(b.file.Media, index, l.medium)
		b.net.Links = append(b.net.Links, l.Link)
		b.linkLines = append(b.linkLines, l.line)
	}
}
