package store_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/reliad/reliad/store"
)

func hour(n int) time.Time { return epoch.Add(time.Duration(n) * time.Hour) }

func TestAnOutageCarriesTheUptimeBeforeIt(t *testing.T) {
	r, l := newRig(t, store.Options{}), link(0)
	r.hold(l, store.Up, 5*time.Hour)
	r.commit(store.Change{Transitions: []store.Transition{{Subject: l, State: store.Down, At: 4 * time.Hour, Cause: []string{"mast"}}}})
	r.restart(time.Hour)
	r.hold(l, store.Down, time.Hour)
	r.hold(l, store.Up, 2*time.Hour)
	r.hold(l, store.Maintenance, time.Hour)
	r.hold(l, store.Unknown, time.Hour)
	r.hold(l, store.Up, time.Hour)
	r.hold(l, store.Down, time.Hour)

	span := func(state store.State, from, hours int) store.Span {
		return store.Span{Subject: l, State: state, Start: hour(from), Length: time.Duration(hours) * time.Hour}
	}
	want := []store.Span{
		span(store.Up, 0, 4), span(store.Down, 4, 1), span(store.Down, 6, 1), span(store.Up, 7, 2),
		span(store.Maintenance, 9, 1), span(store.Up, 11, 1), span(store.Down, 12, 1),
	}
	want[1].Uptime, want[1].Cause = store.Uptime{Length: 4 * time.Hour}, []string{"mast"}
	want[2].Continued = true
	want[6].Uptime, want[6].Open = store.Uptime{Length: 3 * time.Hour, FromRepair: true}, true
	same(t, "spans", r.spans(), want)
	same(t, "totals", r.history().Totals[l], store.Totals{
		Up: 7 * time.Hour, Down: 3 * time.Hour, Maintenance: time.Hour, Outages: 2, Uptime: store.Uptime{FromRepair: true},
	})
}

// The model is a list of each subject's state in every minute.
func TestHistoryAgainstAMinuteByMinuteModel(t *testing.T) {
	const subjects, minutes = 4, 4000
	random := rand.New(rand.NewPCG(2, 2))
	r := newRig(t, store.Options{})
	var want, got [subjects][minutes]store.State
	var states [subjects]store.State
	for minute := range minutes {
		if random.IntN(200) == 0 {
			r.restart(time.Minute)
			states = [subjects]store.State{}
			continue
		}
		var c store.Change
		for i := range states {
			if random.IntN(5) == 0 {
				states[i] = store.State(random.IntN(5))
			}
			want[i][minute] = states[i]
			c.Transitions = append(c.Transitions, store.Transition{Subject: link(i), State: states[i], At: r.now.Mono})
		}
		r.commit(c)
		r.pass(time.Minute)
		r.commit(store.Change{})
	}

	h := r.history()
	for i := range subjects {
		for span := range h.Spans() {
			for d := time.Duration(0); d < span.Length && span.Subject == link(i); d += time.Minute {
				got[i][(span.Start.Sub(epoch)+d)/time.Minute] = span.State
			}
		}
		same(t, "totals", h.Totals[link(i)], naiveTotals(want[i][:]))
	}
	same(t, "states", got, want)
}

func naiveTotals(minutes []store.State) (totals store.Totals) {
	last := store.Up
	for _, state := range minutes {
		switch state {
		case store.Up:
			totals.Up += time.Minute
			totals.Uptime.Length += time.Minute
			last = state
		case store.Down:
			totals.Down += time.Minute
			totals.Uptime = store.Uptime{FromRepair: true}
			if last == store.Up {
				totals.Outages++
			}
			last = state
		case store.Maintenance:
			totals.Maintenance += time.Minute
		case store.Silent:
			totals.Silent += time.Minute
		case store.Unknown:
		}
	}
	return totals
}

func TestRenameAndForget(t *testing.T) {
	r := newRig(t, store.Options{})
	r.hold(link(0), store.Up, time.Hour)
	r.hold(link(1), store.Down, time.Minute)
	r.hold(link(2), store.Down, time.Minute)
	r.hold(link(3), store.Down, time.Minute)
	r.commit(store.Change{
		Renames: []store.Rename{{From: link(0), To: link(1)}, {From: link(3), To: link(1)}},
		Forget:  []store.Subject{link(2)},
	})
	r.crash()
	r.hold(link(2), store.Up, time.Second)
	same(t, "spans", r.spans(), []store.Span{
		{Subject: link(1), State: store.Up, Start: epoch, Length: 63 * time.Minute},
		{Subject: link(2), State: store.Up, Start: epoch.Add(63 * time.Minute), Length: time.Second, Open: true},
	})
	same(t, "subjects", len(r.history().Totals), 2)
}

