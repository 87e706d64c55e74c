package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/internal/text"
)

// SiteCutOff says that sites have lost every path to a gateway.
const SiteCutOff model.AlertKind = "site_cut_off"

type siteCutOff struct{}

func (siteCutOff) kind() Kind {
	return Kind{Name: SiteCutOff, Severity: model.Critical, coversSites: true, blamesLinks: true, needsAllRegions: true}
}

// raise fires one alert for each stretch of the network that has newly lost its gateways.
func (r siteCutOff) raise(e *evaluation) {
	// Stretches that hang on one dead gateway are joined by way of it.
	lostToo := func(node int, _ *model.Link) bool { return !e.Possible.Reachable(node) || e.looksDead(node) }
	seen := make([]bool, len(e.Nodes))
	for node := range e.Nodes {
		if seen[node] || !r.isNews(e, node) {
			continue
		}
		members := e.group(node, seen, lostToo)
		if s := e.lostSector(r.candidate(e, members).cause); s != nil {
			for _, station := range s.stations {
				if !seen[station] && r.isNews(e, station) {
					members = append(members, e.group(station, seen, lostToo)...)
				}
			}
		}
		if a := r.candidate(e, members); e.confirmed(a) {
			e.fire(r.alert(e, a))
		}
	}
}

func (siteCutOff) isNews(e *evaluation, node int) bool {
	n := e.Nodes[node]
	return n.Site == model.SiteCutOff && !n.Returning && !n.Junction && !e.isCovered(SiteCutOff, n.ID)
}

func (r siteCutOff) candidate(e *evaluation, members []int) *candidate {
	a := &candidate{kind: SiteCutOff}
	for _, member := range members {
		cut := e.CutLinks(member)
		a.mustBeStopped = append(a.mustBeStopped, cut...)
		isNews := r.isNews(e, member)
		if isNews {
			a.sites = append(a.sites, member)
		}
		if isNews || e.Nodes[member].Junction {
			a.cause = append(a.cause, cut...)
		}
	}
	a.sites = sortedSet(a.sites)
	a.mustBeStopped = sortedSet(a.mustBeStopped)
	a.cause = sortedSet(a.cause)
	if len(e.faults(a.cause)) == 0 { // the new sites lie behind others that were lost before
		a.cause = a.mustBeStopped
	}
	return a
}

func (siteCutOff) alert(e *evaluation, a *candidate) model.Alert {
	routers := e.deadRouters(e.faults(a.cause))
	sites := e.nodeIDs(a.sites)

	// The subject is the site nearest the fault.
	subject := sites[0]
	advice := ""
	first := e.Links[a.cause[0]]
	if nearest := slices.IndexFunc(a.sites, first.Touches); nearest >= 0 {
		subject = sites[nearest]
		// From the near side, a site's only link and its power look the same.
		if len(routers) == 0 && len(a.cause) == 1 && !first.ReportedDownBy(a.sites[nearest]) {
			advice = ", or " + names([]string{subject}) + " has lost power"
		}
	}
	if s := e.lostSector(a.cause); s != nil {
		advice = fmt.Sprintf(". Access point %s has lost all its stations on %s, so check it first", names([]string{e.Nodes[s.at.Node].ID}), text.Safe(s.at.Port))
	}
	gateways := "every gateway"
	if len(e.Gateways) == 1 {
		gateways = "gateway " + names(e.nodeIDs(e.Gateways))
	}
	return model.Alert{
		Kind:    SiteCutOff,
		Subject: subject,
		Sites:   sites,
		Cause:   append(e.nodeIDs(routers), e.linkIDs(a.cause)...),
		Message: fmt.Sprintf("%s cut off from %s: %s%s.", sitesAre(sites), gateways, e.reason(routers, a.cause), advice),
	}
}

func (siteCutOff) ending(e *evaluation, f *firing) (message string, over bool) {
	const trouble = "cut off"
	r, over := e.recovery(f, func(paths *reach.Paths, node int) bool {
		return !paths.Reachable(node) && e.intended().Reachable(node)
	})
	// The link to blame may have been redrawn, as when a third router turns it into a segment.
	onlyRedrawn := len(r.bad) == len(f.Sites) && len(e.blamedLinks(f)) == 0
	if !over || onlyRedrawn {
		return "", false
	}
	if len(r.well) == 0 {
		return e.endingWithoutRecovery(f, r, trouble), true
	}
	rest := butStill(e.nodeIDs(r.bad), trouble)
	silent := slices.DeleteFunc(slices.Clone(r.well), func(node int) bool { return !e.Nodes[node].Missing() })
	if len(silent) > 0 {
		return fmt.Sprintf("%s a path again%s%s%s.", sitesHave(e.nodeIDs(r.well)), e.aftermath(f), butStill(e.nodeIDs(silent), "silent"), rest), true
	}
	return fmt.Sprintf("%s connected again%s%s.", sitesAre(e.nodeIDs(r.well)), e.aftermath(f), rest), true
}
