package outagelog

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/reliad/reliad/internal/sheet"
	"github.com/reliad/reliad/internal/text"
)

// A field is what a column holds.
type field int

const (
	fieldLink field = iota
	// A link may be named by a device and its port, or by the devices at its two ends.
	fieldDevice
	fieldPort
	fieldA
	fieldB
	// A time may have its date in a column of its own.
	fieldStart
	fieldStartDate
	fieldEnd
	fieldEndDate
	fieldDuration
	fieldZone
	fieldState
	// fieldKind tells the rows of sites from those of links. Other logs have a state there, or anything else.
	fieldKind
	// fieldID names the link only if nothing else does, since it may as well number the rows.
	fieldID
	fieldCount
)

// headings has each field's, in lower case with only letters and digits. Of several in one table, the first here is read.
var headings = [fieldCount]string{
	fieldLink:   "link linkid linkname links circuit circuitid circuitname connection",
	fieldDevice: "device devicename host hostname sysname router node instance",
	fieldPort:   "port portname interface interfacename ifname ifdescr",
	fieldA:      "a source nodea sitea aend",
	fieldB:      "b target nodeb siteb bend zend",
	fieldStart: "start starttime startdatetime starttimestamp started startedat startat startsat begin begintime began outagestart " +
		"down downat downsince downfrom wentdown goingdown timedown failed failedat opened openedat since from time datetime timestamp clock",
	fieldStartDate: "startdate begindate datedown downdate fromdate date day",
	fieldEnd: "end endtime enddatetime endtimestamp ended endedat endat endsat stop stoptime finish finished outageend " +
		"up upat uptime upagain timeup restored restoredat recovered recoveredat recovery recoverytime resolved resolvedat " +
		"cleared clearedat closed closedat until to rclock",
	fieldEndDate:  "enddate stopdate dateup update todate",
	fieldDuration: "duration outageduration downtime length elapsed outage down",
	fieldZone:     "timezone tz",
	fieldState:    "state status",
	fieldKind:     "kind type outagetype category",
	fieldID:       "name id line edge",
}

// A column is where a field is, and what its heading adds.
type column struct {
	index   int
	heading string
	// rank is the place of its heading among the field's.
	rank int
	// unit is for durations that are bare numbers, and zone for times that state none.
	unit string
	zone *time.Location
}

// columns has nil for the fields that a table lacks.
type columns [fieldCount]*column

func (c *columns) has(f field) bool { return c[f] != nil }

// cell returns a field's text in a row.
func (c *columns) cell(f field, cells []string) string {
	if !c.has(f) || c[f].index >= len(cells) {
		return ""
	}
	return text.Uncell(cells[c[f].index])
}

// link returns the name that a row gives its link.
func (c *columns) link(cells []string) string {
	switch {
	case c.has(fieldLink):
		return c.cell(fieldLink, cells)
	case c.has(fieldDevice) && c.has(fieldPort):
		return c.cell(fieldDevice, cells) + ":" + c.cell(fieldPort, cells)
	case c.has(fieldA) && c.has(fieldB):
		return c.cell(fieldA, cells) + "--" + c.cell(fieldB, cells)
	case c.has(fieldPort):
		return c.cell(fieldPort, cells)
	}
	return c.cell(fieldID, cells)
}

// missing names the columns that a log needs and the table lacks.
func (c *columns) missing() []string {
	var names []string
	byEnds := c.has(fieldA) && c.has(fieldB)
	if !c.has(fieldLink) && !c.has(fieldPort) && !c.has(fieldID) && !byEnds {
		names = append(names, "link")
	}
	if !c.has(fieldStart) && !c.has(fieldStartDate) {
		names = append(names, "start")
	}
	if !c.has(fieldEnd) && !c.has(fieldEndDate) && !c.has(fieldDuration) {
		names = append(names, "end (or duration)")
	}
	return names
}

func columnsOf(header []string) *columns {
	var all columns
	for i, heading := range header {
		f, c := readHeading(heading)
		if c == nil {
			continue
		}
		c.index = i
		if !all.has(f) || c.rank < all[f].rank {
			all[f] = c
		}
	}
	return &all
}

// readHeading understands a heading such as "Start time (UTC)" or "duration_min". It returns nil for any other.
func readHeading(heading string) (field, *column) {
	const longest = 100
	if len(heading) > longest {
		return 0, nil
	}
	c := &column{heading: heading}
	name, remark, _ := strings.Cut(strings.ReplaceAll(heading, "[", "("), "(")
	c.zone, _ = ParseZone(strings.Trim(remark, ")] "))
	words := wordsOf(name)
	for _, word := range wordsOf(remark) {
		c.takeRemark(word)
	}
	for ; len(words) > 0; words = words[:len(words)-1] {
		for f, known := range headings {
			c.rank = slices.Index(strings.Fields(known), strings.Join(words, ""))
			if c.rank >= 0 && (c.unit == "" || field(f) == fieldDuration || words[0] != "down") {
				return field(f), c
			}
		}
		if !c.takeRemark(words[len(words)-1]) {
			return 0, nil
		}
	}
	if len(c.unit) < len("sec") || c.unit == "month" || c.unit == "year" || c.unit == "week" || c.unit == "hour" || c.unit == "minute" {
		return 0, nil // a part of a date, as a spreadsheet's user adds them
	}
	c.rank = len(headings[fieldDuration])
	return fieldDuration, c
}

// takeRemark notes a word that follows a heading's name, and reports whether it is one that may.
func (c *column) takeRemark(word string) bool {
	if word == "millis" || word == "milliseconds" {
		word = "ms"
	}
	if _, err := text.ParseSeconds("1 " + word); err == nil {
		c.unit = word
		return true
	}
	if zone := abbreviatedZone(word); zone != nil && c.zone == nil {
		c.zone = zone
		return true
	}
	return slices.Contains([]string{"in", "unix", "epoch", "local", "iso", "ts"}, word)
}

func wordsOf(s string) []string {
	return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// findHeader returns the rows of a table, standing at its header.
func findHeader(content string) (sheet.Rows, *columns, error) {
	err := errors.New("there is no header; name the columns in a first row such as link,start,end")
	for header := range sheet.Headers(content) {
		found := columnsOf(header.Cells)
		missing := found.missing()
		if len(missing) == 0 {
			return *header, found, nil
		}
		if len(missing) == 1 && header.Separator != sheet.Blanks {
			err = atLine(header.Line, fmt.Errorf("no column is headed %s; a log has the columns link, start and end", missing[0]))
		}
	}
	return sheet.Rows{}, nil, err
}
