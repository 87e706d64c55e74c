package world

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/monitor"
)

// A Router is a simulated device.
type Router struct {
	Name string
	// Off is without power. Mute has working ports and an agent that does not answer.
	Off, Mute bool
	// Unpolled is known only from its neighbours.
	Unpolled bool
	// Cache is how old the port states that it reports are.
	Cache time.Duration

	booted    time.Duration
	restarted bool
}

// A Cable joins port to-B of A to port to-A of B. Parallel ones are numbered.
type Cable struct {
	Ends [2]*Port
	Cut  bool
}

// A Port is one end of a cable.
type Port struct {
	Router *Router
	Name   string
	Shut   bool
	// Broken is down at this end alone, as behind a media converter.
	Broken bool

	changes []change
	// told is the change that the last answer reported, or -1.
	told int
}

type change struct {
	at    time.Duration
	state collector.PortState
}

// ID returns the monitor's id for the cable.
func (c *Cable) ID() string {
	a, b := c.Ends[0], c.Ends[1]
	if a.Router.Name > b.Router.Name {
		a, b = b, a
	}
	return a.Router.Name + ":" + a.Name + "--" + b.Router.Name + ":" + b.Name
}

// Works reports whether the cable carries traffic.
func (c *Cable) Works() bool { return c.state(0) == collector.Up && c.state(1) == collector.Up }

func (c *Cable) watched() bool { return !c.Ends[0].Router.Unpolled || !c.Ends[1].Router.Unpolled }

func (c *Cable) reaches(r *Router) bool { return c.Ends[0].Router == r || c.Ends[1].Router == r }

func (c *Cable) state(side int) collector.PortState {
	near, far := c.Ends[side], c.Ends[1-side]
	switch {
	case near.Shut:
		return collector.Shut
	case c.Cut || near.Broken || far.Shut || near.Router.Off || far.Router.Off:
		return collector.Down
	}
	return collector.Up
}

// Router returns the router of that name, and adds it if it is new.
func (w *World) Router(name string) *Router {
	if i := slices.IndexFunc(w.Routers, func(r *Router) bool { return r.Name == name }); i >= 0 {
		return w.Routers[i]
	}
	r := &Router{Name: name, booted: w.now - 1000*time.Hour}
	w.Routers = append(w.Routers, r)
	return r
}

// Cable returns the first cable given as "a-b".
func (w *World) Cable(pair string) *Cable {
	for _, c := range w.Cables {
		if c.Ends[0].Router.Name+"-"+c.Ends[1].Router.Name == pair {
			return c
		}
	}
	panic("no cable " + pair)
}

// ID returns the monitor's id for the cable given as "a-b".
func (w *World) ID(pair string) string { return w.Cable(pair).ID() }

func (w *World) plug(pair string) {
	a, b, _ := strings.Cut(pair, "-")
	suffix := ""
	if slices.ContainsFunc(w.Cables, func(c *Cable) bool {
		x, y := c.Ends[0].Router.Name, c.Ends[1].Router.Name
		return x == a && y == b || x == b && y == a
	}) {
		suffix = fmt.Sprint(".", len(w.Cables))
	}
	w.Cables = append(w.Cables, &Cable{Ends: [2]*Port{
		{Router: w.Router(a), Name: "to-" + b + suffix, told: -1},
		{Router: w.Router(b), Name: "to-" + a + suffix, told: -1},
	}})
}

// Cut cuts cables, all at one moment.
func (w *World) Cut(pairs ...string) {
	for _, pair := range pairs {
		w.Cable(pair).Cut = true
	}
}

// Mend mends cables, all at one moment.
func (w *World) Mend(pairs ...string) {
	for _, pair := range pairs {
		w.Cable(pair).Cut = false
	}
}

// PowerOn brings a router back with its uptime reset.
func (w *World) PowerOn(r *Router) { r.Off, r.booted, r.restarted = false, w.now, true }

// Reach returns the routers that working cables, other than without, join to from.
func (w *World) Reach(from *Router, without *Cable) map[string]bool {
	reached := map[string]bool{from.Name: true}
	for grown := true; grown; {
		grown = false
		for _, c := range w.Cables {
			a, b := c.Ends[0].Router.Name, c.Ends[1].Router.Name
			if c != without && c.Works() && reached[a] != reached[b] {
				reached[a], reached[b], grown = true, true, true
			}
		}
	}
	return reached
}

// observe lets the ports notice what the test has done to the network.
func (w *World) observe() {
	for _, c := range w.Cables {
		for side, p := range c.Ends {
			if state := c.state(side); len(p.changes) == 0 || p.changes[len(p.changes)-1].state != state {
				p.changes = append(p.changes, change{w.now, state})
			}
		}
	}
	w.inReach = nil
	if w.Vantage != nil {
		w.inReach = w.Reach(w.Vantage, nil)
	}
}

var errTimeout = errors.New("no answer")

// status returns what a router would answer now.
func (w *World) status(r *Router) (collector.Status, error) {
	if r.Off || r.Mute || w.inReach != nil && !w.inReach[r.Name] {
		return collector.Status{}, errTimeout
	}
	status := collector.Status{Uptime: w.now - r.booted, Restarted: r.restarted && w.spoken[r]}
	for _, c := range w.Cables {
		for _, p := range c.Ends {
			if p.Router != r {
				continue
			}
			latest := len(p.changes) - 1
			for latest > 0 && p.changes[latest].at > w.now-r.Cache {
				latest--
			}
			state := p.changes[latest].state
			flapped := w.spoken[r] && !r.restarted && p.told >= 0 && latest != p.told && p.changes[p.told].state == state
			status.Ports, p.told = append(status.Ports, collector.PortStatus{Name: p.Name, State: state, Flapped: flapped}), latest
		}
	}
	r.restarted, w.spoken[r] = false, true
	return status, nil
}

// survey lists the routers, and the cables that LLDP would now show.
func (w *World) survey() *monitor.SeenSurvey {
	s := &monitor.SeenSurvey{}
	for _, r := range w.Routers {
		if !r.Unpolled || slices.ContainsFunc(w.Cables, func(c *Cable) bool { return c.watched() && c.reaches(r) }) {
			s.Nodes = append(s.Nodes, monitor.SeenNode{ID: r.Name, Name: r.Name, Polled: !r.Unpolled, Configured: !r.Unpolled})
			s.Identities = append(s.Identities, monitor.SeenIdentity{ID: r.Name, Name: r.Name, Hardware: []string{"chassis-" + r.Name}})
		}
	}
	end := func(p *Port) monitor.SeenEnd {
		return monitor.SeenEnd{Node: p.Router.Name, Port: p.Name, Hearsay: p.Router.Unpolled}
	}
	for _, c := range w.Cables {
		if c.Works() && c.watched() {
			s.Links = append(s.Links, monitor.SeenLink{A: end(c.Ends[0]), B: end(c.Ends[1])})
		}
	}
	return s
}
