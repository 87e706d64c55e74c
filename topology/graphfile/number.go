package graphfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/reliad/reliad/internal/text"
)

// numbers reads the numbers of one file. It remembers how they were written,
// since one row's "99.9" or "1,200" is only understood beside the others.
type numbers struct {
	warnings *warnings
	// commaIsDecimal settles "1,200". It is set for files with semicolons.
	commaIsDecimal bool

	// The first of each way of writing.
	percentage, fraction       sighting
	decimalComma, dottedGroups sighting
	bare, withUnit             [fieldCount]sighting
}

type sighting struct {
	line int
	text string
}

func (s *sighting) note(line int, text string) {
	if s.line == 0 {
		*s = sighting{line, text}
	}
}

// value returns a field's text with a decimal point and no thousands marks.
// It is empty where the field is missing, or says that it is not known.
func (n *numbers) value(r *record, f field) string {
	s := strings.TrimSpace(r.values[f])
	if s == "" {
		return ""
	}
	if s[0] < '0' || s[0] > '9' {
		if among(" - – — ? n/a #n/a na <na> nan +nan -nan none null unknown tbd ", strings.ToLower(s)) {
			n.warnings.add(r.line, "%s %q is taken as not stated", f, s)
			return ""
		}
	}
	s = strings.ReplaceAll(s, "−", "-")
	if f <= fieldAvailability || f >= fieldLatitude { // these never reach a thousand
		return strings.Replace(s, ",", ".", 1)
	}
	return n.ungrouped(r.line, f, s)
}

func (n *numbers) ungrouped(line int, f field, s string) string {
	for _, mark := range [...]string{" ", "\u00a0", "\u202f", "'", "’"} {
		if before, after, ok := strings.Cut(s, mark); ok && isGroup(before, after) {
			s = strings.ReplaceAll(s, mark, "")
		}
	}
	i := strings.IndexAny(s, ",.")
	if i < 0 {
		return s
	}
	mark, grouped := s[i:i+1], isGroup(s[:i], s[i+1:])
	switch {
	case grouped && len(s) > i+4 && (s[i+4] == ',' || s[i+4] == '.'): // 1,234,567 or 1.234,5
		return strings.Replace(strings.ReplaceAll(s, mark, ""), ",", ".", 1)
	case mark == "." && grouped && n.commaIsDecimal && n.decimalComma.line != 0:
		taken := strings.Replace(s, ".", "", 1)
		n.warnings.add(line, "%s %q is taken as %s, since the file has decimal commas", f, s, taken)
		return taken
	case mark == ".":
		if grouped {
			n.dottedGroups.note(line, s)
		}
		return s
	case grouped:
		taken := strings.Replace(s, ",", "", 1)
		if n.commaIsDecimal || n.decimalComma.line != 0 {
			taken = strings.Replace(s, ",", ".", 1)
		}
		n.warnings.add(line, "%s %q is taken as %s; its comma could mark thousands or decimals", f, s, taken)
		return taken
	}
	n.decimalComma.note(line, s)
	return strings.Replace(s, ",", ".", 1)
}

// isGroup reports whether a mark between before and after could set off thousands.
func isGroup(before, after string) bool {
	const digits = "0123456789"
	return len(before) >= 1 && len(before) <= 3 && before[0] != '0' && strings.Trim(before, digits) == "" &&
		len(after)-len(strings.TrimLeft(after, digits)) == 3
}

// probability returns a field and its complement. Both are 0 if it is missing.
func (n *numbers) probability(r *record, f field) (p, rest float64, err error) {
	s := n.value(r, f)
	if s == "" {
		return 0, 0, nil
	}
	if strings.Contains(r.values[f], ",") {
		n.decimalComma.note(r.line, s)
	}
	if f == fieldAvailability && !strings.HasSuffix(s, "%") {
		if s, err = n.bareAvailability(r, s); err != nil {
			return 0, 0, err
		}
	} else {
		s = strings.TrimSuffix(s, r.units[f]) + r.units[f]
	}
	if p, rest, err = text.ParseProbability(s); err != nil {
		return 0, 0, fmt.Errorf("%s %w", f, err)
	}
	return p, rest, nil
}

