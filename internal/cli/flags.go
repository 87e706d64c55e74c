package cli

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// typedFlag is a flag whose value has its own way of being read and written.
type typedFlag[T comparable] struct {
	value  *T
	name   string
	parse  func(string) (T, error)
	format func(T) string
}

func (f typedFlag[T]) Type() string { return f.name }

func (f typedFlag[T]) String() string {
	if *f.value == *new(T) {
		return "" // so that the help shows no default
	}
	return f.format(*f.value)
}

func (f typedFlag[T]) Set(s string) (err error) {
	*f.value, err = f.parse(s)
	return err
}

// durationFlag takes 90s, 4h, 30d or 2y.
func durationFlag(d *time.Duration) pflag.Value {
	return typedFlag[time.Duration]{d, "duration", text.ParseDuration, text.Duration}
}

// bytesFlag takes 512KB, 128MB or 1GB.
func bytesFlag(n *int64) pflag.Value {
	return typedFlag[int64]{n, "size", text.ParseBytes, text.Bytes}
}

// probabilityFlag takes an unavailability: 0.001, 1e-3 or 0.1%.
func probabilityFlag(r *topology.Reliability) pflag.Value {
	format := func(r topology.Reliability) string { return text.Probability(r.Down) }
	return typedFlag[topology.Reliability]{r, "Q", parseUnavailability, format}
}

func parseUnavailability(s string) (topology.Reliability, error) {
	down, up, err := text.ParseProbability(s)
	return topology.Reliability{Up: up, Down: down}, err
}
