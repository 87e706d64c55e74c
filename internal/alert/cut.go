package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
)

// raiseCuts fires one alert for each stretch of the network that has newly lost its gateways.
func (t *Tracker) raiseCuts(s *scene) {
	untold := func(node int) bool {
		n := &s.Nodes[node]
		return n.Site == model.SiteCutOff && !n.Junction && !s.covered[about{model.KindSiteCutOff, n.ID}]
	}
	seen := make([]bool, len(s.Nodes))
	for node := range s.Nodes {
		if seen[node] || !untold(node) {
			continue
		}
		st := story{kind: model.KindSiteCutOff}
		for _, member := range s.lostWith(node, seen) {
			fence := s.Fence(int(member))
			st.proof = append(st.proof, fence...)
			if untold(int(member)) {
				st.sites, st.cause = append(st.sites, int(member)), append(st.cause, fence...)
			} else if s.Nodes[member].Junction {
				st.cause = append(st.cause, fence...)
			}
		}
		st.sites, st.proof, st.cause = sortedSet(st.sites), sortedSet(st.proof), sortedSet(st.cause)
		if len(s.faults(st.cause)) == 0 { // the new sites lie behind others that were lost before
			st.cause = st.proof
		}
		if t.borneOut(s, st) {
			t.fire(s.At, s.cutAlert(st))
		}
	}
}

// lostWith returns the nodes without a path that links of any state join to
// node. Those that hang on one dead gateway are joined by way of it.
func (s *scene) lostWith(node int, seen []bool) []int32 {
	return s.Graph.Reach(int32(node), seen, func(arc graph.Arc) bool {
		return !s.Possible.Reachable[arc.To] || s.looksDead(int(arc.To))
	})
}

func (s *scene) cutAlert(st story) model.Alert {
	routers := s.deadRouters(s.faults(st.cause))
	sites := s.nodeIDs(st.sites)
	// The subject is the site nearest the fault.
	l := &s.Links[st.cause[0]]
	subject := sites[0]
	if i := slices.IndexFunc(st.sites, func(node int) bool { return node == l.A || node == l.B }); i >= 0 {
		subject = sites[i]
	}
	advice := ""
	if i := s.nodes()[subject]; len(routers) == 0 && len(st.cause) == 1 && !l.ToldBy(i) && (i == l.A || i == l.B) {
		advice = ", or " + names([]string{subject}) + " has lost power"
	}
	return model.Alert{
		Kind: st.kind, Subject: subject, Sites: sites, Cause: append(s.nodeIDs(routers), s.linkIDs(st.cause)...),
		Message: fmt.Sprintf("%s %s cut off from %s: %s%s.",
			siteNames(sites), agree(len(sites), "is", "are"), s.gatewayName(), s.reason(routers, st.cause), advice),
	}
}

// cutEnding ends an alert as soon as any part of it is no longer true. Sites
// that are still cut off then get an alert of their own, with the right cause.
func (s *scene) cutEnding(f *firing) (message string, over bool) {
	bad, planned, well := s.sortSites(f, s.lost)
	switch {
	case len(bad) == len(f.Sites) && s.stands(f),
		s.healing(bad, func(p *monitor.Paths, node int) bool { return p.Reachable[node] }):
		return "", false
	case len(well) > 0:
		return fmt.Sprintf("%s %s connected again%s%s.", siteNames(well), agree(len(well), "is", "are"),
			s.aftermath(f), still(bad, "cut off")), true
	}
	return otherEnding(f, bad, planned, "cut off"), true
}

// otherEnding tells of an alert about sites that ends although none of them is well.
func otherEnding(f *firing, bad, planned []string, what string) string {
	switch {
	case len(planned) > 0:
		return fmt.Sprintf("%s %s now covered by maintenance%s.", siteNames(planned), agree(len(planned), "is", "are"), still(bad, what))
	case len(bad) > 0:
		return fmt.Sprintf("%s %s still %s, but no longer for the same reason.", siteNames(bad), agree(len(bad), "is", "are"), what)
	}
	return fmt.Sprintf("The alert about %s no longer applies, since the known network has changed.", names(f.Sites))
}
