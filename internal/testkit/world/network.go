package world

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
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
	// Radio is a radio hop, across which a port does not see the far router's power. Faded passes nothing, with both ports up.
	Radio, Faded bool

	// worked is when it last carried traffic, and since when it has been doing so.
	worked, since time.Duration
	working       bool
	// hadNoCarrier says that some port has been down since it last worked, which ends an adjacency at once.
	hadNoCarrier bool
}

// A Port is one end of a cable.
type Port struct {
	Router *Router
	Name   string
	Shut   bool
	// Broken is down at this end alone, as behind a media converter.
	Broken bool

	changes []change
	// reported is the change that the last answer reported, or -1.
	reported int
}

type change struct {
	at    time.Duration
	state observe.State
}

// ID returns the daemon's id for the cable.
func (c *Cable) ID() string {
	a, b := c.Ends[0], c.Ends[1]
	if a.Router.Name > b.Router.Name {
		a, b = b, a
	}
	return a.Router.Name + ":" + a.Name + "--" + b.Router.Name + ":" + b.Name
}

// Works reports whether the cable carries traffic.
func (c *Cable) Works() bool { return !c.Faded && c.state(0) == observe.Up && c.state(1) == observe.Up }

func (c *Cable) watched() bool { return !c.Ends[0].Router.Unpolled || !c.Ends[1].Router.Unpolled }

func (c *Cable) reaches(r *Router) bool { return c.Ends[0].Router == r || c.Ends[1].Router == r }

func (c *Cable) state(side int) observe.State {
	near, far := c.Ends[side], c.Ends[1-side]
	switch {
	case near.Shut:
		return observe.Shut
	case c.Cut || near.Broken || far.Shut || near.Router.Off || (far.Router.Off && !c.Radio):
		return observe.Down
	}
	return observe.Up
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

// ID returns the daemon's id for the cable given as "a-b".
func (w *World) ID(pair string) string { return w.Cable(pair).ID() }

func (w *World) plug(pair string) {
	a, b, radio := strings.Cut(pair, "~")
	if !radio {
		a, b, _ = strings.Cut(pair, "-")
	}
	suffix := ""
	if slices.ContainsFunc(w.Cables, func(c *Cable) bool {
		x, y := c.Ends[0].Router.Name, c.Ends[1].Router.Name
		return (x == a && y == b) || (x == b && y == a)
	}) {
		suffix = fmt.Sprint(".", len(w.Cables))
	}
	w.Cables = append(w.Cables, &Cable{Radio: radio, working: true, since: model.Never, Ends: [2]*Port{
		{Router: w.Router(a), Name: "to-" + b + suffix, reported: -1},
		{Router: w.Router(b), Name: "to-" + a + suffix, reported: -1},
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
		w.Cable(pair).Faded = false
	}
}

// Fade has cables pass nothing, while their ports stay up.
func (w *World) Fade(pairs ...string) {
	for _, pair := range pairs {
		w.Cable(pair).Faded = true
	}
}

// PowerOn brings a router back with its uptime reset.
func (w *World) PowerOn(r *Router) {
	r.Off = false
	r.booted = w.now
	r.restarted = true
}

// Reach returns the routers that working cables, other than without, join to from.
func (w *World) Reach(from *Router, without *Cable) map[string]bool {
	reached := map[string]bool{from.Name: true}
	for grown := true; grown; {
		grown = false
		for _, c := range w.Cables {
			a, b := c.Ends[0].Router.Name, c.Ends[1].Router.Name
			if c != without && w.carries(c) && reached[a] != reached[b] {
				reached[a] = true
				reached[b] = true
				grown = true
			}
		}
	}
	return reached
}
