package model

import (
	"strings"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/ident"
)

// A Node is a device and its site, or a shared segment.
type Node struct {
	ID string
	// Name is what the device calls itself, if that is known.
	Name    string
	Address string
	// Hardware holds the chassis ids and MACs that it goes by.
	Hardware []string
	// Junction marks a shared segment, which is not a site.
	Polled, Junction, Gateway bool

	State DeviceState
	// Error says why the last poll failed.
	Error string
	Site  SiteState
	// Outdated says that it still claims a link which its neighbour has withdrawn, as a dead router does.
	Outdated bool
	// Vanished says that a feed used to list it, and that none has it online now.
	Vanished bool
	// Returning says that a site which is still shown as cut off has a path again, and has yet to be heard.
	Returning bool
	// Planned says that maintenance is declared on it. Until is when that ends, and is only ever shown.
	Planned bool
	Until   time.Time

	// Prior and Evidence are its router's.
	Prior    estimator.Prior
	Evidence estimator.Evidence
	// Experience is what another daemon has learnt of the site for the forecast, or nil.
	Experience *forecast.Experience

	// Region is the other daemon whose word State is, if it is another's. Then
	// CalledUp is filled in, and otherwise Polls is.
	Region   string
	Polls    Polls
	CalledUp Period
}

// Polls says when this daemon's polls of a device began.
type Polls struct {
	// Answered and Missed are the last of each outcome.
	Answered, Missed time.Duration
	// FirstMissed is the first of those now being missed in a row.
	FirstMissed time.Duration
}

// NoPolls returns the Polls of a device that has never been asked.
func NoPolls() Polls { return Polls{Answered: Never, Missed: Never, FirstMissed: Never} }

// A Period is the latest stretch of time in which a region's reports called a device up.
type Period struct {
	// From is Never if there was none, and Until is NoDeadline while it lasts.
	From, Until time.Duration
}

// Answering reports whether the device answered its last poll.
func (n *Node) Answering() bool {
	if n.Region != "" {
		return n.Polled && n.State == DeviceUp
	}
	return n.Polled && n.Polls.Answered > n.Polls.Missed
}

// Missing reports whether the device is known to have missed its last poll.
func (n *Node) Missing() bool {
	if n.Region != "" {
		return n.Polled && n.State == DeviceSilent
	}
	return n.Polled && n.Polls.Missed > n.Polls.Answered
}

// EverAnswered reports whether the device is known to have answered since this daemon started.
func (n *Node) EverAnswered() bool {
	if n.Region != "" {
		return n.CalledUp.From > Never
	}
	return n.Polls.Answered > Never
}

// Posterior returns the estimate of the node's router.
func (n *Node) Posterior() estimator.Posterior { return n.Prior.Update(n.Evidence) }

// Label returns the name of a node that is not polled, if its id does not show it. A feed's ids are often MACs.
func (n *Node) Label() string {
	if n.Polled || n.Name == "" || strings.Contains(strings.ToLower(n.ID), strings.ToLower(ident.Short(n.Name))) {
		return ""
	}
	return n.Name
}
