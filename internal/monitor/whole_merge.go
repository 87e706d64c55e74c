package monitor

import (
	"cmp"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// Another daemon cannot be asked to poll, and its clock is not trusted. So what a
// live region says counts as checked this instant, and as having happened when
// the news arrived.

func (w *Whole) mergeNode(v, own *View, i int) {
	a, n := w.atlas, &v.Nodes[i]
	verdict := a.Places[i].Verdict(a.sources)
	if index := ownIndex(verdict.From); index >= 0 {
		*n = own.Nodes[index]
		n.Gateway = false
	} else {
		*n = Node{
			Device: snapshot.Device{
				ID: verdict.ID, Name: cmp.Or(verdict.Name, verdict.ID), Address: verdict.Address, State: verdict.State,
				Polled: verdict.Polled, Error: verdict.Error, Region: a.sources[verdict.From.Source].Name,
			},
			Junction: verdict.Junction, Answered: Never, Missed: Never, Mute: Never,
		}
		if n.State == model.DeviceSilent {
			n.Answered, n.Missed = a.places[i].answered, w.now.Mono
		}
	}
	n.Prior, n.Evidence = verdict.Prior, verdict.Evidence
	n.Maintenance = verdict.Maintenance || w.plans[n.ID] != nil
}

func (w *Whole) mergeLink(v, own *View, i int) {
	a, now := w.atlas, w.now.Mono
	shape, memory, l := &a.Ways[i], &a.ways[i], &v.Links[i]
	verdict := shape.Verdict(a.sources)
	*l = outlineOf(shape)
	l.Kind, l.Prior, l.Evidence, l.Region = verdict.Kind, verdict.Prior, verdict.Evidence, a.sources[verdict.From].Name
	l.State, l.Working, l.Stopped, l.Disputed = verdict.State, verdict.Working, verdict.Stopped, verdict.Disputed
	l.Faulty, l.Flapping, l.Muted, l.Stale = verdict.Faulty, verdict.Flapping, verdict.Muted, verdict.Stale
	l.told = verdict.Told
	for side, e := range verdict.Ends {
		if verdict.Blamed[side] {
			l.Blamed = v.Nodes[e.Node].ID
		}
		if verdict.Shut[side] {
			l.ShutPort = ident.End(v.Nodes[e.Node].ID, e.Port)
		}
	}

	planned := l.Planned() || w.plans[l.ID] != nil || v.Nodes[l.A].Maintenance || v.Nodes[l.B].Maintenance
	w.excuse(l, memory, planned, len(shape.Refs) > 1)
	w.remember(l, memory)

	l.Since, l.Failed, l.LastUp, l.Checked = memory.since, memory.failed, memory.failed-1, Never
	if index := ownIndex(shape.Refs[0].Ref); index >= 0 {
		mine := &own.Links[index]
		if l.Suspect = mine.Suspect; mine.Stopped == l.Stopped {
			l.Checked = mine.Checked
		}
		if mine.Faulty && len(shape.Refs) == 1 {
			l.Failed, l.LastUp = mine.Failed, mine.LastUp
		}
	}
	if verdict.Vouched {
		l.Checked = now
	}
}

// excuse overlays planned work. The region at the far end of a shared link has
// taken the work for a fault, and gets a few polls to see that it is over.
func (w *Whole) excuse(l *Link, memory *way, planned, shared bool) {
	now := w.now.Mono
	switch {
	case planned:
		l.State, l.Faulty = model.LinkMaintenance, false
		if shared {
			memory.grace = noDeadline
		}
		return
	case memory.grace == noDeadline:
		memory.grace = now + w.borderLag()
	}
	if l.Faulty && now < memory.grace {
		if l.Faulty, w.graceEnds = false, min(w.graceEnds, memory.grace); l.Stopped {
			l.State = model.LinkMaintenance
		}
	}
}

// borderLag is the time within which two regions come to agree on a link.
func (w *Whole) borderLag() time.Duration { return 3*w.settings.PollInterval + w.settings.lag() }

// remember dates the changes of a link, and passes them on to history.
func (w *Whole) remember(l *Link, memory *way) {
	now := w.now.Mono
	// An outage that was over between two reports shows only in the count.
	unseen := l.State == model.LinkUp && memory.state == model.LinkUp && now > memory.since+w.borderLag() &&
		l.Region == memory.from && l.Evidence.Failures > memory.failures && l.Blamed == ""
	if unseen {
		w.log(store.Link, l.ID, store.Down, nil)
		memory.logged = store.Down
	}
	if l.State != memory.state {
		memory.state, memory.since = l.State, now
	}
	if l.Faulty && (!memory.faulty || l.Stopped && !memory.stopped) {
		memory.failed = now
	}
	if l.Working && memory.stopped {
		w.mended = now
	}
	if l.Working || l.Stopped {
		memory.stopped = l.Stopped
	}
	memory.faulty, memory.failures, memory.from = l.Faulty, l.Evidence.Failures, l.Region
	if logged := linkHistory[l.State]; logged != memory.logged {
		memory.logged = logged
		w.log(store.Link, l.ID, logged, nil)
	}
}

// dateAnswers says when the devices of other regions last answered: just now,
// unless one has yet to tell of a recent failure at its own port, and may be dead.
func (w *Whole) dateAnswers(v *View) {
	now := w.now.Mono
	for i := range v.Nodes {
		n, memory := &v.Nodes[i], &w.atlas.places[i]
		if n.Region == "" || n.State != model.DeviceUp {
			continue
		}
		doubted := false
		for _, arc := range v.Graph.Arcs(int32(i)) {
			l := &v.Links[arc.Edge]
			doubted = doubted || l.Faulty && !l.ToldBy(i) && now < l.Failed+w.borderLag()
		}
		if !doubted || memory.answered == Never {
			memory.answered = now
		}
		n.Answered = memory.answered
	}
}

// chronicle passes the changes of devices and sites on to history.
func (w *Whole) chronicle(v *View) {
	cutBy := sync.OnceValue(v.cutBy)
	for i := range v.Nodes {
		n, memory := &v.Nodes[i], &w.atlas.places[i]
		if n.Junction {
			continue
		}
		if logged := deviceHistory[n.State]; logged != memory.device {
			memory.device = logged
			w.log(store.Device, n.ID, logged, nil)
		}
		if logged := siteHistory[n.Site]; logged != memory.site {
			var cause []string
			if memory.site = logged; logged == store.Down {
				cause = cutBy()[i]
			}
			w.log(store.Site, n.ID, logged, cause)
		}
	}
}

func (w *Whole) log(kind store.Kind, id string, state store.State, cause []string) {
	w.pending.Transitions = append(w.pending.Transitions,
		store.Transition{Subject: store.Subject{Kind: kind, ID: id}, State: state, At: w.now.Mono, Cause: cause})
}

// ownIndex returns where the daemon's own view has what a ref points to, or -1.
func ownIndex(r region.Ref) int {
	if r.Source == 0 {
		return r.Index
	}
	return -1
}
