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

	"github.com/reliad/reliad/internal/observe"
)

// All returns the daemon's sources.
func All() []Source {
	return []Source{
		port,
		config,
		lldp,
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
