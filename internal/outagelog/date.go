package outagelog

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// An Order is that of a date's day, month and year.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// The years in which an outage can be. A year of two digits is the first that ends in them.
const (
	firstYear = 1970
	lastYear  = 2199
)

// A date is three numbers as they were written.
type date struct {
	numbers [3]int
	// order is empty if it depends on the rest of the file.
	order Order
	// dashed says that it is written as 24-02-13, which is as often year first as not.
	dashed bool
}

// in returns the date's midnight in UTC, and whether there is such a day. Its own order comes before the file's.
func (d date) in(order Order) (time.Time, bool) {
	if d.order != "" {
		order = d.order
	}
	part := func(letter byte) int { return d.numbers[strings.IndexByte(string(order), letter)] }
	year := part('y')
	if year < 100 {
		year = firstYear + (year+100-firstYear%100)%100
	}
	midnight := time.Date(year, time.Month(part('m')), part('d'), 0, 0, 0, 0, time.UTC)
	exists := midnight.Day() == part('d') && int(midnight.Month()) == part('m')
	return midnight, exists && year >= firstYear && year <= lastYear
}

// A dateSurvey finds the order of a file's dates from all of them together.
type dateSurvey struct {
	// possible are the orders in which every date so far exists, and narrowed is the last date that ruled one out.
	possible []Order
	narrowed writtenDate
	// doubtful is the first date whose day and month differ, or else the first of all.
	doubtful writtenDate
	// least and most are the bounds of each of the three numbers.
	least, most [3]int
}

type writtenDate struct {
	date
	line int
	cell string
}

func newDateSurvey() *dateSurvey {
	return &dateSurvey{possible: []Order{DayFirst, MonthFirst, YearFirst}}
}

func (s *dateSurvey) add(d writtenDate) error {
	if d.order != "" {
		return nil
	}
	if s.doubtful.line == 0 {
		s.least = d.numbers
	}
	if s.doubtful.line == 0 || (s.doubtful.symmetric() && !d.symmetric()) {
		s.doubtful = d
	}
	for i, n := range d.numbers {
		s.least[i] = min(s.least[i], n)
		s.most[i] = max(s.most[i], n)
	}

	before := len(s.possible)
	s.possible = slices.DeleteFunc(s.possible, func(order Order) bool { return !d.existsIn(order) })
	switch {
	case len(s.possible) == before:
	case len(s.possible) > 0:
		s.narrowed = d
	case d.existsIn(DayFirst) || d.existsIn(MonthFirst) || d.existsIn(YearFirst):
		return fmt.Errorf("%s has its day and month in another order than %s on line %d; write all dates alike", quote(d.cell), quote(s.narrowed.cell), s.narrowed.line)
	default:
		return errNoSuchDay(d.cell)
	}
	return nil
}

func errNoSuchDay(cell string) error {
	return fmt.Errorf("%s is no day of the years %d to %d", quote(cell), firstYear, lastYear)
}

func (d date) symmetric() bool { return d.numbers[0] == d.numbers[1] }

func (d date) existsIn(order Order) bool {
	_, exists := d.in(order)
	return exists
}

// yearIsLast reports whether dates such as 13/02/24 can only sensibly end in their year. Nearly
// all of them exist with the year first too, but a log's days differ more than its years do.
func (s *dateSurvey) yearIsLast() bool {
	ofFirst := s.most[0] - s.least[0]
	ofLast := s.most[2] - s.least[2]
	return ofLast < ofFirst || (ofLast == ofFirst && !s.doubtful.dashed)
}

// order returns the one that fits the file, or else asks for it.
func (s *dateSurvey) order() (Order, error) {
	if len(s.possible) > 1 && s.yearIsLast() {
		s.possible = slices.DeleteFunc(s.possible, func(order Order) bool { return order == YearFirst })
	}
	sameEitherWay := s.doubtful.symmetric() && !slices.Contains(s.possible, YearFirst)
	if s.doubtful.line == 0 || len(s.possible) == 1 || sameEitherWay {
		return s.possible[0], nil
	}
	var choices []string
	for _, order := range s.possible {
		day, _ := s.doubtful.in(order)
		choices = append(choices, fmt.Sprintf("--date-order %s for %s", order, day.Format("2 January 2006")))
	}
	return "", atLine(s.doubtful.line, fmt.Errorf("%s is ambiguous, and no other date settles the order of day and month: give %s",
		quote(s.doubtful.cell), strings.Join(choices, ", or ")))
}

// monthNames are in English, German, French, Spanish, Italian, Portuguese and Dutch.
var monthNames = [...]string{
	" january januar jänner janvier enero gennaio janeiro januari",
	" february februar février febrero febbraio fevereiro februari",
	" march märz mrz mars marzo março maart mrt",
	" april avril abril aprile",
	" may mai mayo maggio maio mei",
	" june juni juin junio giugno junho",
	" july juli juillet julio luglio julho",
	" august août agosto augustus",
	" september septembre septiembre settembre setembro",
	" october oktober octobre octubre ottobre outubro",
	" november novembre noviembre novembro",
	" december dezember décembre diciembre dicembre dezembro",
}

// shortestName is the fewest letters that stand for a month or a weekday.
const shortestName = 3

// monthOf returns the month whose name begins with a word in lower case, or 0.
func monthOf(word string) int {
	if len(word) < shortestName || word == "jui" {
		return 0
	}
	return 1 + slices.IndexFunc(monthNames[:], func(names string) bool { return strings.Contains(names, " "+word) })
}

// isFiller reports whether a word in a date adds nothing to its numbers.
func isFiller(word string) bool {
	const weekdays = " monday tuesday wednesday thursday friday saturday sunday"
	const others = " t at of on st nd rd th de um uhr à 年 月 日 "
	isWeekday := len(word) >= shortestName && strings.Contains(weekdays, " "+word)
	return isWeekday || strings.Contains(others, " "+word+" ")
}
