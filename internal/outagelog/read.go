package outagelog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/sheet"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

// Options say what a file may leave unsaid.
type Options struct {
	// Zone is that of the times which state none. Nil means local time.
	Zone *time.Location
	// Order is that of dates such as 01/02/2026. Empty means that the file must show it.
	Order Order
	// Progress, unless it is nil, is told now and then what share of the work is done.
	Progress func(done float64)
}

// A reader goes through a table twice: to learn how it is written, and then for its rows.
type reader struct {
	Options
	header  sheet.Rows
	columns *columns
	regions regions
	log     Log
	passes  int

	// fromHistory says that the file has the columns which reliad history prints.
	fromHistory bool
	// durationsRun says that the file gives the length so far of an outage that has no end yet.
	durationsRun bool
	// decimals has the marks that all the durations allow.
	decimals decimalMarks
	assumed  [assumptionCount]occurrences
}

// Read reads a log. Size is how many bytes to expect, or 0. An error about a row begins with its line.
func Read(file io.Reader, size int64, options Options) (*Log, error) {
	content, _, err := sheet.Read(file, size, MaxBytes)
	if _, foreign := errors.AsType[sheet.FormatError](err); foreign {
		return nil, fmt.Errorf("%w; save the log as CSV or xlsx", err)
	}
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(content) == "" {
		return nil, errors.New("it is empty; a log has the columns link, start and end")
	}
	r := &reader{Options: options, regions: regions{}, decimals: eitherMark}
	if r.header, r.columns, err = findHeader(content); err != nil {
		return nil, err
	}
	if sheet.HasMoreRows(r.header.Rest, MaxRows) {
		return nil, fmt.Errorf("it has more than the limit of %s", text.Count(MaxRows, "row"))
	}
	if err := r.survey(); err != nil {
		return nil, err
	}
	if err := r.eachEntry(r.addRow); err != nil {
		return nil, err
	}
	r.log.Notes = r.notes()
	return &r.log, nil
}

