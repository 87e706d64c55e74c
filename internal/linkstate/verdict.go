package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// A Report is the last thing that one source said of a link, from one of its ends.
type Report struct {
	Source *observe.Kind
	// Side is the end whose device was asked: 0 or 1.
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

	// upPolls counts the times that it has said Up since the link came back.
	upPolls int
	// behind says that it has yet to tell of the link's latest outage.
	behind bool
}

// A Verdict is what a link's reports say together.
type Verdict struct {
	// State is Up, Down, Shut or Unknown.
	State observe.State
	// Reason is the source on whose word a link is down or shut.
	Reason *observe.Kind
	// Disputed says that a source which sees as much as Reason does calls the link up.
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
		verdict            Verdict
		shut, down, up     *observe.Kind
		anyLive, silentBad bool
	)
	for i := range reports {
		r := &reports[i]
		anyLive = anyLive || r.Live
		switch effectiveState(r, reports) {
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
			up = higher(up, r.Source)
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
	verdict.Disputed = up != nil && up.Layer >= verdict.Reason.Layer
	return verdict
}

// effectiveState returns what a report adds to the verdict. A link last reported down
// or shut stays so while that source does not answer. Otherwise one lost poll would
// mend a fault that only one end can see.
func effectiveState(r *Report, all []Report) observe.State {
	if r.Live {
		return r.State
	}
	if r.Retired || !r.State.Stopped() || superseded(r, all) {
		return observe.Unknown
	}
	return r.State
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

// higher returns the source of the higher layer. The first may be nil.
func higher(a, b *observe.Kind) *observe.Kind {
	if a == nil || b.Layer > a.Layer {
		return b
	}
	return a
}
