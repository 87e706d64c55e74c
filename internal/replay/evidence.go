package replay

import (
	"errors"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/linkstate"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// Evidence returns what the daemon would have gathered of a link, had it seen each
// change of the period as it happened. A halfLife of 0 is the default one.
//
// A link that only its port speaks of is judged by itself, so each has a monitor of its
// own. The cost is then in proportion to the spans, however many links a device has.
func Evidence(timeline forecast.Timeline, period forecast.Period, halfLife time.Duration) estimator.Evidence {
	since := period.Since.UnixMilli()
	until := period.Until.UnixMilli()
	p := newPlayer(period.Since, halfLife)
	known := since
	for _, span := range timeline {
		start := max(span.Start, since)
		end := min(span.End, until)
		if end < start || (end == start && span.End > span.Start) {
			continue // it lies outside the period
		}
		if start > known {
			p.report(known-since, store.Unknown)
		}
		p.report(start-since, span.State)
		p.report(end-since, span.State)
		known = end
	}
	return p.monitor.View().Links[0].Evidence
}

// The sources that a player stands in for: one lists the link, and one gives its port's state.
var (
	listing = &observe.Kind{Name: "log", Layer: observe.NeighborLayer, Declared: true}
	ports   = &observe.Kind{Name: "port", Layer: observe.PortLayer}
)

var errUnwatched = errors.New("the log says nothing of this time")

var portStates = [...]observe.State{store.Up: observe.Up, store.Down: observe.Down, store.Maintenance: observe.Shut}

// A player is the device at one end of a monitor's only link.
type player struct {
	monitor *monitor.Monitor
	journal journal.Journal
	began   time.Time
	reading observe.Reading
}

func newPlayer(began time.Time, halfLife time.Duration) *player {
	near := observe.Endpoint{Device: "near", Port: "port"}
	far := observe.Endpoint{Device: "far", Port: "port"}
	p := &player{began: began}
	p.reading = observe.Reading{
		Device:  near.Device,
		Batches: []observe.Batch{{Kind: ports, Complete: true, Seen: []observe.Observation{{Near: near}}}},
	}
	settings := monitor.Settings{
		Timing:  linkstate.Timing{HalfLife: halfLife, Continuous: true},
		Sources: []*observe.Kind{listing, ports},
	}
	p.monitor = monitor.New(settings, store.Instant{Wall: began}, &p.journal)
	p.monitor.Survey(&observe.Survey{
		Devices: []observe.Device{{ID: near.Device, Polled: true}, {ID: far.Device}},
		Batches: []observe.Batch{{Kind: listing, Complete: true, Seen: []observe.Observation{{Near: near, Far: far}}}},
	})
	return p
}

// report tells the monitor of the link's state, some milliseconds after the beginning.
func (p *player) report(milliseconds int64, state store.State) {
	elapsed := time.Duration(milliseconds) * time.Millisecond
	now := store.Instant{Wall: p.began.Add(elapsed), Mono: elapsed}
	p.reading.Began = elapsed
	p.reading.Ended = elapsed
	p.reading.Err = errUnwatched
	if state != store.Unknown && int(state) < len(portStates) {
		p.reading.Err = nil
		p.reading.Batches[0].Seen[0].State = portStates[state]
	}
	p.monitor.Advance(now)
	p.monitor.Read(&p.reading)
	p.journal.Take(now) // nothing is stored or logged
}
