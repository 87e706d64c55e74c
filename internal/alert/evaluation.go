package alert

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/internal/sorting"
)

// An evaluation is one view, with what the rules need to know of it. A network with
// nothing wrong needs no paths, so each set is searched when it is first asked for.
type evaluation struct {
	*model.View
	input   Input
	now     time.Duration
	tracker *Tracker
	// covered marks the subjects and sites that a firing alert already speaks for.
	covered map[topic]bool
	// rechecked holds the faults that an ending has just confirmed, and since when they have been in question.
	rechecked map[int]time.Duration

	// intended is the network as it would be with no fault, though with the planned work.
	intended func() *reach.Paths
	// trusted is without the links that have yet to be up for two polls. Alerts
	// start by what is seen, which is View.Possible, and end by what is trusted.
	trusted func() *reach.Paths
	// mended is what will be trusted once the links that are up again have stayed up.
	mended func() *reach.Paths
	// rerouted is lastRerouting, worked out once.
	rerouted func() time.Duration
}

// A topic is something that an alert of one kind can be about.
type topic struct {
	kind model.AlertKind
	id   string
}

func newEvaluation(t *Tracker, in Input) *evaluation {
	search := func(usable func(*model.Link) bool) func() *reach.Paths {
		return sync.OnceValue(func() *reach.Paths { return in.View.Paths(usable) })
	}
	e := &evaluation{
		View:      in.View,
		input:     in,
		now:       in.View.At.Mono,
		tracker:   t,
		covered:   map[topic]bool{},
		rechecked: map[int]time.Duration{},
		intended:  search(isIntended),
		trusted:   search(isTrusted),
		mended:    search(func(l *model.Link) bool { return isTrusted(l) || l.Working() }),
	}
	e.rerouted = sync.OnceValue(e.lastRerouting)
	return e
}

// lastRerouting returns when a link last stopped or came back to which there is another way round.
func (e *evaluation) lastRerouting() time.Duration {
	wired := e.Paths(func(*model.Link) bool { return true })
	isBridge := make([]bool, len(e.Links))
	for node := range e.Nodes {
		for bridge := range wired.Bridges(node) {
			isBridge[bridge] = true
			break // the rest are some other node's first
		}
	}
	latest := model.Never
	for i := range e.Links {
		if !isBridge[i] {
			latest = max(latest, e.Links[i].Moved)
		}
	}
	return latest
}

func isIntended(l *model.Link) bool { return !l.InMaintenance() || l.Working() }
func isTrusted(l *model.Link) bool  { return isIntended(l) && !l.Faulty }

// fire starts an alert.
func (e *evaluation) fire(a model.Alert) {
	a.Message += e.legend(&a)
	e.tracker.fire(e.At, a)
}

// wake asks for another evaluation at a time, or sooner.
func (e *evaluation) wake(at time.Duration) {
	e.tracker.out.Deadline = min(e.tracker.out.Deadline, at)
}

// poll asks for the devices that speak of a link to be polled at once.
func (e *evaluation) poll(l *model.Link) {
	for _, node := range l.Nodes() {
		e.tracker.out.Poll = append(e.tracker.out.Poll, e.Nodes[node].ID)
	}
	e.tracker.out.Poll = append(e.tracker.out.Poll, l.Reporters...)
}

// cover notes what a firing alert speaks for.
func (e *evaluation) cover(f *firing) {
	if !f.rule.kind().coversSites {
		e.covered[topic{f.Kind, f.Subject}] = true
		return
	}
	for _, site := range f.Sites {
		e.covered[topic{f.Kind, site}] = true
	}
}

// isCovered reports whether an alert of some kind is firing about an id.
func (e *evaluation) isCovered(kind model.AlertKind, id string) bool {
	return e.covered[topic{kind, id}]
}

// cutOffByFault reports whether faults have left a node without a trusted path.
func (e *evaluation) cutOffByFault(node int) bool {
	return !e.trusted().Reachable(node) && e.intended().Reachable(node)
}

// blamedLinks returns the failed links in an alert's cause that are still known.
func (e *evaluation) blamedLinks(f *firing) []*model.Link {
	var links []*model.Link
	for _, id := range f.Cause[:max(0, len(f.Cause)-len(f.HangsOn))] {
		if link, known := e.LinkIndex(id); known {
			links = append(links, e.Links[link])
		}
	}
	return links
}

// blamedRouter returns the router whose restart turned out to explain an alert, if one did.
func (e *evaluation) blamedRouter(f *firing) string {
	if !f.rule.kind().blamesLinks {
		return ""
	}
	for _, l := range e.blamedLinks(f) {
		if router := e.BlamedRouter(l); router != "" {
			return router
		}
	}
	return ""
}

// faults returns those of some links that are down through no plan, the latest last.
func (e *evaluation) faults(links []int) []int {
	faults := slices.DeleteFunc(slices.Clone(links), func(link int) bool { return !e.Links[link].Faulty })
	sorting.Stable(faults, func(a, b int) int { return cmp.Compare(e.Links[a].Failed, e.Links[b].Failed) })
	return faults
}

// group returns the nodes that are joined to one through those that belong, and marks them in seen.
func (e *evaluation) group(node int, seen []bool, belongs func(node int, by *model.Link) bool) []int {
	reached := e.Graph.Reach(int32(node), seen, func(arc graph.Arc) bool { return belongs(int(arc.To), e.Links[arc.Edge]) })
	members := make([]int, len(reached))
	for i, member := range reached {
		members[i] = int(member)
	}
	return members
}

func (e *evaluation) nodeIDs(nodes []int) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = e.Nodes[node].ID
	}
	return ids
}

func (e *evaluation) linkIDs(links []int) []string {
	ids := make([]string, len(links))
	for i, link := range links {
		ids[i] = e.Links[link].ID
	}
	return ids
}

// sortedSet sorts indexes and drops the repeated ones.
func sortedSet(indexes []int) []int {
	slices.Sort(indexes)
	return slices.Compact(indexes)
}