// Accounts without evidence are kept only as they were last written, which must not bring one back.
func TestWhatIsForgottenStaysSoUntilTheNextWrite(t *testing.T) {
	r := newRig(t, store.Options{})
	for i := range 4 {
		r.hold(link(i), store.Up, time.Hour)
	}
	const spendsTheWrites = 40
	for range spendsTheWrites {
		r.commit(store.Change{Sync: true})
	}
	written := r.image()
	r.commit(store.Change{Renames: []store.Rename{{From: link(2), To: link(4)}}, Forget: []store.Subject{link(0), link(1)}})
	r.hold(link(0), store.Up, time.Second)
	same(t, "the file", r.image(), written)

	up := map[store.Subject]time.Duration{}
	for subject, totals := range r.history().Totals {
		up[subject] = totals.Up
	}
	same(t, "up time", up, map[store.Subject]time.Duration{
		link(0): time.Second,
		link(3): time.Hour + time.Second,
		link(4): 2*time.Hour + time.Second,
	})
}

// Each case is three runs of an hour, and gives the wall clock at the start and end of each.
func TestAWrongClockAddsNoTime(t *testing.T) {
	unset, future, past := time.Unix(0, 0).UTC(), epoch.AddDate(20, 0, 0), epoch.AddDate(-1, 0, 0)
	right := func(n int) [2]time.Time { return [2]time.Time{hour(n), hour(n + 1)} }
	wrong := func(at time.Time) [2]time.Time { return [2]time.Time{at, at.Add(time.Hour)} }
	for name, test := range map[string]struct {
		clocks [3][2]time.Time
		starts [3]time.Time
	}{
		"right":            {[3][2]time.Time{right(0), right(5), right(9)}, [3]time.Time{hour(0), hour(5), hour(9)}},
		"set after boot":   {[3][2]time.Time{right(0), {unset, hour(6)}, {unset, hour(10)}}, [3]time.Time{hour(0), hour(5), hour(9)}},
		"set back":         {[3][2]time.Time{right(0), {future, hour(6)}, right(9)}, [3]time.Time{hour(0), hour(5), hour(9)}},
		"never set":        {[3][2]time.Time{right(0), wrong(unset), right(9)}, [3]time.Time{hour(0), hour(1), hour(9)}},
		"jumps forward":    {[3][2]time.Time{right(0), {hour(5), future}, right(9)}, [3]time.Time{hour(0), hour(1), hour(9)}},
		"jumps back":       {[3][2]time.Time{right(0), {hour(5), past}, right(9)}, [3]time.Time{hour(0), hour(1), hour(9)}},
		"stale at boot":    {[3][2]time.Time{right(0), right(5), right(2)}, [3]time.Time{hour(0), hour(5), hour(6)}},
		"not set yet":      {[3][2]time.Time{right(0), right(5), wrong(unset)}, [3]time.Time{hour(0), hour(5), hour(6)}},
		"not set at first": {[3][2]time.Time{wrong(unset), wrong(unset), right(9)}, [3]time.Time{hour(7), hour(8), hour(9)}},
		"always unset":     {[3][2]time.Time{wrong(unset), wrong(unset), wrong(unset)}, [3]time.Time{unset.Add(-2 * time.Hour), unset.Add(-time.Hour), unset}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, store.Options{})
			for _, clock := range test.clocks {
				r.restart(0)
				r.now.Wall = clock[0]
				r.hold(link(0), store.Down, 30*time.Minute)
				r.now.Wall = clock[1].Add(-30 * time.Minute)
				r.hold(link(0), store.Up, 30*time.Minute)
			}
			totals, spans := r.history().Totals[link(0)], r.spans()
			same(t, "up and down", [2]time.Duration{totals.Up, totals.Down}, [2]time.Duration{90 * time.Minute, 90 * time.Minute})
			same(t, "starts", [3]time.Time{spans[0].Start, spans[2].Start, spans[4].Start}, test.starts)
		})
	}
}
