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

// A valueFlag has its own way of being read and written. It is not generic, since each
// type would add its own copy of the methods to the binary.
type valueFlag struct {
	name   string
	set    func(string) error
	format func() string
}

func (f *valueFlag) Type() string       { return f.name }
func (f *valueFlag) String() string     { return f.format() }
func (f *valueFlag) Set(s string) error { return f.set(s) }

func typedFlag[T comparable](value *T, name string, parse func(string) (T, error), format func(T) string) pflag.Value {
	f := &valueFlag{name: name}
	f.set = func(s string) (err error) {
		*value, err = parse(s)
		return err
	}
	f.format = func() string {
		if *value == *new(T) {
			return "" // so that the help shows no default
		}
		return format(*value)
	}
	return f
}

// durationFlag takes 90s, 4h, 30d or 2y.
func durationFlag(d *time.Duration) pflag.Value {
	return typedFlag(d, "duration", text.ParseDuration, text.Duration)
}

// positiveDurationFlag refuses 0.
func positiveDurationFlag(d *time.Duration) pflag.Value {
	return typedFlag(d, "duration", positive(text.ParseDuration), text.Duration)
}

// bytesFlag takes 512KB, 128MB or 1GB.
func bytesFlag(n *int64) pflag.Value {
	return typedFlag(n, "size", positive(text.ParseBytes), text.Bytes)
}

// positive makes a parser refuse 0.
func positive[T ~int64](parse func(string) (T, error)) func(string) (T, error) {
	return func(s string) (T, error) {
		value, err := parse(s)
		if err == nil && value <= 0 {
			err = errors.New("it must be more than 0")
		}
		return value, err
	}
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
	return typedFlag(n, "N", parse, strconv.Itoa)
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
	cmd.Flags().Var(typedFlag(value, "word", parse, func(v T) string { return string(v) }), name, strings.Join(words, ", ")+": "+usage)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// probabilityFlag takes an unavailability: 0.001, 1e-3 or 0.1%.
func probabilityFlag(r *topology.Reliability) pflag.Value {
	format := func(r topology.Reliability) string { return text.Probability(r.Down) }
	return typedFlag(r, "Q", parseUnavailability, format)
}

func parseUnavailability(s string) (topology.Reliability, error) {
	down, up, err := text.ParseProbability(s)
	return topology.Reliability{Up: up, Down: down}, err
}
