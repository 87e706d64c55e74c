package alert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/reach"
)

// RedundancyLost says that sites which had two paths now hang on a single link, a single
// shared risk, or a single router if routers are taken to fail.
const RedundancyLost model.AlertKind = "redundancy_lost"

type redundancyLost struct{}

func (redundancyLost) kind() Kind {
	return Kind{Name: RedundancyLost, Severity: model.Warning, coversSites: true, blamesLinks: true, needsAllRegions: true}
}

// An exposure is what the sites of a candidate now hang on, and did not before.
type exposure struct {
	bridges, routers, risks []int
	// sharing are the working links that the risks would take from the sites.
	sharing []int
}

func isFault(l *model.Link) bool { return l.Faulty && l.Stopped() }

// raise fires one alert for each set of faults that has cost sites their redundancy.
func (r redundancyLost) raise(e *evaluation) {
	if !slices.ContainsFunc(e.Links, isFault) {
		return
	}
	// Exposed nodes that touch one another lost their second path to the same faults.
	exposed := func(node int, _ *model.Link) bool { return e.Possible.LostRedundancy(e.intended(), node) }
	seen := make([]bool, len(e.Nodes))
	for node := range e.Nodes {
		if seen[node] || !exposed(node, nil) {
			continue
		}
		members := e.group(node, seen, exposed)
		sites := slices.DeleteFunc(slices.Clone(members), func(member int) bool { return !r.isNews(e, member) })
		if len(sites) == 0 {
			continue
		}
		cause := r.cause(e, members)
		x := r.exposure(e, sites)
		a := &candidate{
			kind:          RedundancyLost,
			sites:         sortedSet(sites),
			cause:         cause,
			mustBeStopped: cause,
			shouldWork:    slices.Concat(x.bridges, x.sharing),
		}
		if e.confirmed(a) {
			e.fire(r.alert(e, a, x))
		}
	}
}

func (redundancyLost) isNews(e *evaluation, node int) bool {
	n := e.Nodes[node]
	isSite := !n.Junction && n.Site != model.SiteMaintenance
	return isSite && e.Possible.Reachable(node) && !e.isCovered(RedundancyLost, n.ID)
}

// cause returns the faults that took the second path from a group of exposed nodes.
func (r redundancyLost) cause(e *evaluation, members []int) []int {
	var cause []int
	for _, member := range members {
		if !e.Possible.Reachable(member) {
			continue
		}
		for _, arc := range e.Arcs(member) {
			if l := e.Links[arc.Edge]; isFault(l) && r.repairWouldHelp(e, l, member, int(arc.To)) {
				cause = append(cause, int(arc.Edge))
			}
		}
	}
	if len(cause) == 0 { // the second path ran through nodes that are now cut off
		for _, member := range members {
			cause = append(cause, e.faults(e.CutLinks(member))...)
		}
	}
	return sortedSet(cause)
}

// repairWouldHelp reports whether a failed link from a node that has a path could be part of a second one.
func (redundancyLost) repairWouldHelp(e *evaluation, l *model.Link, node, far int) bool {
	if !e.intended().Redundant(far) {
		return false // it leads down a spur, which is no second path for anyone
	}
	if !e.Possible.Reachable(far) || e.Possible.Bypasses(node, far) {
		return true
	}
	leadsRound := func(risk int) bool {
		return !slices.Contains(l.Risks, risk) && !slices.Contains(e.Possible.Risks(far), risk)
	}
	return e.Possible.Redundant(node) && slices.ContainsFunc(e.Possible.NewRisks(e.intended(), node), leadsRound)
}

// exposure names routers and risks only for the sites that hang on no single link, which is the plainer news.
func (r redundancyLost) exposure(e *evaluation, sites []int) exposure {
	var x exposure
	listed := map[int]bool{}
	atRisk := map[int][]int{}
	for _, site := range sites {
		for bridge := range e.Possible.Bridges(site) {
			if listed[bridge] {
				break // and so are those beyond it
			}
			listed[bridge] = true
			x.bridges = append(x.bridges, bridge)
		}
		if !e.Possible.Redundant(site) {
			continue
		}
		alwaysNeeded := e.intended().Routers(site)
		for _, router := range e.Possible.Routers(site) {
			if !slices.Contains(alwaysNeeded, router) {
				x.routers = append(x.routers, router)
			}
		}
		for _, risk := range e.Possible.NewRisks(e.intended(), site) {
			atRisk[risk] = append(atRisk[risk], site)
		}
	}
	for risk, sites := range atRisk {
		x.risks = append(x.risks, risk)
		x.sharing = append(x.sharing, r.linksOut(e, risk, sites)...)
	}
	return exposure{
		bridges: sortedSet(x.bridges),
		routers: sortedSet(x.routers),
		risks:   sortedSet(x.risks),
		sharing: sortedSet(x.sharing),
	}
}

