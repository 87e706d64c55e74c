package world

import (
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// The routing protocol misses a neighbour after DeadTime, and finds one after FormTime.
const (
	DeadTime = 40 * time.Second
	FormTime = 5 * time.Second
)

// routing is the source of a world that is Routed.
var routing = &observe.Kind{Name: "ospf", Loss: "OSPF lost its neighbour", Layer: observe.RoutingLayer, Lag: DeadTime, AbsentIsDown: true}

// noticeChange keeps the times from which the cable's adjacency follows.
func (c *Cable) noticeChange(now time.Duration) {
	switch {
	case c.Works() == c.working:
	case c.working:
		c.worked = now
	case now-c.worked >= DeadTime || c.hadNoCarrier:
		c.since = now
	}
	c.working = c.Works()
	c.hadNoCarrier = !c.working && (c.hadNoCarrier || c.state(0) != observe.Up || c.state(1) != observe.Up)
}

// carries reports whether a cable works, and in a routed world has its adjacency too.
func (w *World) carries(c *Cable) bool {
	return c.Works() && (!w.Routed || (c.working && c.adjacent(0, w.now)))
}

// adjacent reports whether one end of a cable lists the other as its neighbour.
func (c *Cable) adjacent(side int, now time.Duration) bool {
	if c.working {
		return now-c.since >= FormTime
	}
	hadFormed := c.worked-c.since >= FormTime
	return hadFormed && c.state(side) == observe.Up && now-c.worked < DeadTime-time.Duration(side)*DeadTime/5
}

// neighbors returns a router's table of them.
func (w *World) neighbors(r *Router) observe.Batch {
	batch := observe.Batch{Kind: routing, Complete: true}
	for _, c := range w.Cables {
		for side, p := range c.Ends {
			if p.Router == r && c.adjacent(side, w.now) {
				batch.Seen = append(batch.Seen, observe.Observation{Near: p.endpoint(), Far: c.Ends[1-side].endpoint(), State: observe.Up})
			}
		}
	}
	return batch
}
