package world

import (
	"errors"
	"slices"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
)

var errTimeout = errors.New("no answer")

// noticeChanges lets the ports notice what the test has done to the network.
func (w *World) noticeChanges() {
	for _, c := range w.Cables {
		c.noticeChange(w.now)
		for side, p := range c.Ends {
			state := c.state(side)
			if len(p.changes) == 0 || p.changes[len(p.changes)-1].state != state {
				p.changes = append(p.changes, change{w.now, state})
			}
		}
	}
	w.findReach()
}

func (w *World) findReach() {
	w.inReach = nil
	if w.Vantage != nil {
		w.inReach = w.Reach(w.Vantage, nil)
	}
}

// answer returns what a poll of a router would bring now, without its times.
func (w *World) answer(r *Router) *observe.Reading {
	if w.Routed {
		w.findReach() // adjacencies form as time passes
	}
	outOfReach := w.inReach != nil && !w.inReach[r.Name]
	if r.Off || r.Mute || outOfReach {
		return &observe.Reading{Device: r.Name, Err: errTimeout}
	}
	ports := observe.Batch{Kind: source.PortKind, Complete: true}
	for _, c := range w.Cables {
		for _, p := range c.Ends {
			if p.Router == r {
				ports.Seen = append(ports.Seen, w.readPort(p))
			}
		}
	}
	reading := &observe.Reading{
		Device:    r.Name,
		Uptime:    w.now - r.booted,
		Restarted: r.restarted && w.spoken[r],
		Batches:   []observe.Batch{ports},
	}
	if w.Routed {
		reading.Batches = append(reading.Batches, w.neighbors(r))
	}
	r.restarted = false
	w.spoken[r] = true
	return reading
}

// readPort returns a port's state as its agent's cache has it.
func (w *World) readPort(p *Port) observe.Observation {
	r := p.Router
	latest := len(p.changes) - 1
	for latest > 0 && p.changes[latest].at > w.now-r.Cache {
		latest--
	}
	seen := observe.Observation{Near: observe.Endpoint{Port: p.Name}, State: p.changes[latest].state}
	hasLastPoll := w.spoken[r] && !r.restarted && p.reported >= 0
	seen.Flapped = hasLastPoll && latest != p.reported && p.changes[p.reported].state == seen.State
	p.reported = latest
	return seen
}

// survey lists the routers, and the cables that LLDP would now show.
func (w *World) survey() *observe.Survey {
	s := &observe.Survey{}
	for _, r := range w.Routers {
		isNeighbor := slices.ContainsFunc(w.Cables, func(c *Cable) bool { return c.watched() && c.reaches(r) })
		if r.Unpolled && !isNeighbor {
			continue
		}
		s.Devices = append(s.Devices, observe.Device{ID: r.Name, Name: r.Name, Polled: !r.Unpolled, Configured: !r.Unpolled})
		s.Identities = append(s.Identities, observe.Identity{ID: r.Name, Hardware: []string{"chassis-" + r.Name}})
	}
	neighbors := observe.Batch{Kind: source.PairingKind, Complete: true}
	for _, c := range w.Cables {
		if c.Works() && c.watched() {
			neighbors.Seen = append(neighbors.Seen, observe.Observation{Near: c.Ends[0].endpoint(), Far: c.Ends[1].endpoint()})
		}
	}
	s.Batches = []observe.Batch{neighbors}
	return s
}

func (p *Port) endpoint() observe.Endpoint {
	return observe.Endpoint{Device: p.Router.Name, Port: p.Name, Unverified: p.Router.Unpolled}
}
