package outagelog

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const day = 24 * time.Hour

// A stamp is what a cell says of a time. Any part may be missing.
type stamp struct {
	// cell is the text, for messages.
	cell              string
	hasDate, hasClock bool
	date              date
	clock             time.Duration
	// zone is a stated offset or region. An abbreviation, in lower case, may depend on the file's zone.
	zone         *time.Location
	abbreviation string
	// unix says that it was a count since 1970.
	unix bool
}

func stampOf(t time.Time, zone *time.Location) stamp {
	t = t.UTC()
	year, month, dayOfMonth := t.Date()
	return stamp{
		hasDate:  true,
		hasClock: true,
		date:     date{numbers: [3]int{year, int(month), dayOfMonth}, order: YearFirst},
		clock:    t.Sub(t.Truncate(day)),
		zone:     zone,
	}
}

var (
	numberPattern  = lazily(`^\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?$`)
	groupedPattern = lazily(`^\d{1,3}(?:[,.' ]\d{3}){2,}$`)
	compactPattern = lazily(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)?(\d\d)?)?(\D|$)`)
	// These are times of day without a colon: 14.30 or 14h30 after a date, and 3 PM.
	dottedPattern   = lazily(`(^|[ T])(\d\d?)[.h](\d\d)(?:\.(\d\d))?$`)
	bareHourPattern = lazily(`(?i)(^| )(\d\d?) ?([ap]\.?m\b)`)
	clockPattern    = lazily(`(?i)(?:^|\D)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\b\.? ?)?`)
	regionPattern   = lazily(`[A-Z][A-Za-z]+/[A-Z][\w/+-]+`)
	tokenPattern    = lazily(`\d+|\pL+`)
)

// regions remembers the zones that cells have named, since each is read from a file.
type regions map[string]*time.Location

// parseStamp reads a date, a time of day, or both, in any usual spelling.
func parseStamp(cell string, known regions) (stamp, error) {
	s, ok := readStamp(cell, known)
	s.cell = cell
	switch {
	case ok:
		return s, nil
	case isRounded(cell):
		return s, fmt.Errorf("%s is a time that a spreadsheet has rounded; save the column with all its digits", quote(cell))
	}
	return s, fmt.Errorf("%s is not a time such as 2026-11-01 08:00, 1 Nov 2026 8:00 AM or 1793520000", quote(cell))
}

func readStamp(cell string, known regions) (stamp, bool) {
	const longest = 100
	if t, err := time.Parse(time.RFC3339, cell); err == nil {
		return stampOf(t, time.UTC), t.Year() >= 100 // programs write the year 1 for no time
	}
	if len(cell) > longest || isRounded(cell) {
		return stamp{}, false
	}
	// Locales put no-break spaces in a time, and word processors a true minus before an offset.
	s := strings.ReplaceAll(strings.Join(strings.Fields(cell), " "), "−", "-")
	if groupedPattern().MatchString(s) {
		s = strings.Join(wordsOf(s), "")
	}
	s = spellCompact(s)
	if numberPattern().MatchString(s) {
		return readCount(s)
	}
	if !strings.Contains(s, ":") {
		s = bareHourPattern().ReplaceAllString(s, "$1$2:00 $3")
		if m := dottedPattern().FindStringSubmatch(s); m != nil && (m[1] != "" || m[4] == "") {
			s = fmt.Sprintf("%s %s:%s:%02d", strings.TrimSuffix(s, m[0]), m[2], m[3], number(m[4]))
		}
	}
	var result stamp
	rest, clockOK := result.cutClock(s)
	rest, regionOK := result.cutRegion(rest, known)
	return result, clockOK && regionOK && result.readDate(rest)
}

// spellCompact puts the marks into a time such as 20260317 or 20260317T1405.
func spellCompact(s string) string {
	m := compactPattern().FindStringSubmatch(s)
	if m == nil || isPastUnixTime(s) {
		return s
	}
	rest := m[7] + s[len(m[0]):]
	date := m[1] + "-" + m[2] + "-" + m[3]
	hasClock := m[5] != "" || (m[4] != "" && (rest == "" || rest == "Z"))
	if !hasClock { // or it has one with marks of its own
		return date + s[len("20260317"):]
	}
	return fmt.Sprintf("%s %s:%02d:%02d%s", date, m[4], number(m[5]), number(m[6]), rest)
}

// isPastUnixTime tells Unix seconds from a date and hour such as 2026031714, which as seconds is in 2034.
func isPastUnixTime(s string) bool {
	seconds, err := strconv.ParseFloat(s, 64)
	return err == nil && seconds >= 1e9 && seconds <= float64(time.Now().Unix())
}

// isRounded reports whether a cell is like 1.79E+09, which is what a spreadsheet leaves of a Unix time.
func isRounded(cell string) bool {
	mantissa, _, scientific := strings.Cut(cell, "E+")
	return scientific && len(mantissa) < len("1.7935200")
}

// readCount reads a spreadsheet's serial day or fraction of one, or Unix time in any
// unit. For the years that an outage can be in, their sizes tell them apart.
func readCount(s string) (stamp, bool) {
	const (
		serialOf1970, lastSerial = 25569, 109574
		// Any less would take 260317140500, a date with a short year, for milliseconds.
		leastSeconds, mostSeconds = 4e8, 7e9
	)
	count, _ := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	seconds := func(days float64) int64 { return int64(math.Round(days * day.Seconds())) }
	switch {
	case count < 1:
		return stamp{hasClock: true, clock: time.Duration(seconds(count)) * time.Second}, true
	case count >= serialOf1970 && count <= lastSerial:
		result := stampOf(time.Unix(seconds(count-serialOf1970), 0), nil)
		result.hasClock = strings.ContainsAny(s, ".,")
		return result, true
	}
	for _, perSecond := range [...]float64{1, 1e3, 1e6, 1e9} {
		if count >= leastSeconds*perSecond && count <= mostSeconds*perSecond {
			result := stampOf(time.UnixMilli(int64(math.Round(count/perSecond*1e3))), time.UTC)
			result.unix = true
			return result, true
		}
	}
	return stamp{}, false
}

// cutClock takes the time of day out of a cell, with any offset after it.
func (s *stamp) cutClock(cell string) (rest string, ok bool) {
	m := clockPattern().FindStringSubmatchIndex(cell)
	if m == nil {
		return cell, true
	}
	group := func(i int) string { return cell[max(m[2*i], 0):max(m[2*i+1], 0)] }
	hour := number(group(1))
	minute := number(group(2))
	second := number(group(3))
	half := strings.ToLower(group(5))
	ok = minute < 60 && second <= 60 && (half == "" || hour <= 12)
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	s.hasClock = true
	s.clock = time.Duration(3600*hour+60*minute+second)*time.Second + time.Duration(number((group(4) + "000")[:3]))*time.Millisecond

	s.zone, rest = cutOffset(cell[m[1]:])
	if s.zone != nil {
		rest, _, _ = strings.Cut(rest, "(") // JavaScript adds the zone's full name
	}
	return cell[:m[2]] + " " + rest, ok && s.clock <= day
}

// cutRegion takes a zone such as Europe/Berlin out of a cell.
func (s *stamp) cutRegion(cell string, known regions) (rest string, ok bool) {
	name := regionPattern().FindString(cell)
	if name == "" {
		return cell, true
	}
	if s.zone == nil {
		if known[name] == nil {
			known[name], _ = ParseZone(name)
		}
		s.zone = known[name]
	}
	return strings.Replace(cell, name, " ", 1), s.zone != nil
}

// readDate takes in what is left of a cell: a date or nothing, and perhaps a zone's abbreviation.
func (s *stamp) readDate(rest string) bool {
	const longestNumber, longestAbbreviation = 4, 5
	var numbers []int
	named := -1
	for _, token := range tokenPattern().FindAllString(strings.ToLower(rest), -1) {
		switch {
		case token == "0001": // the year that programs write for no time
			return false
		case unicode.IsDigit(rune(token[0])) && len(token) <= longestNumber:
			numbers = append(numbers, number(token))
		case named < 0 && monthOf(token) > 0:
			named = len(numbers)
			numbers = append(numbers, monthOf(token))
		case isFiller(token):
		case s.abbreviation == "" && len(token) <= longestAbbreviation && unicode.IsLetter(rune(token[0])):
			s.abbreviation = token
		default:
			return false
		}
	}
	if len(numbers) != len(s.date.numbers) {
		return len(numbers) == 0 && s.hasClock
	}
	s.hasDate = true
	s.date = date{numbers: [3]int(numbers), dashed: strings.Contains(rest, "-")}
	switch {
	case numbers[0] > 31:
		s.date.order = YearFirst
	case named == 0:
		s.date.order = MonthFirst
	case named == 1:
		s.date.order = DayFirst
	}
	return named < 2
}
