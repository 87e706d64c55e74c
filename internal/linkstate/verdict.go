package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// A Report is the last thing that one source said of a link, from one of its ends.
type Report struct {
	Source *observe.Kind
	// Side is the end whose device was asked, 0 or 1, or else Elsewhere.
	Side  int
	State observe.State
	// Live says that the source gave that state the last time that it was asked.
	Live bool
	// Retired says that the source is no longer asked.
	Retired bool
	// Heard is when the poll began that gave the state, and Missed when the last
	// one began that got nothing from the source.
	Heard, Missed time.Duration
	// UpSince is when the source first said Up after anything else, silence included.
	UpSince time.Duration
	// Since is when the poll began that first gave the state.
	Since time.Duration
	// Lag is how long the source may take to notice a change.
	Lag time.Duration
	// Excused says that the source has lost the neighbour for a reason that is no failure of
	// the link. Its word counts for nothing until it hears the neighbour again.
	Excused bool

	// upPolls counts the times that it has said Up since the link came back.
	upPolls int
	// lastUp is when the last poll began in which it said Up.
	lastUp time.Duration
	// portDoubted is when it last suspected the port of having lost its carrier.
	portDoubted time.Duration
	// behind says that it has yet to tell of the link's latest outage.
	behind bool
}

// Elsewhere is the Side of a report that comes from neither end: from a routing
// database, or from an adjacency over a chain of links.
const Elsewhere = 2

// A Verdict is what a link's reports say together.
type Verdict struct {
	// State is Up, Down, Shut or Unknown.
	State observe.State
	// Reason is the source on whose word a link is down or shut.
	Reason *observe.Kind
	// Disputed says that a source of the same layer as Reason calls the link up.
	Disputed bool
	// Shut marks the ends that were turned off.
	Shut [2]bool
}

// Decide returns the verdict on a link. The first of these rows that fits decides:
//
//	no source is live                      Unknown
//	some source says shut                  Shut
//	some live source says down             Down
//	a source said down, and fell silent    Unknown
//	otherwise                              Up
//
// So a port that is up cannot outvote a neighbour that was lost, and silence never
// counts as either good news or bad. Where several sources agree, the lowest layer
// is the reason, since the others follow from it.
func Decide(reports []Report) Verdict {
	var (
		verdict    Verdict
		shut, down *observe.Kind
		// upAt marks the layers that call the link up.
		upAt               [observe.RoutingLayer + 1]bool
		anyLive, silentBad bool
	)
	for i := range reports {
		r := &reports[i]
		state := effectiveState(r, reports)
		anyLive = anyLive || (r.Live && state != observe.Unknown)
		switch state {
		case observe.Shut:
			shut = lower(shut, r.Source)
			verdict.Shut[r.Side] = true
		case observe.Down:
			if r.Live {
				down = lower(down, r.Source)
			} else {
				silentBad = true
			}
		case observe.Up:
			upAt[r.Source.Layer] = upAt[r.Source.Layer] || !r.Source.Advisory
		default:
		}
	}
	switch {
	case !anyLive:
		return Verdict{}
	case shut != nil:
		verdict.State = observe.Shut
		verdict.Reason = shut
	case down != nil:
		verdict.State = observe.Down
		verdict.Reason = down
	case silentBad:
		return Verdict{}
	default:
		return Verdict{State: observe.Up}
	}
	verdict.Disputed = upAt[verdict.Reason.Layer]
	return verdict
}

// effectiveState returns what a report adds to the verdict. A link last reported down
// or shut stays so while that source does not answer. Otherwise one lost poll would
// mend a fault that only one end can see.
func effectiveState(r *Report, all []Report) observe.State {
	if r.State == observe.Down && (outvoted(r, all) || overtaken(r, all)) {
		return observe.Unknown
	}
	if r.Live {
		return r.State
	}
	if r.Retired || !r.State.Stopped() || superseded(r, all) {
		return observe.Unknown
	}
	return r.State
}

// outvoted reports whether another table hears the neighbour that an advisory source has lost.
func outvoted(r *Report, all []Report) bool {
	if !r.Source.Advisory {
		return false
	}
	for i := range all {
		other := &all[i]
		seesNeighbor := other.Source.Layer > observe.PortLayer && !other.Source.Advisory
		if seesNeighbor && other.State == observe.Up && (other.Live || other.Heard >= r.Since) {
			return true
		}
	}
	return false
}

// overtaken reports whether an end has found its neighbour again since the same protocol told of the loss
// from elsewhere. A database hears of a repair seconds later, and may not be polled for longer still.
func overtaken(r *Report, all []Report) bool {
	if r.Side != Elsewhere {
		return false
	}
	for i := range all {
		end := &all[i]
		sameProtocol := end.Side != Elsewhere && end.Source.Label() == r.Source.Label()
		if sameProtocol && end.State == observe.Up && end.Since > r.Since {
			return true
		}
	}
	return false
}

// superseded reports whether a silent source's bad news is out of date: the far end
// has come up since, and the source has been asked again and still does not answer.
// The far end must see as much as the source did, so a port cannot speak for a radio.
func superseded(r *Report, all []Report) bool {
	for i := range all {
		far := &all[i]
		seesAsMuch := far.Side != r.Side && far.Source.Layer >= r.Source.Layer
		cameUpSince := far.Live && far.State == observe.Up && far.UpSince > r.Heard
		if seesAsMuch && cameUpSince && r.Missed > far.UpSince {
			return true
		}
	}
	return false
}

// lower returns the source of the lower layer. The first may be nil.
func lower(a, b *observe.Kind) *observe.Kind {
	if a == nil || b.Layer < a.Layer {
		return b
	}
	return a
}
