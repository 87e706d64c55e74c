package graphfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/reliad/reliad/internal/text"
)

// A field is something that a file can say of a link or a node.
type field uint8

// The fields, in the order in which they are written.
const (
	ignored field = iota
	fieldA
	fieldB
	fieldNode
	fieldID
	fieldName
	fieldAPort
	fieldBPort
	fieldState
	fieldLabel
	fieldUnavailability
	fieldAvailability
	fieldMTBF
	fieldMTTR
	fieldLength
	fieldCapacity
	fieldCost
	fieldCoefficient
	fieldExponent
	fieldLife
	fieldScale
	fieldShape
	fieldRisk
	fieldGateway
	fieldJunction
	fieldLatitude
	fieldLongitude
	fieldX
	fieldY
	// These are only read.
	fieldStatus
	fieldUptime
	fieldLengthUnit
	fieldCount
)

// A kind is a field's type, under its name in GraphML.
type kind string

const (
	words   kind = "string"
	numeric kind = "double"
	flag    kind = "boolean"
)

var fields = [fieldCount]struct {
	name    string
	kind    kind
	aliases []string
}{
	fieldA:              {"a", words, []string{"source", "from", "src", "nodea", "sitea", "aend", "enda", "devicea", "node1", "site1"}},
	fieldB:              {"b", words, []string{"target", "to", "dst", "nodeb", "siteb", "bend", "endb", "deviceb", "node2", "site2", "destination"}},
	fieldNode:           {"node", words, nil},
	fieldID:             {"id", words, nil},
	fieldName:           {"name", words, nil},
	fieldAPort:          {"a_port", words, []string{"aport", "porta", "sourceport", "fromport"}},
	fieldBPort:          {"b_port", words, []string{"bport", "portb", "targetport", "toport"}},
	fieldState:          {"state", words, nil},
	fieldLabel:          {"label", words, nil},
	fieldUnavailability: {"unavailability", numeric, nil},
	fieldAvailability:   {"availability", numeric, nil},
	fieldMTBF:           {"mtbf", words, nil},
	fieldMTTR:           {"mttr", words, nil},
	fieldLength:         {"length", numeric, nil},
	fieldCapacity:       {"capacity", numeric, nil},
	fieldCost:           {"cost", numeric, nil},
	fieldCoefficient:    {"coefficient", numeric, nil},
	fieldExponent:       {"exponent", numeric, nil},
	fieldLife:           {"life", words, nil},
	fieldScale:          {"scale", words, nil},
	fieldShape:          {"shape", numeric, nil},
	fieldRisk:           {"risk", words, []string{"risks"}},
	fieldGateway:        {"gateway", flag, nil},
	fieldJunction:       {"junction", flag, nil},
	fieldLatitude:       {"latitude", numeric, []string{"lat"}},
	fieldLongitude:      {"longitude", numeric, []string{"lon", "lng", "long"}},
	fieldX:              {"x", numeric, nil},
	fieldY:              {"y", numeric, nil},
	fieldStatus:         {"status", words, []string{"cablestatus", "circuitstatus", "operstatus", "statusname"}},
	fieldUptime:         {"uptime", numeric, []string{"sla", "reliability", "avail", "slaavailability", "availabilitysla", "slauptime", "uptimesla"}},
	fieldLengthUnit:     {"length_unit", words, []string{"lengthunit"}},
}

func (f field) String() string { return fields[f].name }

func (f field) isProbability() bool {
	return (f >= fieldUnavailability && f <= fieldMTTR) || f == fieldUptime
}

func fieldNamed(name string) field {
	for f := fieldA; f < fieldCount; f++ {
		if name == fields[f].name || slices.Contains(fields[f].aliases, name) {
			return f
		}
	}
	return ignored
}

// A column is a heading of a table or the name of an attribute, understood.
type column struct {
	field field
	// unit is the one that a heading such as "MTBF (hours)" gives to bare numbers.
	unit string
	// end is fieldA or fieldB for a heading such as a_label, which describes the node there.
	end field
}

