package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/reliad/reliad/internal/text"
)

// text returns a single value as it was typed: 007 and no are not a number and
// a boolean unless the setting wants one. Its errors never quote the value.
func (v value) text() (string, error) {
	s := v.node.Value
	switch {
	case v.node.Kind != yaml.ScalarNode:
		return "", v.errorf("must be a single value; put it in quotes if it has [ ] { } or a colon")
	case v.node.Style&yaml.TaggedStyle != 0 && v.node.Tag != "!!str":
		return "", v.errorf("a value that starts with ! must be in quotes")
	case isNull(v.node):
		return "", v.errorf("has no value; one that starts with # or & must be in quotes")
	case strings.ContainsRune(s, utf8.RuneError):
		return "", v.errorf("is in a legacy encoding; save the file as UTF-8")
	case v.node.Style == 0 && strings.IndexAny(s, "“”‘’„") == 0:
		return "", v.errorf(`is in typographic quotes; use plain " or '`)
	}
	return s, nil
}

// parsed stores what parse makes of a single value.
func parsed[T any](dst *T, parse func(string) (T, error)) reader {
	return func(v value) error {
		s, err := v.text()
		if err != nil {
			return err
		}
		if *dst, err = parse(s); err != nil {
			return v.errorf("%v", err)
		}
		return nil
	}
}

// list appends what parse makes of each item.
func list[T any](dst *[]T, parse func(string) (T, error)) reader {
	return func(v value) error {
		return v.each(func(item value) error {
			var element T
			err := parsed(&element, parse)(item)
			*dst = append(*dst, element)
			return err
		})
	}
}

// optional lets a setting be left blank, which keeps its default.
func optional(read reader) reader {
	return func(v value) error {
		if isNull(v.node) || v.node.Kind == yaml.ScalarNode && v.node.Value == "" {
			return nil
		}
		return read(v)
	}
}

func parseText(s string) (string, error) { return s, nil }

// parseName reads the name of a device, a port or the like.
func parseName(s string) (string, error) {
	const longest = 255 // as for an SNMP DisplayString
	switch s = strings.TrimSpace(s); {
	case s == "":
		return "", errors.New("cannot be empty")
	case len(s) > longest:
		return "", fmt.Errorf("is longer than the limit of %d bytes", longest)
	case strings.ContainsFunc(s, unicode.IsControl):
		return "", fmt.Errorf("%q has a control character", s)
	}
	return s, nil
}

func parseBool(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither true nor false", s)
}

func parseProbability(s string) (float64, error) {
	p, _, err := text.ParseProbability(s)
	return p, err
}

// oneOf accepts the choices in any case.
func oneOf(choices ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if choice := strings.ToLower(s); slices.Contains(choices, choice) {
			return choice, nil
		}
		return "", fmt.Errorf("%q is not one of %s%s", s, strings.Join(choices, ", "), text.DidYouMean(s, choices))
	}
}

func integer(dst *int, least, most int) reader {
	return parsed(dst, func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", s, least, most)
		}
		return n, nil
	})
}

func duration(dst *time.Duration, least time.Duration) reader {
	return parsed(dst, atLeast(least, text.ParseDuration, text.Duration))
}

func size(dst *int64, least int64) reader {
	return parsed(dst, atLeast(least, text.ParseBytes, text.Bytes))
}

func atLeast[T ~int64](least T, parse func(string) (T, error), format func(T) string) func(string) (T, error) {
	return func(s string) (T, error) {
		amount, err := parse(s)
		if err == nil && amount < least {
			err = fmt.Errorf("%s is too small: it must be %s or more", s, format(least))
		}
		return amount, err
	}
}
