package outagelog

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/text"
)

// An assumption is one that the person who gave the file must hear of.
type assumption int

const (
	zoneIsLocal assumption = iota
	firstOfRepeatedTime
	dayBeginsAtMidnight
	rowIsRemark
	upIsNoOutage
	assumptionCount
)

// assumptions has what follows the cell in each one's note.
var assumptions = [assumptionCount]string{
	zoneIsLocal:         "states no time zone, so such times are read as local",
	firstOfRepeatedTime: "came twice, since the clocks went back; such times are read as the first that fits",
	dayBeginsAtMidnight: "has no time of day, so it is read as the midnight that begins the day",
	rowIsRemark:         "begins a remark, so its row is left out; take off the # if it is an outage",
	upIsNoOutage:        "has the state up, so its row is no outage; write down if it is one that is over",
}

// occurrences has the first line and cell of which something was assumed, and counts the rows.
type occurrences struct {
	cell                      string
	firstLine, lastLine, rows int
}

func (r *reader) assume(a assumption, line int, cell string) {
	o := &r.assumed[a]
	if o.rows == 0 {
		o.firstLine = line
		o.cell = cell
	}
	if line != o.lastLine {
		o.lastLine = line
		o.rows++
	}
}

func (r *reader) notes() (notes []string) {
	for a, o := range r.assumed {
		if o.rows == 0 {
			continue
		}
		where := fmt.Sprintf("line %d", o.firstLine)
		if o.rows > 1 {
			where += " and " + text.Count(o.rows-1, "more row")
		}
		note := fmt.Sprintf("%s: %s %s", where, quote(o.cell), assumptions[a])
		if assumption(a) == zoneIsLocal {
			note += ", here " + time.Now().Format("MST") + " (--timezone)"
		}
		notes = append(notes, note)
	}
	return notes
}
