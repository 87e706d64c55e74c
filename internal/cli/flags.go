package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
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
func durationFlag(d *time.Duration) typedFlag[time.Duration] {
	return typedFlag[time.Duration]{d, "duration", text.ParseDuration, text.Duration}
}

// bytesFlag takes 512KB, 128MB or 1GB.
func bytesFlag(n *int64) typedFlag[int64] {
	return typedFlag[int64]{n, "size", text.ParseBytes, text.Bytes}
}

// positive makes a flag refuse 0.
func positive[T ~int64](f typedFlag[T]) pflag.Value {
	parse := f.parse
	f.parse = func(s string) (T, error) {
		value, err := parse(s)
		if err == nil && value <= 0 {
			err = errors.New("it must be more than 0")
		}
		return value, err
	}
	return f
}

// countFlag takes a whole number from 0 up.
func countFlag(n *int) pflag.Value {
	parse := func(s string) (int, error) {
		value, err := strconv.ParseUint(s, 10, 64)
		if err != nil || value > 1e9 {
			return 0, errors.New("it must be a whole number from 0 to a billion")
		}
		return int(value), nil
	}
	return typedFlag[int]{n, "N", parse, strconv.Itoa}
}

// choiceFlag adds a flag that takes one of a few words, which a shell can complete.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...T) {
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	parse := func(s string) (T, error) {
		if word := strings.ToLower(s); slices.Contains(words, word) {
			return T(word), nil
		}
		return "", fmt.Errorf("the choices are %s", text.List(words, len(words)))
	}
	cmd.Flags().Var(typedFlag[T]{value, "word", parse, func(v T) string { return string(v) }}, name, strings.Join(words, ", ")+": "+usage)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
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