// columnOf understands a heading in any case, with any spaces and punctuation.
func columnOf(heading string) column {
	parts := wordsOf(heading)
	if f := fieldNamed(strings.Join(parts, "")); f != ignored || len(parts) < 2 || len(parts) > 5 {
		return column{field: f}
	}
	first, rest := fieldNamed(parts[0]), parts[1:]
	if parts[0] == "link" {
		return columnOf(strings.Join(rest, " "))
	}
	if first == fieldA || first == fieldB {
		c := columnOf(strings.Join(rest, " "))
		if c.end != ignored || c.field < fieldLabel || c.field > fieldMTTR && c.field < fieldGateway || c.field > fieldY {
			return column{}
		}
		c.end = first
		return c
	}
	if rest[0] == "in" {
		rest = rest[1:]
	}
	if unit, ok := headingUnit(first, strings.Join(rest, "")); ok {
		return column{field: first, unit: unit}
	}
	return column{}
}

func wordsOf(heading string) []string {
	heading = strings.ReplaceAll(strings.ToLower(heading), "%", " percent")
	return strings.FieldsFunc(heading, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// headingUnit returns the unit that a word after the field's name stands for.
func headingUnit(f field, word string) (unit string, ok bool) {
	switch f {
	case fieldAvailability, fieldUnavailability, fieldUptime:
		return "%", word == "percent" || word == "pct"
	case fieldMTBF, fieldMTTR, fieldScale:
		_, err := text.ParseSeconds("1 " + word)
		return word, err == nil
	case fieldLength, fieldCapacity:
		return word, unitSize(f, word) != 0
	case fieldCost:
		return "", slices.Contains([]string{"usd", "eur", "gbp"}, word)
	default:
		return "", false
	}
}

// misspelt returns the field that an unknown heading was perhaps meant to be.
// Only those count whose loss would change the answer unnoticed.
func misspelt(heading string) (name string, ok bool) {
	nearest := text.Nearest(heading, []string{"unavailability", "availability", "mtbf", "mttr", "capacity", "length"})
	if len(nearest) == 0 {
		return "", false
	}
	return nearest[0], true
}

// A record is what a file says of one link or node, still as text.
type record struct {
	line   int
	values [fieldCount]string
	units  [fieldCount]string
	given  uint32 // a bit for each field that has a value
	medium string
}

func (r *record) reset(line int) { *r = record{line: line} }

func (r *record) has(f field) bool { return r.given&(1<<f) != 0 }

// hasAny reports whether any field from first to last has a value.
func (r *record) hasAny(first, last field) bool { return r.given&(2<<last-1<<first) != 0 }

// statesProbability reports whether the record needs no default for its probability.
func (r *record) statesProbability() bool {
	return r.hasAny(fieldUnavailability, fieldAvailability) || (r.has(fieldMTBF) && r.has(fieldMTTR)) || r.has(fieldUptime)
}

// set gives a field its value. An empty value says nothing.
func (r *record) set(c column, value string) error {
	f := c.field
	switch {
	case f == ignored || value == "":
	case len(value) == len("nan") && f >= fieldName && fields[f].kind == words && among(" nan NaN NAN ", value) && f != fieldLabel:
		// pandas leaves this in an empty cell
	case len(value) > maxName:
		return fmt.Errorf("%s is longer than the limit of %d bytes", f, maxName)
	case !r.has(f):
		r.values[f], r.units[f], r.given = value, c.unit, r.given|1<<f
	case f == fieldRisk:
		if r.values[f] += " " + value; len(r.values[f]) > maxName {
			return fmt.Errorf("%s is longer than the limit of %d bytes", f, maxName)
		}
	case f > fieldY: // these come from other tools' columns, so the first one will do
	case r.values[f] != value || r.units[f] != c.unit:
		return fmt.Errorf("%s is given twice, as %q and as %q; keep one", f, r.values[f]+r.units[f], value+c.unit)
	}
	return nil
}

// fallBack gives a field a value if it has none.
func (r *record) fallBack(c column, value string) error {
	if r.has(c.field) {
		return nil
	}
	return r.set(c, value)
}
