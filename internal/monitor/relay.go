package monitor

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// A relay tells links what is said of them from elsewhere than their own ends: by a routing
// database, or by an adjacency that runs over a chain of links.
type relay struct {
	states   *states
	settings *Settings
	lost     map[*inventory.Adjacency]*loss
}

// A loss is an adjacency over several links that has gone down.
type loss struct {
	// suspects are the links that could have failed. If there is only one, the adjacency speaks for it.
	suspects []*inventory.Link
	// explained is when a link of the route was last known to be stopped.
	explained time.Duration
}

// speaksOf reports whether a source still has a say on the link from one side.
func (l *link) speaksOf(source *observe.Kind, side int) bool {
	if source.Feed {
		return len(l.listings) > 0
	}
	return source.Layer == observe.PortLayer || slices.ContainsFunc(l.Adjacencies, func(a *inventory.Adjacency) bool {
		if side == linkstate.Elsewhere {
			return a.Source == source && !a.AtOwnEnd()
		}
		return a.Source == source && a.AtOwnEnd() && a.Reporter == l.Ends[side].Device
	})
}

// blamedBy reports whether a source's last word from elsewhere was that the link is down.
func (l *link) blamedBy(source *observe.Kind) bool {
	return slices.ContainsFunc(l.state.Reports(), func(r linkstate.Report) bool {
		return r.Source == source && r.Side == linkstate.Elsewhere && r.State == observe.Down
	})
}

// pass hands on what a poll says of links other than by their own ends.
func (rl *relay) pass(d *device, r *observe.Reading) {
	type topic struct {
		link   *inventory.Link
		source *observe.Kind
	}
	for _, a := range d.Reported() {
		if !a.Direct() {
			rl.findSuspects(a)
		}
	}
	var told map[topic]bool
	for _, a := range d.Reported() {
		if a.AtOwnEnd() {
			continue
		}
		if told == nil {
			told = make(map[topic]bool, len(d.Reported()))
		}
		for known := range a.Route.Links {
			if !told[topic{known, a.Source}] {
				told[topic{known, a.Source}] = true
				rl.tell(rl.states.links[known.Key], a.Source, r)
			}
		}
	}
}

// tell gives a link the word of all the adjacencies of one source that speak of it from elsewhere.
func (rl *relay) tell(l *link, source *observe.Kind, r *observe.Reading) {
	statement := observe.Statement{Source: source}
	anyLive := false
	for _, a := range l.Adjacencies {
		if a.Source != source || a.AtOwnEnd() || !a.Live {
			continue
		}
		anyLive = true
		statement.Lag = max(statement.Lag, a.Lag)
		switch {
		case a.State == observe.Up && a.Route.Needs(l.Link):
			statement.State = observe.Up
		case a.State == observe.Down && statement.State != observe.Up && rl.blames(a, l):
			statement.State = observe.Down
		}
	}
	if anyLive {
		l.state.HearElsewhere(r, statement)
	} else {
		l.state.MissElsewhere(source, r.Began)
	}
	rl.states.apply(l)
}

// blames reports whether a lost adjacency leaves one link as the only suspect.
func (rl *relay) blames(a *inventory.Adjacency, l *link) bool {
	lost := rl.lost[a]
	return a.Direct() || (lost != nil && len(lost.suspects) == 1 && lost.suspects[0] == l.Link)
}

// findSuspects works out which links could have cost an adjacency over several of them.
func (rl *relay) findSuspects(a *inventory.Adjacency) {
	lost := rl.lost[a]
	if a.State != observe.Down {
		if lost != nil {
			delete(rl.lost, a)
			rl.states.version++
		}
		return
	}
	if lost == nil {
		lost = &loss{explained: model.Never}
		rl.lost[a] = lost
	}
	if !a.Live {
		return
	}
	suspects, explained := rl.suspectsOf(a)
	if explained {
		lost.explained = rl.states.clock.Mono
	}
	// After a repair, the adjacency is given time to form again.
	if rl.states.clock.Mono <= lost.explained+a.Lag+rl.states.clock.Settling() {
		suspects = nil
	}
	if !slices.Equal(suspects, lost.suspects) {
		lost.suspects = suspects
		rl.states.version++
	}
}

// suspectsOf returns the links of a lost adjacency's route that nothing shows to work.
// It reports whether a link that is known to be stopped explains the loss.
func (rl *relay) suspectsOf(a *inventory.Adjacency) (suspects []*inventory.Link, explained bool) {
	for _, hop := range a.Route.Hops {
		var standing []*inventory.Link
		for _, known := range hop {
			l := rl.states.links[known.Key]
			if l.blamedBy(a.Source) && !worksDespite(known, a) {
				return []*inventory.Link{known}, false // it was blamed before
			}
			if !l.state.LastKnown().Stopped() {
				standing = append(standing, known)
			}
		}
		explained = explained || len(standing) == 0
		if !slices.ContainsFunc(standing, func(l *inventory.Link) bool { return worksDespite(l, a) }) {
			suspects = append(suspects, standing...)
		}
	}
	if explained || a.Route.Partial {
		return nil, explained
	}
	if len(suspects) < 2 {
		return suspects, false
	}
	likeliest := cmp.Or(sharedSuspect(suspects, a), onlyUnwatched(suspects), rl.onlyRadio(suspects), acrossSegment(suspects))
	if likeliest != nil {
		return []*inventory.Link{likeliest}, false
	}
	return suspects, false
}

// unplacedLosses lists the lost adjacencies that leave several suspects, each pair of devices once.
func (rl *relay) unplacedLosses() []model.Loss {
	byPair := map[string]model.Loss{}
	for a, lost := range rl.lost {
		if len(lost.suspects) < 2 || !slices.Contains(a.Reporter.Reported(), a) {
			continue
		}
		near, far := a.Ends[0].Device.ID, a.Ends[1].Device.ID
		loss := model.Loss{Devices: [2]string{min(near, far), max(near, far)}, How: a.Source.Loss, Lag: a.Lag}
		for _, l := range lost.suspects {
			loss.Suspects = append(loss.Suspects, l.ID)
		}
		slices.Sort(loss.Suspects)
		// An advisory source may lose a neighbour for many reasons, and is believed only of one link.
		if known, ok := byPair[loss.ID()]; !a.Source.Advisory && (!ok || loss.How < known.How) {
			byPair[loss.ID()] = loss
		}
	}
	var losses []model.Loss
	for _, id := range slices.Sorted(maps.Keys(byPair)) {
		losses = append(losses, byPair[id])
	}
	return losses
}

// forgetLosses drops what is known of the adjacencies that are gone, or now run over one link.
func (rl *relay) forgetLosses() {
	for a := range rl.lost {
		if a.Direct() || !slices.Contains(a.Reporter.Reported(), a) {
			delete(rl.lost, a)
		}
	}
}
