// Package source holds the ways of knowing about links, a file each.
//
// A source says what it saw, in the words of package observe, and concludes
// nothing. It has one of two shapes. A table is read from each device at each
// poll, and can say whether links work. A finder works out which links exist from
// what all the devices said at discovery, or from the configuration.
//
// To add a source, write its file and add it to [All].
package source

import (
	"context"
	"slices"

	"github.com/reliad/reliad/internal/observe"
)

// All returns the daemon's sources.
func All() []Source {
	return []Source{
		port,
		config,
		pairing,
		lldp,
		cdp,
		ospf,
		newOSPFDatabase(),
		ospfv3,
		isis,
		bgp,
		bfd,
		radio,
		stp,
		lacp,
	}
}

// A Source is one way of knowing about links. Either Read or Find is set.
type Source struct {
	Kind *observe.Kind

	// Read returns the rows of one device's table. It is called at each poll that the
	// device answers, and for many devices at once. The caller takes the rows over.
	//
	// A row names a device by its clues and leaves Device empty. A Near with no clue
	// is the device that was asked.
	//
	// If the device lacks the table, Read returns [ErrNoTable]. With any other error
	// it returns the rows that it has, which make a batch that is not complete.
	Read func(ctx context.Context, device *Device) ([]observe.Observation, error)

	// Presence holds the OIDs of subtrees. A discovery looks into them all with one
	// request, and Read is called only for a device that has had something in one of
	// them. [Device.Has] tells which. With no Presence, every device is tried.
	Presence []string
	// RouterIDs holds the OIDs of scalars, without their ".0", that give the device's own id.
	RouterIDs []string

	// Find returns the links that the source can see in a network. It is called for
	// each survey, and must not change its argument.
	Find func(network *Network) Findings
}

// Kinds returns the kind of each source.
func Kinds(sources []Source) []*observe.Kind {
	kinds := make([]*observe.Kind, len(sources))
	for i, s := range sources {
		kinds[i] = s.Kind
	}
	return kinds
}

// Select returns the sources that have one of the labels, or all if labels is nil.
// Those that are declared or derived are always kept.
func Select(sources []Source, labels []string) []Source {
	if labels == nil {
		return sources
	}
	var selected []Source
	for _, s := range sources {
		if s.Kind.Declared || s.Kind.Derived || slices.Contains(labels, s.Kind.Label()) {
			selected = append(selected, s)
		}
	}
	return selected
}

// Labels returns what users call the sources, each name once.
func Labels(sources []Source) []string {
	var labels []string
	for _, s := range sources {
		if !s.Kind.Derived && !slices.Contains(labels, s.Kind.Label()) {
			labels = append(labels, s.Kind.Label())
		}
	}
	return labels
}
