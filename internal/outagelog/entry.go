package outagelog

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/reliad/reliad/store"
)

// An entry is a row as it was written. What its times mean may depend on the rest of the file.
type entry struct {
	line       int
	link       string
	state      store.State
	start, end stamp
	duration   string
}

// stateWords has what logs call each state. A monitor's problem was an outage, whether or not it is resolved.
var stateWords = [...]string{
	store.Unknown:     " unknown unmonitored nodata ",
	store.Up:          " up ",
	store.Down:        " down outage failed failure fault offline unplanned unscheduled forced trip problem critical resolved closed open ongoing ",
	store.Maintenance: " maintenance maint planned scheduled plannedmaintenance scheduledmaintenance plannedoutage plannedwork scheduleddowntime ",
}

func stateOf(cell string) (state store.State, known bool) {
	word := " " + strings.Join(wordsOf(cell), "") + " "
	for state, words := range stateWords {
		if strings.Contains(words, word) {
			return store.State(state), true
		}
	}
	return store.Down, false
}

// isBlank reports whether a cell is how some program writes that there is no value, or no end yet.
func isBlank(cell string) bool {
	const blanks = `||-|--|–|—|?|null|\n|nil|none|n/a|#n/a|na|nan|nat|open|ongoing|active|now|still down|0000-00-00 00:00:00|`
	return strings.Contains(blanks, "|"+strings.ToLower(cell)+"|")
}

func (r *reader) entry(cells []string, line int) (e entry, err error) {
	cell := func(f field) string { return r.columns.cell(f, cells) }
	e = entry{line: line, link: r.columns.link(cells)}
	if e.link == "" {
		return e, errors.New("the row names no link")
	}
	if !isBlank(cell(fieldDuration)) {
		e.duration = cell(fieldDuration)
	}

	var known bool
	e.state, known = stateOf(cmp.Or(cell(fieldState), cell(fieldKind)))
	if !known && !isBlank(cell(fieldState)) {
		return e, fmt.Errorf("the state %s is none of down, maintenance and unknown", quote(cell(fieldState)))
	}

	if e.start, err = r.stamp(cells, fieldStart, fieldStartDate); err != nil {
		return e, fmt.Errorf("the start %w", err)
	}
	switch {
	case e.start.cell == "":
		return e, errors.New("the row has no start")
	case !e.start.hasDate:
		return e, fmt.Errorf("the start %s has no date", quote(e.start.cell))
	case cell(fieldEnd) == "0" && cell(fieldEndDate) == "":
		return e, nil // a database's word for no end yet
	}
	if e.end, err = r.stamp(cells, fieldEnd, fieldEndDate); err != nil {
		return e, fmt.Errorf("the end %w", err)
	}
	return e, nil
}

// checkClocks refuses an entry whose length a missing time of day leaves unknown.
func (r *reader) checkClocks(e *entry) error {
	lacksClock := func(s *stamp, timeField, dateField field) bool {
		return s.hasDate && !s.hasClock && r.columns.has(timeField) && r.columns.has(dateField)
	}
	switch {
	case e.duration != "":
		return nil
	case lacksClock(&e.start, fieldStart, fieldStartDate):
		return fmt.Errorf("the start %s has no time of day", quote(e.start.cell))
	case lacksClock(&e.end, fieldEnd, fieldEndDate):
		return fmt.Errorf("the end %s has no time of day; give one, or empty the date if there is no end yet", quote(e.end.cell))
	case !e.start.hasClock && !e.end.hasClock && e.start.date == e.end.date:
		return fmt.Errorf("it starts and ends on %s, which does not say how long it lasted; give times of day, or a duration", quote(e.end.cell))
	}
	return nil
}

// stamp reads a time whose date and zone may be in columns of their own.
func (r *reader) stamp(cells []string, timeField, dateField field) (stamp, error) {
	var s stamp
	for _, f := range [...]field{timeField, dateField} {
		cell := r.columns.cell(f, cells)
		if s.hasDate || isBlank(cell) {
			continue
		}
		part, err := parseStamp(cell, r.regions)
		if err != nil {
			return s, err
		}
		if s.hasClock {
			part.cell += " " + s.cell
			part.hasClock = true
			part.clock = s.clock
			part.zone = s.zone
			part.abbreviation = s.abbreviation
		}
		s = part
		if s.zone == nil && s.abbreviation == "" {
			s.zone = cmp.Or(r.columns[timeField], r.columns[f]).zone
		}
	}

	name := r.columns.cell(fieldZone, cells)
	if name == "" || s.zone != nil || s.abbreviation != "" {
		return s, nil
	}
	if !strings.ContainsAny(name, "/+-") {
		s.abbreviation = strings.ToLower(name)
		return s, nil
	}
	var err error
	if r.regions[name] == nil {
		r.regions[name], err = ParseZone(name)
	}
	s.zone = r.regions[name]
	return s, err
}
