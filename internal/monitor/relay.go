package monitor

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/text"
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
	if radio := rl.onlyRadio(suspects); radio != nil {
		return []*inventory.Link{radio}, false
	}
	return suspects, false
}

// worksDespite reports whether another adjacency over a link has outlived the fault that cost a lost
// one. That fault came at least two thirds of a dead time before the loss, since a dead
// time is three or four hellos.
func worksDespite(l *inventory.Link, lost *inventory.Adjacency) bool {
	faultBy := lost.Since - lost.Lag*2/3
	return slices.ContainsFunc(l.Adjacencies, func(a *inventory.Adjacency) bool {
		outlived := a.Heard >= faultBy+a.Lag || a.Since > lost.Since
		return a.State == observe.Up && a.Route.Needs(l) && outlived
	})
}

// onlyRadio returns the one suspect that is a radio hop with no witness of its own, if the
// rest are cables whose ports are up. A cable cannot fail without them. Otherwise it returns nil.
func (rl *relay) onlyRadio(suspects []*inventory.Link) *inventory.Link {
	var radio *inventory.Link
	for _, known := range suspects {
		l := rl.states.links[known.Key]
		kind, _ := rl.settings.describe(l)
		switch {
		case kind != estimator.Radio && l.state.Timeline().PortUp != [2]bool{}:
		case kind == estimator.Radio && !l.radio && radio == nil:
			radio = known
		default:
			return nil
		}
	}
	return radio
}

// unplacedLosses explains each lost adjacency that leaves several suspects, since no link can be called down for it.
func (rl *relay) unplacedLosses() []model.Problem {
	var messages []string
	for a, lost := range rl.lost {
		if len(lost.suspects) < 2 || !slices.Contains(a.Reporter.Reported(), a) {
			continue
		}
		ids := make([]string, len(lost.suspects))
		for i, l := range lost.suspects {
			ids[i] = l.ID
		}
		slices.Sort(ids)
		near, far := a.Ends[0].Device.ID, a.Ends[1].Device.ID
		messages = append(messages, fmt.Sprintf("%s and %s no longer hear each other, and no port says why: check links %s",
			min(near, far), max(near, far), text.List(ids, 4)))
	}
	slices.Sort(messages)
	var problems []model.Problem
	for _, message := range slices.Compact(messages) {
		problems = append(problems, model.Problem{Part: model.NeighborsPart, Message: message})
	}
	return problems
}

// forgetLosses drops what is known of the adjacencies that are gone, or now run over one link.
func (rl *relay) forgetLosses() {
	for a := range rl.lost {
		if a.Direct() || !slices.Contains(a.Reporter.Reported(), a) {
			delete(rl.lost, a)
		}
	}
}
