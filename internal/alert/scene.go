package alert

import (
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
)

// A scene is one view, with what follows from it. A network with nothing wrong
// needs none of that, so each part is worked out when it is first asked for.
type scene struct {
	*monitor.View
	input Input
	now   time.Duration
	// wake asks for another scene by a given time.
	wake func(time.Duration)
	// covered marks the subjects and sites that a firing alert already speaks for.
	covered map[about]bool

	// intended is the network as it would be with no fault, though with the planned work.
	intended func() *monitor.Paths
	// trusted is without the links that have yet to be up for two polls. Alerts
	// start by what is seen, which is View.Possible, and end by what is trusted.
	trusted func() *monitor.Paths
	// mended is what will be trusted once the links that are up again have stayed up.
	mended       func() *monitor.Paths
	nodes, links func() map[string]int
	risks        func() map[string]float64
}

type about struct {
	kind model.AlertKind
	id   string
}

func newScene(in Input, wake func(time.Duration)) *scene {
	v := in.View
	paths := func(pass func(*monitor.Link) bool) func() *monitor.Paths {
		return sync.OnceValue(func() *monitor.Paths { return v.Paths(pass) })
	}
	return &scene{
		View: v, input: in, now: v.At.Mono, wake: wake, covered: map[about]bool{},
		intended: paths(intended),
		trusted:  paths(trusted),
		mended:   paths(func(l *monitor.Link) bool { return trusted(l) || l.Working }),
		nodes:    index(v.Nodes, func(n *monitor.Node) string { return n.ID }),
		links:    index(v.Links, func(l *monitor.Link) string { return l.ID }),
		risks:    sync.OnceValue(func() map[string]float64 { return risks(in.LongRun) }),
	}
}

func intended(l *monitor.Link) bool { return !l.Planned() || l.Working }
func trusted(l *monitor.Link) bool  { return intended(l) && !l.Faulty }

func index[T any](items []T, id func(*T) string) func() map[string]int {
	return sync.OnceValue(func() map[string]int {
		byID := make(map[string]int, len(items))
		for i := range items {
			byID[id(&items[i])] = i
		}
		return byID
	})
}

// link returns the link with an id, or nil.
func (s *scene) link(id string) *monitor.Link {
	if i, ok := s.links()[id]; ok {
		return &s.Links[i]
	}
	return nil
}

func aboutSites(kind model.AlertKind) bool {
	return kind == model.KindSiteCutOff || kind == model.KindRedundancyLost
}

// unanchored reports whether no gateway has a known link, as when one has yet
// to answer at a new address. Nothing can then be said of any site.
func (s *scene) unanchored() bool {
	return !slices.ContainsFunc(s.Gateways, func(node int) bool { return len(s.Graph.Arcs(int32(node))) > 0 })
}

// cover notes what a firing alert speaks for.
func (s *scene) cover(f *firing) {
	if !aboutSites(f.Kind) && f.Kind != model.KindDeviceSilent {
		s.covered[about{f.Kind, f.Subject}] = true
		return
	}
	for _, site := range f.Sites {
		s.covered[about{f.Kind, site}] = true
	}
}

// ending reports whether an alert is over, and if so says how it ended.
func (s *scene) ending(f *firing) (message string, over bool) {
	if aboutSites(f.Kind) && s.unanchored() && s.stands(f) {
		return "", false
	}
	switch f.Kind {
	case model.KindLinkDown, model.KindLinkFlapping:
		return s.linkEnding(f)
	case model.KindSiteCutOff:
		return s.cutEnding(f)
	case model.KindRedundancyLost:
		return s.redundancyEnding(f)
	case model.KindDeviceSilent:
		return s.silenceEnding(f)
	case model.KindRegionOffline:
		return s.regionEnding(f)
	case model.KindRiskHigh:
		return s.riskEnding(f)
	case model.KindStoreTrouble:
		if f.Subject == damageSubject {
			return "Monitoring goes on with what could be read of the damaged history.", true
		}
		return "History is being written to disk again.", s.input.StoreTrouble == ""
	default:
		return "This version of reliad does not follow this alert.", true
	}
}

// failures returns the links that an alert blames.
func (s *scene) failures(f *firing) []*monitor.Link {
	var links []*monitor.Link
	for _, id := range f.Cause[:max(0, len(f.Cause)-len(f.HangsOn))] {
		if l := s.link(id); l != nil {
			links = append(links, l)
		}
	}
	return links
}

// stands reports whether any of the links that an alert blames is still at fault.
func (s *scene) stands(f *firing) bool {
	return slices.ContainsFunc(s.failures(f), func(l *monitor.Link) bool { return l.Faulty })
}

// blamed returns the router whose restart turned out to explain an alert, if one did.
func (s *scene) blamed(f *firing) string {
	if f.Kind == model.KindLinkDown || aboutSites(f.Kind) {
		for _, l := range s.failures(f) {
			if l.Blamed != "" {
				return l.Blamed
			}
		}
	}
	return ""
}

// healing reports whether the sites that are still bad will all be well within two
// polls. An ending waits for them, since no later message would say that they are.
func (s *scene) healing(bad []string, well func(mended *monitor.Paths, node int) bool) bool {
	return len(bad) > 0 && !slices.ContainsFunc(bad, func(id string) bool { return !well(s.mended(), s.nodes()[id]) })
}

// sortSites divides an alert's sites: those for which still holds, and of the
// rest those that planned work covers and those that are well again.
func (s *scene) sortSites(f *firing, still func(node int) bool) (bad, planned, well []string) {
	for _, id := range f.Sites {
		switch node, known := s.nodes()[id]; {
		case !known:
		case s.Nodes[node].Site == model.SiteMaintenance:
			planned = append(planned, id)
		case still(node):
			bad = append(bad, id)
		case s.trusted().Reachable[node]:
			well = append(well, id)
		}
	}
	return bad, planned, well
}

func (s *scene) nodeIDs(nodes []int) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = s.Nodes[node].ID
	}
	return ids
}

func (s *scene) linkIDs(links []int) []string {
	ids := make([]string, len(links))
	for i, link := range links {
		ids[i] = s.Links[link].ID
	}
	return ids
}

// sortedSet sorts indexes and drops the repeated ones.
func sortedSet(indexes []int) []int {
	slices.Sort(indexes)
	return slices.Compact(indexes)
}
