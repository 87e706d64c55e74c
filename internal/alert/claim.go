package alert

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
)

const (
	// routerWait is how long a router that may be dead is given to answer.
	routerWait = time.Second
	// disputeWait is how long the far ends of a cut are given to say that it is not one.
	disputeWait = 150 * time.Millisecond
	// witnessWait is how long a slow device can hold up an alert that would be
	// right without its word, if perhaps not complete.
	witnessWait = 2 * time.Second
	// soonest is the shortest time between two looks at a claim.
	soonest = 10 * time.Millisecond
)

// A candidate is an alert about sites that a rule would fire. Its numbers index the view.
type candidate struct {
	kind  model.AlertKind
	sites []int
	// cause are the stopped links to look at.
	cause []int
	// mustBeStopped are the links on which the alert rests, and shouldWork those that it says the sites hang on.
	mustBeStopped, shouldWork []int
}

// A claim is a statement about sites that polls have yet to confirm. It lasts for as
// long as each evaluation makes it again.
type claim struct {
	madeIn *evaluation
	since  time.Duration
	// afterRepair says that it came of a repair or a restart, and not of a failure. Such
	// news is often only the first half, as when two links are mended together.
	afterRepair bool
	// asked is the time after which the devices were last asked to speak.
	asked time.Duration
}

// claim makes or renews the claim with a key, and reports whether it is new.
func (e *evaluation) claim(key string) (c *claim, isNew bool) {
	c, known := e.tracker.claims[key]
	if !known {
		c = &claim{since: e.now, asked: model.Never}
		e.tracker.claims[key] = c
	}
	c.madeIn = e
	return c, !known
}

// await has the links polled, once for each time at which the claim falls due, and reports whether there are none.
func (c *claim) await(e *evaluation, links []int, due time.Duration) (none bool) {
	if c.asked < due {
		c.asked = due
		for _, link := range links {
			e.poll(e.Links[link])
		}
	}
	return len(links) == 0
}

// lookAgain has the claim looked at when it is due, and then ever less often.
func (c *claim) lookAgain(e *evaluation, due time.Duration) {
	waited := e.now - max(c.since, c.asked)
	e.wake(e.now + min(max(waited/4, soonest), e.Interval))
	if e.now < due {
		e.wake(due)
	}
}

// confirmed reports whether a candidate can be fired. All of its links were stopped
// when it was first claimed, by the last word of each. If each is seen so again in a
// poll begun later, they were stopped together, however old that first word was.
func (e *evaluation) confirmed(a *candidate) bool {
	faults := e.faults(a.cause)
	if len(faults) == 0 || slices.ContainsFunc(faults, func(link int) bool { return e.Links[link].Muted }) {
		return false
	}
	c, isNew := e.claim(fmt.Sprint(a.kind, e.linkIDs(a.cause), e.linkIDs(a.mustBeStopped)))
	if isNew && e.Links[faults[len(faults)-1]].Failed < e.Repaired {
		c.afterRepair = true
		c.since = e.inQuestionSince(faults)
	}

	// A link that was just mended may be up at one end, and down in the other's cache.
	several := len(a.mustBeStopped) > 1
	disputed := several && slices.ContainsFunc(a.mustBeStopped, func(link int) bool { return e.Links[link].Disputed })
	inDoubt := e.linksOfDoubtfulRouters(faults)
	due := c.since
	if c.afterRepair || disputed || len(inDoubt) > 0 {
		due += e.Lag
	}

	polled := e.now >= due && c.await(e, e.unchecked(a.mustBeStopped, slices.Concat(a.shouldWork, inDoubt), due), due)
	farEndsHadTime := !several || e.now >= c.since+disputeWait
	// That sites are cut off is too urgent to wait minutes for a better cause.
	causeIsKnown := !e.awaitsRouter(faults, c) && !e.awaitsWitness(faults, a.kind != SiteCutOff)
	if polled && farEndsHadTime && causeIsKnown {
		return true
	}
	c.lookAgain(e, due)
	return false
}

// inQuestionSince returns the present, unless an alert that has just ended waited for
// the very same faults. Its successor need not wait again.
func (e *evaluation) inQuestionSince(faults []int) time.Duration {
	latest := model.Never
	for _, link := range faults {
		since, rechecked := e.rechecked[link]
		if !rechecked {
			return e.now
		}
		latest = max(latest, since)
	}
	return latest
}

// unchecked returns the links that a claim still waits to have polled.
func (e *evaluation) unchecked(mustBeStopped, shouldWork []int, due time.Duration) []int {
	var links []int
	for _, link := range mustBeStopped {
		if !e.CheckedSince(e.Links[link], due) {
			links = append(links, link)
		}
	}
	for _, link := range shouldWork {
		l := e.Links[link]
		worthWaitingFor := l.Working() && !e.CheckedSince(l, due) && e.now < due+witnessWait
		if l.Suspect || worthWaitingFor {
			links = append(links, link)
		}
	}
	return links
}

// awaitsRouter reports whether a router that looks dead could still answer.
func (e *evaluation) awaitsRouter(faults []int, c *claim) bool {
	if e.now >= c.since+routerWait {
		return false
	}
	return slices.ContainsFunc(e.deadRouters(faults), func(node int) bool { return e.Nodes[node].Answering() })
}
