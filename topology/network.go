// Package topology describes a network as an undirected multigraph whose nodes
// and links have stable ids, and splits it into blocks.
package topology

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// A Network is an undirected multigraph. Loops, parallel links and separate
// pieces are all valid.
type Network struct {
	Nodes []Node
	Links []Link
	Risks []Risk
}

// A Node is a site, with the router that serves it.
type Node struct {
	// ID is unique among the nodes.
	ID string
	// Label is a name for people. It may be empty or repeated.
	Label string
	// Reliability is the router's own. Left unstated, the router never fails.
	Reliability Reliability
	// Junction marks a meeting point of links that is not itself a site, such
	// as a shared segment. Nobody is cut off when it is.
	Junction bool
	// Position is nil where it is not known.
	Position *Position
}

// Name returns the node's label, or its id if it has none.
func (n Node) Name() string {
	if n.Label != "" {
		return n.Label
	}
	return n.ID
}

// A Position places a node on a map. X grows eastwards and Y northwards.
type Position struct {
	X, Y float64
	// Geographic says that X is a longitude and Y a latitude, in degrees.
	Geographic bool
}

// A Link joins two nodes.
type Link struct {
	// ID is unique among the links.
	ID string
	// A and B index Network.Nodes.
	A, B int
	// APort and BPort name the ports at the two ends, where they are known.
	APort, BPort string
	Reliability  Reliability
	// Risks index Network.Risks. The link works only while none of them is down.
	Risks []int
	// Traits is nil for a link that has the default ones.
	Traits *Traits
}

// A Risk is something that takes several links down at once: a duct, a mast.
type Risk struct {
	ID          string
	Reliability Reliability
}

// Reliability says how much of the time something works. The zero value means
// that nothing has been stated.
type Reliability struct {
	// Up and Down add to 1. Both are kept because 1-x loses the digits of
	// whichever is tiny.
	Up, Down float64
	// FailureRate is in failures per second of working time; 0 if unknown.
	FailureRate float64
}

// Unavailability returns the reliability of something that is down a share q of the time.
func Unavailability(q float64) Reliability { return Reliability{Up: 1 - q, Down: q} }

// Availability returns the reliability of something that is up a share p of the time.
func Availability(p float64) Reliability { return Reliability{Up: p, Down: 1 - p} }

// MeanTimes returns the reliability of something that works for mtbf seconds
// and is then repaired in mttr seconds, on average.
func MeanTimes(mtbf, mttr float64) Reliability {
	return Reliability{Up: mtbf / (mtbf + mttr), Down: mttr / (mtbf + mttr), FailureRate: 1 / mtbf}
}

// Stated reports whether r holds a probability.
func (r Reliability) Stated() bool { return r.Up != 0 || r.Down != 0 }

// Validate reports why r is not a probability, if it is not. Unstated is an error.
func (r Reliability) Validate() error {
	const rounding = 1e-9
	switch {
	case !r.Stated():
		return errors.New("no unavailability is stated")
	case !(r.Up >= 0 && r.Down >= 0 && math.Abs(r.Up+r.Down-1) <= rounding):
		return fmt.Errorf("availability %v and unavailability %v must lie between 0 and 1 and add to 1", r.Up, r.Down)
	case !(r.FailureRate >= 0) || math.IsInf(r.FailureRate, 0):
		return fmt.Errorf("failure rate %v must be finite and not negative", r.FailureRate)
	}
	return nil
}

// Year is the year in "downtime a year" and "outages a year": 365.25 days.
const Year = 8766 * time.Hour
