package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// A message names this many sites and links, and counts the rest, so that it
// fits on a phone. The alert's lists have them all.
const (
	mostSites = 4
	mostLinks = 3
)

// agree picks the form of a word that goes with a count.
func agree(count int, one, several string) string {
	if count == 1 {
		return one
	}
	return several
}

func names(ids []string) string { return text.Safe(text.List(ids, mostSites)) }

// sitesAre begins a sentence about sites.
func sitesAre(ids []string) string {
	return agree(len(ids), "Site ", "Sites ") + names(ids) + agree(len(ids), " is", " are")
}

func sitesHave(ids []string) string {
	return agree(len(ids), "Site ", "Sites ") + names(ids) + agree(len(ids), " has", " have")
}

// butStill adds the sites for which an ending is not good news.
func butStill(sites []string, trouble string) string {
	if len(sites) == 0 {
		return ""
	}
	return fmt.Sprintf(", but %s %s still %s", names(sites), agree(len(sites), "is", "are"), trouble)
}

// linkNames gives links by their ids, which name both devices and ports, and are what commands take.
func (e *evaluation) linkNames(links []int) string {
	return text.Safe(text.List(e.linkIDs(links), mostLinks))
}

func (e *evaluation) linksCalled(links []int) string {
	return agree(len(links), "link ", "links ") + e.linkNames(links)
}

func (e *evaluation) routersCalled(nodes []int) string {
	return agree(len(nodes), "router ", "routers ") + names(e.nodeIDs(nodes))
}

// reason says what is wrong with the routers and links that an alert blames.
func (e *evaluation) reason(routers, links []int) string {
	faults := sortedSet(e.faults(links))
	reason := fmt.Sprintf("%s %s down", e.linksCalled(faults), agree(len(faults), "is", "are"))
	if loss := e.commonLoss(faults); loss != "" {
		reason += " (" + text.Safe(loss) + ")"
	}
	planned := slices.DeleteFunc(slices.Clone(links), func(link int) bool { return e.Links[link].Faulty })
	if len(planned) > 0 {
		reason += fmt.Sprintf(" while %s %s in maintenance", e.linkNames(planned), agree(len(planned), "is", "are"))
	}
	if len(routers) == 0 {
		return reason
	}
	if len(faults) == 1 && e.Nodes[routers[0]].Vanished { // the link itself may be all that has failed
		return fmt.Sprintf("%s has gone from the feed, so either it has lost power or %s has failed", e.routersCalled(routers[:1]), e.linksCalled(faults))
	}
	if len(routers) == 1 && e.Nodes[routers[0]].Vanished {
		return fmt.Sprintf("%s has gone from the feed with its %s, and has probably lost power or crashed", e.routersCalled(routers), e.linksCalled(faults))
	}
	return fmt.Sprintf("%s %s probably lost power or crashed, since %s", e.routersCalled(routers), agree(len(routers), "has", "have"), reason)
}

// legend gives the names of the sites and link ends in an alert whose ids say nothing to a person, as a feed's often do.
func (e *evaluation) legend(a *model.Alert) string {
	ids := slices.Clone(a.Sites[:min(len(a.Sites), mostSites)])
	for _, id := range a.Cause[:min(len(a.Cause), mostLinks)] {
		if link, isLink := e.LinkIndex(id); isLink {
			ends := e.Links[link].Nodes()
			ids = append(ids, e.nodeIDs(ends[:])...)
		}
	}
	var entries []string
	for i, id := range ids {
		node, known := e.NodeIndex(id)
		if !known || slices.Contains(ids[:i], id) {
			continue
		}
		if label := e.Nodes[node].Label(); label != "" {
			entries = append(entries, text.Safe(id+" is "+label))
		}
	}
	if len(entries) == 0 {
		return ""
	}
	return " Here " + text.List(entries, len(entries)) + "."
}

// commonLoss returns how some links are known to have failed behind their ports, if that is so of them all.
func (e *evaluation) commonLoss(links []int) string {
	if len(links) == 0 {
		return ""
	}
	loss := e.Links[links[0]].Loss
	if slices.ContainsFunc(links, func(link int) bool { return e.Links[link].Loss != loss }) {
		return ""
	}
	return loss
}

// aftermath says how long an alert lasted and what caused it, where those are known.
func (e *evaluation) aftermath(f *firing) string {
	var words string
	if f.since > model.Never {
		words = " after " + text.Span((e.now - f.since).Seconds())
	}
	if router := e.blamedRouter(f); router != "" {
		words += " (router " + text.Safe(router) + " had restarted)"
	}
	return words
}

// linkEnding ends an alert about a link that is gone or in maintenance. Of any other,
// ended says how the alert ended, as the rest of a sentence, or "" if it has not.
func (e *evaluation) linkEnding(f *firing, ended func(*model.Link) string) (message string, over bool) {
	how := "has been forgotten or recabled"
	if link, known := e.LinkIndex(f.Subject); known {
		how = "is now in maintenance"
		if l := e.Links[link]; !l.InMaintenance() {
			how = ended(l)
		}
	}
	return fmt.Sprintf("Link %s %s.", text.Safe(f.Subject), how), how != ""
}

func thingsToCheck(kind estimator.Kind) string {
	switch kind {
	case estimator.Fibre:
		return "the fibre, the optics and the power at both ends"
	case estimator.Radio:
		return "the radios, their alignment and their power"
	case estimator.Cellular:
		return "the modem, its signal and its SIM"
	case estimator.Tunnel:
		return "the tunnel and the path beneath it"
	default:
		return "the cable and the power at both ends"
	}
}
