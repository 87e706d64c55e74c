package alert

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
)

const (
	// routerWait is how long a router that may be dead is given to answer.
	routerWait = time.Second
	// disputeWait is how long the far ends of a cut are given to say that it is not one.
	disputeWait = 150 * time.Millisecond
	// witnessWait is how long a slow device can hold up an alert that would be
	// right without its word, if perhaps not the whole story.
	witnessWait = 2 * time.Second
	// soonest is the shortest time between two looks at a claim.
	soonest = 10 * time.Millisecond
)

// A claim is an alert about sites that has yet to be borne out.
type claim struct {
	since time.Duration
	// fresh says that it came of a failure. One that came of a repair is often
	// only the first half of the news, as when two links are mended together.
	fresh bool
	// asked is the time after which the witnesses were last asked to speak.
	asked time.Duration
	// scene is the last in which the claim was made.
	scene *scene
}

// A story is what an alert about sites would say.
type story struct {
	kind  model.AlertKind
	sites []int
	// cause are the stopped links to look at.
	cause []int
	// proof are links that must be seen stopped, and hangsOn links that should be seen working.
	proof, hangsOn []int
	// routers are those that the sites now hang on.
	routers []int
}

// faults returns the links that are down through no plan, the latest last.
func (s *scene) faults(links []int) []int {
	faults := slices.DeleteFunc(slices.Clone(links), func(link int) bool { return !s.Links[link].Faulty })
	slices.SortStableFunc(faults, func(a, b int) int { return cmp.Compare(s.Links[a].Failed, s.Links[b].Failed) })
	return faults
}

// borneOut reports whether a story can be told. All of its links were stopped
// when it was first claimed, by the last word of each. If each is seen so again
// in a poll begun later, they were stopped together, however old that word was.
func (t *Tracker) borneOut(s *scene, st story) bool {
	faults := s.faults(st.cause)
	if len(faults) == 0 || slices.ContainsFunc(faults, func(link int) bool { return s.Links[link].Muted }) {
		return false
	}
	key := fmt.Sprint(st.kind, s.linkIDs(st.cause), s.linkIDs(st.proof))
	c := t.claims[key]
	if c == nil {
		c = &claim{since: s.now, fresh: s.Links[faults[len(faults)-1]].Failed >= s.Repaired, asked: monitor.Never}
		t.claims[key] = c
	}
	c.scene = s

	due, doubtful := c.since, s.doubtful(faults)
	// A link that was just mended may be up at one end, and down in the other's cache.
	several := len(st.proof) > 1
	disputed := several && slices.ContainsFunc(st.proof, func(link int) bool { return s.Links[link].Disputed })
	if !c.fresh || disputed || len(doubtful) > 0 {
		due += s.Lag
	}
	st.hangsOn = slices.Concat(st.hangsOn, doubtful)
	ready := s.now >= due && t.witnessed(s, st, c, due) && !s.awaitsRouter(faults, c) &&
		(!several || s.now >= c.since+disputeWait)
	if !ready {
		t.wake(s.now + min(max((s.now-max(c.since, c.asked))/4, soonest), s.Interval))
		if s.now < due {
			t.wake(due)
		}
	}
	return ready
}

// witnessed reports whether a story's links have been polled since due, and asks for those that have not.
func (t *Tracker) witnessed(s *scene, st story, c *claim, due time.Duration) bool {
	all := true
	await := func(l *monitor.Link) {
		all = false
		if c.asked < due {
			t.out.Poll = append(t.out.Poll, s.Nodes[l.A].ID, s.Nodes[l.B].ID)
		}
	}
	for _, link := range st.proof {
		if l := &s.Links[link]; l.Checked < due {
			await(l)
		}
	}
	for _, link := range st.hangsOn {
		if l := &s.Links[link]; l.Suspect || l.Working && l.Checked < due && s.now < due+witnessWait {
			await(l)
		}
	}
	c.asked = max(c.asked, due)
	return all
}

// doubtful returns the links of each router that seems to have a path, but has
// not answered since one of the faults. If it is dead, they will fail too.
func (s *scene) doubtful(faults []int) (links []int) {
	var routers []int
	for _, link := range faults {
		l := &s.Links[link]
		for _, node := range [2]int{l.A, l.B} {
			if n := &s.Nodes[node]; n.Polled && s.Possible.Reachable[node] && !l.ToldBy(node) &&
				n.Answered < l.Failed && s.now < l.Failed+2*s.Lag {
				routers = append(routers, node)
			}
		}
	}
	for _, node := range sortedSet(routers) {
		for _, arc := range s.Graph.Arcs(int32(node)) {
			links = append(links, int(arc.Edge))
		}
	}
	return links
}

// awaitsRouter reports whether a router that looks dead could still answer.
func (s *scene) awaitsRouter(faults []int, c *claim) bool {
	return s.now < c.since+routerWait && slices.ContainsFunc(s.deadRouters(faults), func(node int) bool {
		return s.Nodes[node].Answering()
	})
}

// deadRouters returns the ends of the links that look dead.
func (s *scene) deadRouters(links []int) []int {
	var ends []int
	for _, link := range links {
		ends = append(ends, s.Links[link].A, s.Links[link].B)
	}
	return slices.DeleteFunc(sortedSet(ends), func(node int) bool { return !s.looksDead(node) })
}

// looksDead reports whether two or more of a node's links went down together
// after it last answered, and none has been seen to work since.
func (s *scene) looksDead(node int) bool {
	n := &s.Nodes[node]
	if n.Junction {
		return false
	}
	count, firstFailed, lastUp, working := 0, s.now, monitor.Never, monitor.Never
	for _, arc := range s.Graph.Arcs(int32(node)) {
		l := &s.Links[arc.Edge]
		if l.Working && !l.Suspect {
			working = max(working, l.Checked)
		}
		if l.Faulty && l.Stopped && l.Failed > monitor.Never && !l.ToldBy(node) && n.Answered < l.Failed {
			count, firstFailed, lastUp = count+1, min(firstFailed, l.Failed), max(lastUp, l.LastUp)
		}
	}
	if lastUp = max(lastUp, working); n.Polled {
		lastUp -= s.Lag // its silence is evidence enough to allow for slow agents
	}
	return count >= 2 && lastUp < firstFailed
}
