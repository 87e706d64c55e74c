package linkstate

import (
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

// reportList holds a link's reports: at most one for each source and end.
type reportList []Report

// find returns a source's report from one end, or nil.
func (list reportList) find(source *observe.Kind, side int) *Report {
	for i := range list {
		if list[i].Source == source && list[i].Side == side {
			return &list[i]
		}
	}
	return nil
}

// said reports whether the last word of some source at one end was state, however old that is.
func (list reportList) said(side int, state observe.State) bool {
	return slices.ContainsFunc(list, func(r Report) bool { return r.Side == side && r.State == state })
}

// reportedDown reports whether one end has told of a failure. A port that is shut loses its neighbours without one.
func (list reportList) reportedDown(side int) bool {
	return list.said(side, observe.Down) && !list.said(side, observe.Shut)
}

// says is like said, but only of sources that are live.
func (list reportList) says(side int, state observe.State) bool {
	return slices.ContainsFunc(list, func(r Report) bool { return r.Side == side && r.State == state && r.Live })
}

// holdsDown reports whether one end counts as saying that the link is down, live or not.
func (list reportList) holdsDown(side int) bool {
	for i := range list {
		if list[i].Side == side && effectiveState(&list[i], list) == observe.Down {
			return true
		}
	}
	return false
}

// live reports whether any source at one end is live.
func (list reportList) live(side int) bool {
	return slices.ContainsFunc(list, func(r Report) bool { return r.Side == side && r.Live })
}

// heard returns when the last poll began in which one end said anything.
func (list reportList) heard(side int) time.Duration {
	latest := model.Never
	for i := range list {
		if list[i].Side == side {
			latest = max(latest, list[i].Heard)
		}
	}
	return latest
}

// lastSaid returns when the last poll began whose word, still standing, was state.
func (list reportList) lastSaid(state observe.State) time.Duration {
	latest := model.Never
	for i := range list {
		if list[i].State == state {
			latest = max(latest, list[i].Heard)
		}
	}
	return latest
}

// lastSaidBy is like lastSaid, for one source.
func (list reportList) lastSaidBy(source *observe.Kind, state observe.State) time.Duration {
	latest := model.Never
	for i := range list {
		if list[i].Source == source && list[i].State == state {
			latest = max(latest, list[i].Heard)
		}
	}
	return latest
}

// portsUp marks the ends whose port is up, by the last poll.
func (list reportList) portsUp() (up [2]bool) {
	for i := range list {
		if r := &list[i]; r.Source.Layer == observe.PortLayer && r.State == observe.Up && r.Live {
			up[r.Side] = true
		}
	}
	return up
}

// portDoubted returns when some source at one end last suspected that the port had lost its carrier.
func (list reportList) portDoubted(side int) time.Duration {
	latest := model.Never
	for i := range list {
		if list[i].Side == side {
			latest = max(latest, list[i].portDoubted)
		}
	}
	return latest
}

// heardNeighborSince reports whether one end's own tables have had the neighbour at or after a time.
func (list reportList) heardNeighborSince(side int, t time.Duration) bool {
	return slices.ContainsFunc(list, func(r Report) bool {
		return r.Side == side && r.Source.Layer != observe.PortLayer && r.lastUp >= t
	})
}

// lagOf returns the longest that a source takes to notice a change, at any end.
func (list reportList) lagOf(source *observe.Kind) time.Duration {
	var lag time.Duration
	for i := range list {
		if list[i].Source == source {
			lag = max(lag, list[i].Lag)
		}
	}
	return lag
}

// witnessLag returns how soon a failure behind ports that stay up would be told, or 0 if
// it would not be. A source may have missed the last poll, and is still worth waiting for.
func (list reportList) witnessLag(advisory bool) time.Duration {
	var lag time.Duration
	for i := range list {
		r := &list[i]
		isWitness := r.Source.Layer > observe.PortLayer && r.Source.Advisory == advisory && r.State == observe.Up
		if isWitness && !r.Retired && !r.Source.OneSided && (lag == 0 || r.Lag < lag) {
			lag = max(r.Lag, time.Nanosecond)
		}
	}
	return lag
}

// markBehind marks the sources that have not told of the trouble that the link is in.
func (list reportList) markBehind() {
	for i := range list {
		list[i].behind = !list[i].State.Stopped()
	}
}