// survey learns what only the whole file can show.
func (r *reader) survey() error {
	// reliad history gives every outage's seconds, whether or not it is over.
	r.durationsRun = r.columns.has(fieldEnd) && r.columns.has(fieldKind) && r.columns.has(fieldID)
	r.fromHistory = r.durationsRun && slices.Contains(r.header.Cells, "seconds") && slices.Contains(r.header.Cells, "cause")
	if r.fromHistory {
		r.decimals = decimalPoint
	}
	dates := newDateSurvey()
	rows := 0
	err := r.eachEntry(func(e *entry) error {
		rows++
		r.decimals &= cmp.Or(decimalMarksOf(e.duration), eitherMark)
		r.durationsRun = r.durationsRun || (e.end.cell != "" && e.duration != "")
		for _, s := range [...]*stamp{&e.start, &e.end} {
			if !s.hasDate || r.Order != "" {
				continue
			}
			if err := dates.add(writtenDate{date: s.date, line: e.line, cell: s.cell}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.log.Rows = make([]Row, 0, rows)
	if r.Order == "" {
		r.Order, err = dates.order()
	}
	return err
}

// eachEntry makes one pass over the rows of links.
func (r *reader) eachEntry(visit func(*entry) error) error {
	const passes, rowsBetweenReports = 2, 4096
	table := r.header
	table.Cells = nil
	var e entry
	for count := 0; table.Next(); count++ {
		if r.Progress != nil && count%rowsBetweenReports == 0 {
			left := float64(len(table.Rest)) / float64(len(r.header.Rest))
			r.Progress((float64(r.passes) + 1 - left) / passes)
		}
		if r.hidesRow(&table) {
			return atLine(table.Line, errors.New(`a quote opens here and closes in a later row, which would be lost; remove it, or write """" for a ditto mark`))
		}
		if r.isAside(&table) {
			continue
		}
		err := r.checkWidth(&table)
		if err == nil {
			e, err = r.entry(table.Cells, table.Line)
		}
		if err == nil {
			err = visit(&e)
		}
		if err != nil {
			return atLine(table.Line, err)
		}
	}
	r.passes++
	if table.Err != nil {
		return atLine(table.Line, table.Err)
	}
	return nil
}

// isAside reports whether a row is no link's: a remark, a repeated header, or one of
// the outages of sites that reliad history lists, which follow from those of the links.
func (r *reader) isAside(table *sheet.Rows) bool {
	isRead := func(c *column) bool { return c != nil && c.index < len(table.Cells) && table.Cells[c.index] != "" }
	isSite := strings.EqualFold(r.columns.cell(fieldKind, table.Cells), "site") && !r.columns.has(fieldLink)
	return isSite || r.isRemark(table) || slices.Equal(table.Cells, r.header.Cells) || !slices.ContainsFunc(r.columns[:], isRead)
}

// isRemark reports whether a row begins with a # that is not that of a number, such as a ticket's.
func (r *reader) isRemark(table *sheet.Rows) bool {
	if !table.IsComment() || (len(table.Cells) > 1 && numberPattern().MatchString(strings.TrimLeft(table.Cells[0], "# "))) {
		return false
	}
	if _, err := r.entry(table.Cells, table.Line); err == nil && r.passes > 0 {
		r.assume(rowIsRemark, table.Line, table.Cells[0])
	}
	return true
}

// hidesRow reports whether stray quotes, such as two ditto marks, have made one row of several.
// A cell may have lines of its own, but then the row's first and last line are not both rows.
func (r *reader) hidesRow(table *sheet.Rows) bool {
	raw := strings.TrimSuffix(table.Raw, "\n")
	first, _, hasLines := strings.Cut(raw, "\n")
	isRow := func(line string, width int) bool {
		row := sheet.Rows{Rest: strings.ReplaceAll(line, `"`, "'"), Separator: table.Separator}
		row.Next()
		_, err := r.entry(row.Cells, 0)
		return err == nil && len(row.Cells) >= width
	}
	return hasLines && isRow(first, 0) && isRow(raw[strings.LastIndexByte(raw, '\n')+1:], len(table.Cells))
}

// checkWidth refuses a row in which a separator may have moved cells into the wrong columns.
func (r *reader) checkWidth(table *sheet.Rows) error {
	if len(table.Cells) <= len(r.header.Cells) {
		return nil
	}
	return fmt.Errorf("%d cells under a header of %d; put quotes around a name or time that has %q in it", len(table.Cells), len(r.header.Cells), table.Separator)
}

func (r *reader) addRow(e *entry) error {
	if err := r.checkClocks(e); err != nil {
		return err
	}
	starts, err := r.instants(e.start, e.line)
	if err != nil {
		return err
	}
	start := starts[0]
	if start.Year() <= firstYear {
		return fmt.Errorf("the start %s is a placeholder, or from a clock that was not set; correct or remove the row", quote(e.start.cell))
	}
	if e.state == store.Up {
		r.assume(upIsNoOutage, e.line, e.link)
	}
	end, err := r.endOf(e, start)
	if err != nil {
		return err
	}
	if end.Before(start) {
		return fmt.Errorf("the end %s is before the start %s", quote(e.end.cell), quote(e.start.cell))
	}
	row := Row{
		Line:  e.line,
		Link:  e.link,
		Start: start.UnixMilli(),
		End:   end.UnixMilli(),
		Open:  e.end.cell == "" && (e.duration == "" || r.durationsRun),
		State: e.state,
	}
	if r.fromHistory && !row.Open && e.duration != "" {
		return r.addSeenRow(e, row)
	}
	r.log.Rows = append(r.log.Rows, row)
	return nil
}

// addSeenRow adds an outage from reliad history, whose times are cut to the second, and whose length is the
// time that it was seen down. The rest of it was maintenance or unknown time, and the file does not say when.
func (r *reader) addSeenRow(e *entry, row Row) error {
	seen, err := r.lengthOf(e)
	if err != nil {
		return err
	}
	unseen := row
	unseen.State = store.Unknown
	row.End = row.Start + seen.Milliseconds()
	r.log.Rows = append(r.log.Rows, row)
	if unseen.End > row.End+time.Second.Milliseconds() {
		r.log.Rows = append(r.log.Rows, unseen)
	}
	return nil
}

// endOf returns when an entry ended, or else the last time at which it is known to have gone on.
func (r *reader) endOf(e *entry, start time.Time) (time.Time, error) {
	hasClocks := e.start.hasClock && e.end.hasClock
	if e.end.cell == "" || (e.duration != "" && !hasClocks) {
		length, err := r.lengthOf(e)
		return start.Add(length), err
	}
	end := e.end
	if !end.hasDate { // it is the next time that the clock showed that
		end.date = e.start.date
		if end.zone == nil && end.abbreviation == "" {
			end.zone = e.start.zone
			end.abbreviation = e.start.abbreviation
		}
		if end.clock < e.start.clock {
			end.clock += day
		}
	}
	ends, err := r.instants(end, e.line)
	if err != nil {
		return start, err
	}
	if ends[0].Before(start) {
		return ends[len(ends)-1], nil
	}
	return ends[0], nil
}

func (r *reader) lengthOf(e *entry) (time.Duration, error) {
	if e.duration == "" {
		return 0, nil
	}
	c := r.columns[fieldDuration]
	unit := c.unit
	if unit == "" && e.start.unix && len(e.start.cell) <= len("1793520000") {
		unit = "s" // as the start is
	}
	return parseDuration(e.duration, unit, c.heading, r.decimals)
}

// instants returns the one or two times that a stamp can mean, the earlier first.
func (r *reader) instants(s stamp, line int) ([]time.Time, error) {
	midnight, exists := s.date.in(r.Order)
	if !exists && s.date.order == "" {
		return nil, fmt.Errorf("%s is no date in the order %s", quote(s.cell), r.Order)
	}
	if !exists {
		return nil, errNoSuchDay(s.cell)
	}
	if !s.hasClock {
		r.assume(dayBeginsAtMidnight, line, s.cell)
	}
	wall := midnight.Add(s.clock)
	zone := cmp.Or(s.zone, r.Zone, time.Local)
	instants := instantsOf(wall, zone)
	if s.zone == nil && s.abbreviation != "" {
		return abbreviatedInstants(s, wall, instants)
	}
	if len(instants) == 0 {
		return nil, fmt.Errorf("there was no %s in the zone %s, since the clocks went forward; give the log's own zone with --timezone", quote(s.cell), zone)
	}

	if s.zone == nil && r.Zone == nil {
		r.assume(zoneIsLocal, line, s.cell)
	}
	if len(instants) > 1 {
		r.assume(firstOfRepeatedTime, line, s.cell)
	}
	return instants, nil
}

// abbreviatedInstants reads an abbreviation as the file's zone uses it, or else by its one meaning.
func abbreviatedInstants(s stamp, wall time.Time, inZone []time.Time) ([]time.Time, error) {
	for i, instant := range inZone {
		if name, _ := instant.Zone(); strings.EqualFold(name, s.abbreviation) {
			return inZone[i : i+1], nil
		}
	}
	if zone := abbreviatedZone(s.abbreviation); zone != nil {
		return instantsOf(wall, zone), nil
	}
	return nil, fmt.Errorf("%q in %s does not name one time zone; give the region that uses it, as in --timezone America/Chicago",
		strings.ToUpper(s.abbreviation), quote(s.cell))
}
