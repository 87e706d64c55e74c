package alert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
)

// raiseRedundancy fires one alert for each set of faults that leaves sites hanging
// on single links, or on single routers if those are taken to fail.
func (t *Tracker) raiseRedundancy(s *scene) {
	if !slices.ContainsFunc(s.Links, func(l monitor.Link) bool { return l.Faulty && l.Stopped }) {
		return
	}
	exposed := func(node int) bool { return s.Possible.Weaker(s.intended(), node) }
	// Exposed nodes that touch one another lost their second path to the same faults.
	seen := make([]bool, len(s.Nodes))
	for node := range s.Nodes {
		if seen[node] || !exposed(node) {
			continue
		}
		members := s.Graph.Reach(int32(node), seen, func(arc graph.Arc) bool { return exposed(int(arc.To)) })
		if st := s.redundancyStory(members); len(st.sites) > 0 && t.borneOut(s, st) {
			t.fire(s.At, s.redundancyAlert(st))
		}
	}
}

func (s *scene) redundancyStory(members []int32) story {
	st := story{kind: model.KindRedundancyLost}
	p := s.Possible
	hangsOn := map[int]bool{}
	for _, member := range members {
		node := int(member)
		if !p.Reachable[node] {
			continue
		}
		// A fault matters if its repair would close a loop round some bridge or router.
		for _, arc := range s.Graph.Arcs(member) {
			if l := &s.Links[arc.Edge]; l.Faulty && l.Stopped && (!p.Reachable[arc.To] || bypasses(p, node, int(arc.To))) {
				st.cause = append(st.cause, int(arc.Edge))
			}
		}
		n := &s.Nodes[node]
		if n.Junction || n.Site == model.SiteMaintenance || s.covered[about{st.kind, n.ID}] {
			continue
		}
		st.sites = append(st.sites, node)
		if p.Redundant(node) { // otherwise its links tell the story
			needed := s.intended().Routers(node)
			st.routers = append(st.routers, slices.DeleteFunc(p.Routers(node), func(r int) bool { return slices.Contains(needed, r) })...)
		}
		for ; p.Bridge[node] >= 0 && !hangsOn[p.Bridge[node]]; node = p.Parent[node] {
			hangsOn[p.Bridge[node]] = true
			st.hangsOn = append(st.hangsOn, p.Bridge[node])
		}
	}
	// A fault to a node that is cut off for good is no second path for anyone.
	st.cause = slices.DeleteFunc(st.cause, func(link int) bool {
		l := &s.Links[link]
		return !s.intended().Redundant(l.A) || !s.intended().Redundant(l.B)
	})
	if len(st.cause) == 0 { // the second path ran through nodes that are now cut off
		for _, member := range members {
			st.cause = append(st.cause, s.faults(s.Fence(int(member)))...)
		}
	}
	st.sites, st.cause, st.hangsOn = sortedSet(st.sites), sortedSet(st.cause), sortedSet(st.hangsOn)
	st.routers, st.proof = sortedSet(st.routers), st.cause
	return st
}

// bypasses reports whether a link from a node to another would lead round something that one of them hangs on.
func bypasses(p *monitor.Paths, node, other int) bool {
	if p.Bridge[node] != p.Bridge[other] {
		return true
	}
	return p.Redundant(node) && p.Router[node] != p.Router[other] && p.Router[node] != other && p.Router[other] != node
}

func (s *scene) redundancyAlert(st story) model.Alert {
	faults := s.faults(st.cause)
	routers := s.deadRouters(faults)
	sites, hangsOn := s.nodeIDs(st.sites), slices.Concat(s.linkIDs(st.hangsOn), s.nodeIDs(st.routers))
	subject := s.Links[faults[len(faults)-1]].ID
	if len(routers) > 0 {
		subject = s.Nodes[routers[0]].ID
	}
	return model.Alert{
		Kind: st.kind, Subject: subject, Sites: sites, HangsOn: hangsOn,
		Cause: slices.Concat(s.nodeIDs(routers), s.linkIDs(st.cause), hangsOn),
		Message: fmt.Sprintf("%s %s lost redundancy and now %s on %s: %s.",
			siteNames(sites), agree(len(sites), "has", "have"), agree(len(sites), "hangs", "hang"),
			s.supports(st), s.reason(routers, st.cause)),
	}
}

// supports names what a story's sites hang on.
func (s *scene) supports(st story) string {
	var parts []string
	if n := len(st.hangsOn); n > 0 {
		parts = append(parts, agree(n, "link ", "links ")+s.linkNames(st.hangsOn))
	}
	if n := len(st.routers); n > 0 {
		parts = append(parts, agree(n, "router ", "routers ")+names(s.nodeIDs(st.routers)))
	}
	return strings.Join(parts, ", and on ")
}

// redundancyEnding leaves an alert firing while its sites are cut off: that is no better.
func (s *scene) redundancyEnding(f *firing) (message string, over bool) {
	bad, planned, well := s.sortSites(f, func(node int) bool { return s.trusted().Weaker(s.intended(), node) })
	if len(bad) == len(f.Sites) && s.stands(f) ||
		s.healing(bad, func(p *monitor.Paths, node int) bool { return !p.Weaker(s.intended(), node) }) {
		return "", false
	}
	const what = "without a second path"
	n := len(well)
	well = slices.DeleteFunc(well, func(id string) bool { return !s.trusted().Redundant(s.nodes()[id]) })
	switch {
	case len(well) > 0:
		return fmt.Sprintf("%s %s a second path again%s%s.", siteNames(well), agree(len(well), "has", "have"),
			s.aftermath(f), still(bad, what)), true
	case n > 0 && slices.ContainsFunc(s.failures(f), (*monitor.Link).Planned):
		return fmt.Sprintf("The loss of redundancy at %s is now covered by maintenance.", names(f.Sites)), true
	}
	return otherEnding(f, bad, planned, what), true
}
