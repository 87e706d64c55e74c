package alert

import (
	"slices"

	"github.com/reliad/reliad/internal/model"
)

// unheardSinceFailure reports whether the device at one end of a failed link has neither
// told of the failure nor answered since.
func (e *evaluation) unheardSinceFailure(node int, l *model.Link) bool {
	return !l.ReportedDownBy(node) && !e.AnsweredSince(e.Nodes[node], l.Failed)
}

// linksOfDoubtfulRouters returns the links of each router that seems to have a path, but
// has not answered since one of the recent faults. If it is dead, they will fail too.
func (e *evaluation) linksOfDoubtfulRouters(faults []int) []int {
	var routers []int
	for _, link := range faults {
		l := e.Links[link]
		if e.now >= l.Failed+2*e.Lag {
			continue
		}
		for _, node := range l.Nodes() {
			if e.Nodes[node].Polled && e.Possible.Reachable(node) && e.unheardSinceFailure(node, l) {
				routers = append(routers, node)
			}
		}
	}
	var links []int
	for _, node := range sortedSet(routers) {
		for _, arc := range e.Arcs(node) {
			links = append(links, int(arc.Edge))
		}
	}
	return links
}

// awaitsWitness reports whether a router that fell silent with one of some faults still seems to
// have a path, by a link whose failure would not be known yet. If the router is dead,
// the ports at the far end of a radio hop stay up, and its neighbour is missed only later.
func (e *evaluation) awaitsWitness(faults []int, advisoryToo bool) bool {
	for _, link := range faults {
		fault := e.Links[link]
		for _, node := range fault.Nodes() {
			n := e.Nodes[node]
			answeredUntilThen := n.Region == "" && n.Polled && n.Polls.Answered >= fault.LastUp-e.Interval-e.Lag
			mayBeDead := answeredUntilThen || (!n.Polled && n.Outdated)
			if !mayBeDead || !e.Possible.Reachable(node) || !e.unheardSinceFailure(node, fault) {
				continue
			}
			for _, arc := range e.Arcs(node) {
				l := e.Links[arc.Edge]
				lag := l.WitnessLag
				if lag == 0 && advisoryToo {
					lag = l.AdvisoryLag
				}
				if lag > 0 && !l.Stopped() && e.now < fault.Failed+lag+e.Interval+e.Lag {
					return true
				}
			}
		}
	}
	return false
}

// deadRouters returns the ends of the links that look dead.
func (e *evaluation) deadRouters(links []int) []int {
	var ends []int
	for _, link := range links {
		nodes := e.Links[link].Nodes()
		ends = append(ends, nodes[:]...)
	}
	return slices.DeleteFunc(sortedSet(ends), func(node int) bool { return !e.looksDead(node) })
}

// looksDead reports whether two or more of a node's links went down together
// after it last answered, and none of its links has been seen to work since.
func (e *evaluation) looksDead(node int) bool {
	if e.Nodes[node].Junction {
		return false
	}
	if e.VanishedWithItsLinks(node) {
		return true
	}
	var failed, working []*model.Link
	death := e.now
	for _, arc := range e.Arcs(node) {
		l := e.Links[arc.Edge]
		switch {
		case l.Working() && l.Vouched && !e.Nodes[node].Polled:
			return false // whoever lost the other links still has this one
		case l.Working() && !l.Suspect:
			working = append(working, l)
		case l.Faulty && l.Stopped() && e.unheardSinceFailure(node, l):
			failed = append(failed, l)
			death = min(death, l.Failed)
		}
	}
	if e.Nodes[node].Polled {
		death += e.Lag // its silence is evidence enough to allow for slow agents at the far ends
	}
	// Parallel links often fail together, so they say little of a router that has a link elsewhere.
	toAnother := func(l *model.Link) bool {
		return !l.Touches(failed[0].Ends[0].Node) || !l.Touches(failed[0].Ends[1].Node)
	}
	return len(failed) >= 2 &&
		(len(working) == 0 || e.Nodes[node].Polled || slices.ContainsFunc(failed, toAnother)) &&
		!slices.ContainsFunc(failed, func(l *model.Link) bool { return l.WorkedAt(death) }) &&
		!slices.ContainsFunc(working, func(l *model.Link) bool { return e.CheckedSince(l, death+max(l.WitnessLag, l.AdvisoryLag)) })
}