// linksOut returns the links that lead from the stretch of network which a risk would
// cut off, and in which some sites lie, to the rest. All of them share that risk.
func (redundancyLost) linksOut(e *evaluation, risk int, sites []int) []int {
	atRisk := func(node int, by *model.Link) bool {
		return !by.Stopped() && slices.Contains(e.Possible.Risks(node), risk)
	}
	var links []int
	seen := make([]bool, len(e.Nodes))
	for _, site := range sites {
		if seen[site] {
			continue
		}
		for _, member := range e.group(site, seen, atRisk) {
			for _, arc := range e.Arcs(member) {
				if l := e.Links[arc.Edge]; !l.Stopped() && !atRisk(int(arc.To), l) {
					links = append(links, int(arc.Edge))
				}
			}
		}
	}
	return links
}

func (redundancyLost) alert(e *evaluation, a *candidate, x exposure) model.Alert {
	faults := e.faults(a.cause)
	deadRouters := e.deadRouters(faults)
	subject := e.Links[faults[len(faults)-1]].ID
	if len(deadRouters) > 0 {
		subject = e.Nodes[deadRouters[0]].ID
	}
	sites := e.nodeIDs(a.sites)
	hangsOn := slices.Concat(e.linkIDs(sortedSet(slices.Concat(x.bridges, x.sharing))), e.nodeIDs(x.routers))
	return model.Alert{
		Kind:    RedundancyLost,
		Subject: subject,
		Sites:   sites,
		Cause:   slices.Concat(e.nodeIDs(deadRouters), e.linkIDs(a.cause), hangsOn),
		HangsOn: hangsOn,
		Message: fmt.Sprintf("%s lost redundancy and now %s on %s: %s.",
			sitesHave(sites), agree(len(sites), "hangs", "hang"), x.describe(e), e.reason(deadRouters, a.cause)),
	}
}

func (x exposure) describe(e *evaluation) string {
	var parts []string
	if len(x.bridges) > 0 {
		parts = append(parts, e.linksCalled(x.bridges))
	}
	if len(x.routers) > 0 {
		parts = append(parts, e.routersCalled(x.routers))
	}
	if len(x.risks) > 0 {
		var risks []string
		for _, risk := range x.risks {
			risks = append(risks, e.Risks[risk].ID)
		}
		parts = append(parts, fmt.Sprintf("%s, which share the %s %s", e.linksCalled(x.sharing), agree(len(risks), "risk", "risks"), names(risks)))
	}
	return strings.Join(parts, ", and on ")
}

// ending leaves an alert firing while its sites are cut off: that is no better.
func (redundancyLost) ending(e *evaluation, f *firing) (message string, over bool) {
	const trouble = "without a second path"
	r, over := e.recovery(f, func(paths *reach.Paths, node int) bool { return paths.LostRedundancy(e.intended(), node) })
	if !over {
		return "", false
	}
	// A site can be well without being redundant, if that is now how it is meant to be.
	redundant := slices.DeleteFunc(slices.Clone(r.well), func(node int) bool { return !e.trusted().Redundant(node) })
	switch {
	case len(redundant) > 0:
		return fmt.Sprintf("%s a second path again%s%s.", sitesHave(e.nodeIDs(redundant)), e.aftermath(f), butStill(e.nodeIDs(r.bad), trouble)), true
	case len(r.well) > 0 && slices.ContainsFunc(e.blamedLinks(f), (*model.Link).InMaintenance):
		return fmt.Sprintf("The loss of redundancy at %s is now covered by maintenance.", names(f.Sites)), true
	}
	return e.endingWithoutRecovery(f, r, trouble), true
}
