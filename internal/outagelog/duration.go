package outagelog

import (
	"fmt"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/text"
)

var (
	// These match the 2:03:04 that ends "1 day, 2:03:04", and ISO 8601's P1DT2H3M4S.
	elapsedPattern = lazily(`(?:^|[ ,.:])(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$`)
	isoPattern     = lazily(`^P([\d.]+[WD])?(?:T([\d.HMS]+))?$`)
	// Zabbix writes 1M 2d 3h, where a month is 30 days.
	monthsPattern       = lazily(`(\d+)M( \d+[dhm]|$)`)
	decimalCommaPattern = lazily(`(\d),(\d)`)
	// These match one number, and any unit, as written where decimals follow a point or a comma.
	// Programs write 1.234s with no space, and mean decimals.
	pointNumberPattern = lazily(`^(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)? ?\pL*$`)
	commaNumberPattern = lazily(`^(\d+(,\d+)? ?\pL*|[1-9]\d{0,2}(\.\d{3})+(,\d+)?( \pL+)?)$`)
)

// decimalMarks is a set of the marks that decimals may follow. The other one parts thousands.
type decimalMarks int

const (
	decimalPoint decimalMarks = 1 << iota
	decimalComma
	eitherMark = decimalPoint | decimalComma
)

// decimalMarksOf returns those with which a cell is a number. It has none if the cell has no mark.
func decimalMarksOf(cell string) (marks decimalMarks) {
	if !strings.ContainsAny(cell, ".,") {
		return 0
	}
	if pointNumberPattern().MatchString(cell) {
		marks |= decimalPoint
	}
	if commaNumberPattern().MatchString(cell) {
		marks |= decimalComma
	}
	return marks
}

// withoutThousands takes the marks of thousands out of a cell. One such as 7.200 goes by the marks that the file allows.
func withoutThousands(cell string, allowed decimalMarks) (string, error) {
	marks := decimalMarksOf(cell)
	if marks == eitherMark {
		if allowed != decimalPoint && allowed != decimalComma {
			return "", fmt.Errorf("the point or comma in %s could mark thousands or decimals, and the other durations do not settle it; "+
				"write thousands with no mark, or decimals with a fourth digit", quote(cell))
		}
		marks = allowed
	}
	switch marks {
	case decimalPoint:
		return strings.ReplaceAll(cell, ",", ""), nil
	case decimalComma:
		return strings.ReplaceAll(cell, ".", ""), nil
	default:
		return cell, nil
	}
}

// parseDuration reads a length of time as monitors write it. A bare number is in the given unit, if there is one.
func parseDuration(cell, unit, heading string, allowed decimalMarks) (time.Duration, error) {
	s, err := withoutThousands(cell, allowed)
	if err != nil {
		return 0, err
	}
	switch iso := isoPattern().FindStringSubmatch(s); {
	case numberPattern().MatchString(s) && unit == "" && s != "0":
		return 0, fmt.Errorf("the duration %s has no unit; head its column \"duration (seconds)\" or \"duration (minutes)\"", quote(cell))
	case numberPattern().MatchString(s):
		s += " " + unit
	case iso != nil:
		s = strings.ToLower(iso[1] + iso[2])
	case strings.ContainsAny(s, "DHS"):
		s = strings.ToLower(s)
	default:
		s = spellElapsed(spellMonths(s), heading)
	}
	s = decimalCommaPattern().ReplaceAllString(s, "$1.$2")
	d, err := text.ParseDuration(strings.ReplaceAll(strings.ReplaceAll(s, ",", " "), " and ", " "))
	if err != nil {
		return 0, fmt.Errorf("%s is not a duration such as 90s, 1h 30m or 1:30:00", quote(cell))
	}
	return d, nil
}

// spellMonths writes Zabbix's months as days. An M with nothing beside it may be a minute, and is left to be refused.
func spellMonths(s string) string {
	m := monthsPattern().FindStringSubmatch(s)
	if m == nil || (m[2] == "" && !strings.Contains(s, "y")) {
		return s
	}
	return strings.Replace(s, m[1]+"M", fmt.Sprintf("%dd", 30*number(m[1])), 1)
}

// spellElapsed gives units to the parts of 2:03:04. As in a spreadsheet, 2:03 is hours and minutes, unless the heading says mm:ss.
func spellElapsed(s, heading string) string {
	m := elapsedPattern().FindStringSubmatch(s)
	if m == nil {
		return s
	}
	days := strings.TrimSuffix(s, m[0])
	if numberPattern().MatchString(days) {
		days += "d"
	}
	heading = strings.ToLower(heading)
	switch {
	case m[3] != "":
		return fmt.Sprintf("%s %sh %sm %ss", days, m[1], m[2], m[3])
	case strings.Contains(heading, "m:s") && !strings.Contains(heading, "h:m"):
		return fmt.Sprintf("%s %sm %ss", days, m[1], m[2])
	}
	return fmt.Sprintf("%s %sh %sm", days, m[1], m[2])
}
