package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/reach"
)

// A recovery is how the sites of a firing alert are doing now.
type recovery struct {
	// bad are those of which the alert is still true. Of the rest, planned
	// are covered by maintenance, and well have a trusted path.
	bad, planned, well []int
}

// A condition says whether an alert is true of a node, given the paths that the node has.
type condition func(paths *reach.Paths, node int) bool

// recovery reports whether an alert about sites can end, and how its sites are doing.
// It ends as soon as any part of it is no longer true. Sites that are still in trouble
// then get an alert of their own, with the right cause.
func (e *evaluation) recovery(f *firing, inTrouble condition) (r recovery, over bool) {
	causeStands := slices.ContainsFunc(e.blamedLinks(f), func(l *model.Link) bool { return l.Faulty })
	if causeStands && !e.gatewayHasLinks() {
		return r, false
	}
	for _, id := range f.Sites {
		node, known := e.NodeIndex(id)
		switch {
		case !known:
		case e.Nodes[node].Site == model.SiteMaintenance:
			r.planned = append(r.planned, node)
		case inTrouble(e.trusted(), node):
			r.bad = append(r.bad, node)
		case e.trusted().Reachable(node):
			r.well = append(r.well, node)
		}
	}
	if causeStands && len(r.bad) == len(f.Sites) {
		return r, false
	}

	// An ending names the sites that are still in trouble, and no later message would
	// take that back. So it waits for any that will be well within two polls or have yet
	// to be heard, and for news of any other repair that was made at the same time.
	healing := slices.ContainsFunc(r.bad, func(node int) bool { return !inTrouble(e.mended(), node) })
	unheard := slices.ContainsFunc(r.well, func(node int) bool { return e.Nodes[node].Returning })
	if healing || unheard {
		return r, false
	}
	repaired := len(r.well) > 0 || slices.ContainsFunc(e.blamedLinks(f), (*model.Link).Working)
	if repaired && len(r.bad) > 0 {
		return r, e.recheck(f, e.faultsAround(r.bad, inTrouble))
	}
	return r, true
}

// gatewayHasLinks reports whether any gateway has a known link. One that has yet to
// answer at a new address has none, and nothing can then be said of any site.
func (e *evaluation) gatewayHasLinks() bool {
	return slices.ContainsFunc(e.Gateways, func(node int) bool { return len(e.Arcs(node)) > 0 })
}

// faultsAround returns the failed links in and around the stretches of network in which some sites are in trouble.
func (e *evaluation) faultsAround(sites []int, inTrouble condition) []int {
	var faults []int
	seen := make([]bool, len(e.Nodes))
	for _, site := range sites {
		if seen[site] {
			continue
		}
		members := e.group(site, seen, func(node int, _ *model.Link) bool { return inTrouble(e.trusted(), node) })
		for _, member := range members {
			for _, arc := range e.Arcs(member) {
				if l := e.Links[arc.Edge]; l.Faulty && !l.Working() {
					faults = append(faults, int(arc.Edge))
				}
			}
		}
	}
	return sortedSet(faults)
}

// recheck reports whether some faults are known to have outlasted a repair. Agents are
// given time to show a second repair, and are then polled. Another daemon cannot be
// asked to poll, so it is given the time of one poll more.
func (e *evaluation) recheck(f *firing, faults []int) bool {
	c, _ := e.claim(f.ID)
	due := c.since + e.Lag
	if slices.ContainsFunc(faults, func(link int) bool { return e.Links[link].Vouched }) {
		due += e.Interval
	}
	unchecked := slices.DeleteFunc(slices.Clone(faults), func(link int) bool { return e.CheckedSince(e.Links[link], due) })
	// A link that nobody can see would be waited for in vain.
	done := e.now >= due && (c.await(e, unchecked, due) || e.now >= due+witnessWait)
	if !done {
		c.lookAgain(e, due)
		return false
	}
	for _, link := range faults {
		e.rechecked[link] = c.since
	}
	return true
}

// endingWithoutRecovery tells of an alert about sites that ends although none of them is well.
func (e *evaluation) endingWithoutRecovery(f *firing, r recovery, trouble string) string {
	bad := e.nodeIDs(r.bad)
	planned := e.nodeIDs(r.planned)
	switch {
	case len(planned) > 0:
		return fmt.Sprintf("%s now covered by maintenance%s.", sitesAre(planned), butStill(bad, trouble))
	case len(bad) > 0:
		return fmt.Sprintf("%s still %s, but no longer for the same reason.", sitesAre(bad), trouble)
	}
	return fmt.Sprintf("The alert about %s no longer applies, since the known network has changed.", names(f.Sites))
}
