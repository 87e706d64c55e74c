package linkstate

import (
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

var (
	port     = &observe.Kind{Name: "port", Layer: observe.PortLayer}
	neighbor = &observe.Kind{Name: "neighbor", Layer: observe.NeighborLayer}
	advisory = &observe.Kind{Name: "advisory", Layer: observe.NeighborLayer, Advisory: true}
	database = &observe.Kind{Name: "database", Protocol: "routing", Layer: observe.RoutingLayer}
	routing  = &observe.Kind{Name: "routing", Layer: observe.RoutingLayer}
)

func says(source *observe.Kind, side int, state observe.State) Report {
	return Report{Source: source, Side: side, State: state, Live: true, Heard: time.Minute}
}

// said is the last word of a source that has fallen silent.
func said(source *observe.Kind, side int, state observe.State) Report {
	return Report{Source: source, Side: side, State: state, Heard: time.Second, Missed: time.Minute}
}

// cameUp is a source that began to say Up between the last word and the last missed poll of said.
func cameUp(source *observe.Kind, side int) Report {
	r := says(source, side, observe.Up)
	r.UpSince = 30 * time.Second
	r.Since = r.UpSince
	return r
}

func retired(r Report) Report {
	r.Retired = true
	return r
}

func TestDecide(t *testing.T) {
	const (
		up   = observe.Up
		down = observe.Down
		shut = observe.Shut
	)
	tests := []struct {
		name    string
		reports []Report
		want    Verdict
	}{
		{"nothing was ever heard", nil, Verdict{}},
		{"both ports are up", []Report{says(port, 0, up), says(port, 1, up)}, Verdict{State: up}},
		{"one port is up and the other is silent", []Report{says(port, 0, up), said(port, 1, up)}, Verdict{State: up}},
		{"both ends are silent", []Report{said(port, 0, up), said(port, 1, down)}, Verdict{}},
		{"both ports are down", []Report{says(port, 0, down), says(port, 1, down)}, Verdict{State: down, Reason: port}},
		{
			"one port is down",
			[]Report{says(port, 0, up), says(port, 1, down)},
			Verdict{State: down, Reason: port, Disputed: true},
		},
		{
			"a shut port explains the far end's failure",
			[]Report{says(port, 0, down), says(port, 1, shut)},
			Verdict{State: shut, Reason: port, Shut: [2]bool{false, true}},
		},
		{
			"a port stays shut while its device is silent",
			[]Report{said(port, 0, shut), says(port, 1, down)},
			Verdict{State: shut, Reason: port, Shut: [2]bool{true, false}},
		},
		{
			"a routing neighbour was stopped on purpose",
			[]Report{says(port, 0, up), says(routing, 0, shut), says(routing, 1, down)},
			Verdict{State: shut, Reason: routing, Shut: [2]bool{true, false}},
		},
		{
			"ports that are up cannot outvote a lost neighbour",
			[]Report{says(port, 0, up), says(port, 1, up), says(routing, 0, down)},
			Verdict{State: down, Reason: routing},
		},
		{
			"a neighbour is lost in one direction",
			[]Report{says(port, 0, up), says(routing, 0, up), says(routing, 1, down)},
			Verdict{State: down, Reason: routing, Disputed: true},
		},
		{
			"the lowest layer is the reason",
			[]Report{says(routing, 0, down), says(neighbor, 0, down), says(port, 0, up)},
			Verdict{State: down, Reason: neighbor},
		},
		{"a table that has gone is no evidence", []Report{says(port, 0, up), said(routing, 0, up)}, Verdict{State: up}},
		{"a lost poll does not mend a fault at one end", []Report{says(port, 0, up), said(port, 1, down)}, Verdict{}},
		{"a port that has come up outdates the far end's bad news", []Report{cameUp(port, 0), said(port, 1, down)}, Verdict{State: up}},
		{"a port cannot outdate a lost neighbour", []Report{cameUp(port, 0), said(routing, 1, down)}, Verdict{}},
		{"an advisory source counts by itself", []Report{says(port, 0, up), says(advisory, 0, down)}, Verdict{State: down, Reason: advisory}},
		{"another table outvotes it", []Report{says(advisory, 0, down), says(routing, 1, up)}, Verdict{State: up}},
		{
			"a database may be first with a loss",
			[]Report{says(routing, 0, up), says(database, Elsewhere, down)},
			Verdict{State: down, Reason: database, Disputed: true},
		},
		{"an end may be first with the repair", []Report{cameUp(routing, 0), says(database, Elsewhere, down)}, Verdict{State: up}},
		{"an end that is no longer polled has no say", []Report{says(port, 0, up), retired(said(port, 1, down))}, Verdict{State: up}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			for range 2 {
				if got := Decide(test.reports); got != test.want {
					t.Errorf("got %+v, want %+v", got, test.want)
				}
				slices.Reverse(test.reports)
			}
		})
	}
}
