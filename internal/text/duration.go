package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const (
	day  = 24 * time.Hour
	year = 8766 * time.Hour // 365.25 days
)

// unitOf returns the length of a unit of time, or 0 if there is no such unit.
func unitOf(name string) time.Duration {
	if name == "M" { // a month to some and a minute to others
		return 0
	}
	switch strings.ToLower(name) {
	case "ns":
		return time.Nanosecond
	case "us", "µs":
		return time.Microsecond
	case "ms":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return day
	case "w", "wk", "week", "weeks":
		return 7 * day
	case "mo", "month", "months":
		return year / 12
	case "y", "yr", "yrs", "year", "years":
		return year
	}
	return 0
}

// ParseSeconds reads a duration such as 500ms, 4h, 1h30m, 2y or "1.5 days".
// Only 0 needs no unit.
func ParseSeconds(s string) (float64, error) {
	rest := strings.TrimSpace(s)
	if rest == "0" {
		return 0, nil
	}
	for seconds := 0.0; ; {
		amount, unit, tail, ok := cutQuantity(rest)
		if ok && unit == "" && tail == "" {
			return 0, fmt.Errorf("%q needs a unit, as in 90s, 4h, 30d or 2y", s)
		}
		length := unitOf(unit)
		seconds += amount * length.Seconds()
		if !ok || length == 0 || math.IsInf(seconds, 0) {
			return 0, fmt.Errorf("%q is not a duration such as 500ms, 90s, 4h, 30d or 2y", s)
		}
		if rest = tail; rest == "" {
			return seconds, nil
		}
	}
}

// cutQuantity takes an unsigned number and the word after it off the front of s.
func cutQuantity(s string) (amount float64, unit, rest string, ok bool) {
	rest = strings.TrimLeft(s, "0123456789.")
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		rest = strings.TrimLeft(strings.TrimLeft(rest[1:], "+-"), "0123456789")
	}
	amount, err := strconv.ParseFloat(s[:len(s)-len(rest)], 64)
	word := strings.TrimSpace(rest)
	rest = strings.TrimLeftFunc(word, unicode.IsLetter)
	return amount, word[:len(word)-len(rest)], strings.TrimSpace(rest), err == nil
}

// ParseDuration is ParseSeconds for what fits a time.Duration.
func ParseDuration(s string) (time.Duration, error) {
	seconds, err := ParseSeconds(s)
	if err != nil {
		return 0, err
	}
	if seconds > 292*year.Seconds() {
		return 0, fmt.Errorf("%q is longer than the limit of 292y", s)
	}
	whole, fraction := math.Modf(seconds)
	return time.Duration(whole)*time.Second + time.Duration(math.Round(fraction*1e9)), nil
}

// Duration writes d as one would type it, in the largest unit that divides it.
func Duration(d time.Duration) string {
	for _, unit := range [...]string{"y", "d", "h", "m", "s", "ms"} {
		if length := unitOf(unit); d != 0 && d%length == 0 {
			return strconv.FormatInt(int64(d/length), 10) + unit
		}
	}
	return d.String()
}

// Span writes a length of time for a person, to two or three digits.
func Span(seconds float64) string {
	switch {
	case seconds == 0:
		return "0 s"
	case seconds < 1e-3:
		return "<1 ms"
	case seconds < 0.9995:
		return Rounded(seconds*1e3) + " ms"
	case seconds < 59.5:
		return Rounded(seconds) + " s"
	case seconds < 59.5*60:
		return Rounded(seconds/60) + " min"
	case seconds < 47.5*3600:
		return Rounded(seconds/3600) + " h"
	case seconds < 2*year.Seconds():
		return Rounded(seconds/day.Seconds()) + " d"
	}
	return Rounded(seconds/year.Seconds()) + " y"
}

// Rounded writes a number from 1 up for a person: 2.5, 40, 1200.
func Rounded(x float64) string {
	switch {
	case x < 9.95:
		return strconv.FormatFloat(x, 'f', 1, 64)
	case x < 1e6:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 2, 64)
}

// Downtime writes how much of a year something with unavailability q is down.
func Downtime(q float64) string {
	switch {
	case q <= 0:
		return "none"
	case q >= 1:
		return "all year"
	}
	return Span(q * year.Seconds())
}
