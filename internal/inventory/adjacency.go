package inventory

import (
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// An Adjacency is a row of a table that has said that two devices hear each other. It is
// remembered when the row goes, since that is how most tables tell of a failure.
//
// It is not a link. It may run over one link, over a chain of them, or over none that
// is known, and only in that last case does it make one. Only the inventory changes it.
type Adjacency struct {
	Source *observe.Kind
	// Reporter is the device whose table last listed it.
	Reporter *Device
	// Ends[1] has no Device if the row speaks for whatever leaves by the port of Ends[0].
	Ends [2]AdjacencyEnd
	// Relayed says that the table is no end's own, but describes a whole network.
	Relayed bool

	// State is the table's last word, and Live says that it gave it at the last poll.
	State observe.State
	Live  bool
	// Since is when the poll began that first gave the State, and Heard the last.
	Since, Heard time.Duration
	// Lag is how long the source may take to notice a change.
	Lag    time.Duration
	Signal *float64

	Route Route

	// optional is as in its last row.
	optional bool
	// found is when it was first listed.
	found time.Duration
	// listed says that the latest batch has it, and portInDoubt is from that row.
	listed, portInDoubt bool
	// unconfirmed is when its row was first missed in a way that has to be confirmed, or never.
	unconfirmed time.Duration
}

// An AdjacencyEnd is one side of an adjacency.
type AdjacencyEnd struct {
	Attachment
	// Clue is how the table tells this port from the device's others, if it does not name it.
	Clue string
	// Beyond says that a link has been seen on this port while the adjacency was known.
	// The neighbour is then at that link's far end, or beyond it.
	Beyond bool
}

// never is earlier than any poll.
const never = time.Duration(-1 << 62)

// Direct reports whether the adjacency speaks for each link of its route by itself.
func (a *Adjacency) Direct() bool { return a.Ends[1].Device == nil || a.Route.single() }

// AtOwnEnd reports whether the adjacency is what a link's own end says of it.
func (a *Adjacency) AtOwnEnd() bool { return a.Direct() && !a.Relayed }

func (a *Adjacency) touches(d *Device) bool { return a.Ends[0].Device == d || a.Ends[1].Device == d }

// makesLinks reports whether the adjacency is evidence of a link where none is known.
func (a *Adjacency) makesLinks() bool { return !a.Source.KnownLinksOnly && a.Ends[1].Device != nil }

// Adjacencies returns those whose first end is at the device. The caller must not change the list.
func (d *Device) Adjacencies() []*Adjacency { return d.adjacencies }

// Reported returns the adjacencies that the device's tables speak of. The caller must not change the list.
func (d *Device) Reported() []*Adjacency { return d.reported }