// bareAvailability adds the sign to a percentage that lacks it, where the
// heading or the whole column shows that it is one.
func (n *numbers) bareAvailability(r *record, s string) (string, error) {
	x, _ := strconv.ParseFloat(s, 64) // what is no number is refused later
	switch {
	case r.units[fieldAvailability] == "%":
		if x > 0 && x <= 1 {
			n.warnings.add(r.line, "availability %s is taken as %[1]s%%, as its heading says", s)
		}
		return s + "%", nil
	case x >= 50 && x <= 100:
		n.warnings.once(r.line, "availability %s is taken as %[1]s%%, and so are the others; add the %% sign to be sure", s)
		n.percentage.note(r.line, s)
		s += "%"
	case x > 0 && x <= 1:
		n.fraction.note(r.line, s)
	}
	if n.percentage.line != 0 && n.fraction.line != 0 {
		return "", fmt.Errorf("availability %s on line %d looks like a percentage, and %s on line %d like a fraction; give each percentage its %% sign",
			n.percentage.text, n.percentage.line, n.fraction.text, n.fraction.line)
	}
	return s, nil
}

// A period is a duration that may have been written without its unit.
type period struct {
	amount      float64 // in seconds, unless bare
	given, bare bool
}

func (n *numbers) period(r *record, f field) (period, error) {
	s := n.value(r, f)
	if s == "" {
		return period{}, nil
	}
	if x, ok := finite(s); ok && x > 0 {
		if r.units[f] == "" {
			return period{amount: x, given: true, bare: true}, nil
		}
		s += " " + r.units[f]
	}
	seconds, err := text.ParseSeconds(s)
	switch {
	case err != nil:
		return period{}, fmt.Errorf("%s %w", f, err)
	case f != fieldMTTR && math.IsInf(1/seconds, 0):
		return period{}, fmt.Errorf("%s must be longer than 0", f)
	}
	return period{amount: seconds, given: true}, nil
}

func errNoUnit(r *record, f field) error {
	return fmt.Errorf("%s %q needs a unit, as in 4h or 90d; or name the column %[1]s_hours", f, r.values[f])
}

// amount reads a number that is not negative into x, if the field has one.
// Lengths with a unit become kilometres, and capacities Mbit/s.
func (n *numbers) amount(r *record, f field, x *float64) error {
	if !r.has(f) {
		return nil
	}
	const currencies = "$€£¥ \u00a0"
	if f == fieldCost {
		r.values[f] = strings.Trim(r.values[f], currencies)
	}
	s := n.value(r, f)
	if s == "" {
		return nil
	}
	if _, bare := finite(s); bare && f == fieldLength && unitSize(f, r.values[fieldLengthUnit]) != 0 {
		s += r.values[fieldLengthUnit]
	}
	number := strings.TrimRightFunc(s, func(r rune) bool { return unicode.IsLetter(r) || r == '/' })
	scale := 1.0
	if unit := s[len(number):]; unit == "" {
		n.bare[f].note(r.line, s)
	} else if scale = unitSize(f, unit); r.units[f] != "" {
		scale /= unitSize(f, r.units[f])
	} else {
		n.withUnit[f].note(r.line, s)
	}
	value, ok := finite(strings.TrimSpace(number))
	if *x = value * scale; !ok || scale == 0 || value < 0 || math.IsInf(*x, 0) {
		return fmt.Errorf("%s %q is not a number of 0 or more", f, r.values[f])
	}
	return nil
}

// lengthUnits are in kilometres. NetBox spells them out.
var lengthUnits = []meaning{
	{"1", " km kilometers kilometres "},
	{"1e-3", " m meters metres "},
	{"1e-5", " cm centimeters centimetres "},
	{"1.609344", " mi miles "},
	{"0.0003048", " ft feet "},
	{"0.0000254", " in inches "},
}

// unitSize returns a unit of length in kilometres or of capacity in Mbit/s, and 0 for any other.
func unitSize(f field, unit string) float64 {
	unit = strings.ToLower(strings.ReplaceAll(unit, "/", ""))
	if f == fieldLength {
		size, _ := finite(meaningOf(lengthUnits, unit))
		return size
	}
	if f != fieldCapacity || unit == "" {
		return 0
	}
	switch unit[1:] {
	case "", "bps", "bs", "bit", "bits":
		return map[byte]float64{'k': 1e-3, 'm': 1, 'g': 1e3, 't': 1e6}[unit[0]]
	}
	return 0
}

func finite(s string) (float64, bool) {
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// finish warns of ways of writing that do not go together.
func (n *numbers) finish() {
	if dotted := n.dottedGroups; dotted.line != 0 && n.decimalComma.line != 0 {
		n.warnings.add(dotted.line, "the point in %q is taken as a decimal point, though line %d has a decimal comma",
			dotted.text, n.decimalComma.line)
	}
	for f, unit := range [...]string{fieldLength: "km", fieldCapacity: "Mbit/s"} {
		if bare, other := n.bare[f], n.withUnit[f]; bare.line != 0 && other.line != 0 {
			n.warnings.add(bare.line, "%s %q has no unit, unlike %q on line %d; it is taken as %s",
				field(f), bare.text, other.text, other.line, unit)
		}
	}
}
