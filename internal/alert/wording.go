package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/monitor"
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

func siteNames(ids []string) string { return agree(len(ids), "Site ", "Sites ") + names(ids) }

// still adds the sites for which an ending is not good news.
func still(sites []string, what string) string {
	if len(sites) == 0 {
		return ""
	}
	return fmt.Sprintf(", but %s %s still %s", names(sites), agree(len(sites), "is", "are"), what)
}

// linkNames gives links by their ids, which name both devices and ports, and are what commands take.
func (s *scene) linkNames(links []int) string {
	return text.Safe(text.List(s.linkIDs(links), mostLinks))
}

func (s *scene) gatewayName() string {
	if len(s.Gateways) == 1 {
		return "gateway " + names(s.nodeIDs(s.Gateways))
	}
	return "every gateway"
}

// reason says what is wrong with the routers and links that an alert blames.
func (s *scene) reason(routers, links []int) string {
	faults := sortedSet(s.faults(links))
	planned := slices.DeleteFunc(slices.Clone(links), func(link int) bool { return s.Links[link].Faulty })
	reason := fmt.Sprintf("%s %s %s down", agree(len(faults), "link", "links"), s.linkNames(faults), agree(len(faults), "is", "are"))
	if len(planned) > 0 {
		reason += fmt.Sprintf(" while %s %s in maintenance", s.linkNames(planned), agree(len(planned), "is", "are"))
	}
	if len(routers) > 0 {
		reason = fmt.Sprintf("%s %s %s probably lost power or crashed, since %s",
			agree(len(routers), "router", "routers"), names(s.nodeIDs(routers)), agree(len(routers), "has", "have"), reason)
	}
	return reason
}

// aftermath says how long an alert lasted and what caused it, where those are known.
func (s *scene) aftermath(f *firing) string {
	var words string
	if f.since > monitor.Never {
		words = " after " + text.Span((s.now - f.since).Seconds())
	}
	if router := s.blamed(f); router != "" {
		words += " (router " + text.Safe(router) + " had restarted)"
	}
	return words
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
