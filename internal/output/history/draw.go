package history

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

// Draw writes the report for a person, in local time, with at most top rows a table; 0 for all.
func (r *Report) Draw(page *render.Page, top int) {
	if top == 0 {
		top = math.MaxInt
	}
	period := "All history"
	if !r.From.IsZero() {
		period = "From " + local(r.From)
	}
	page.Styled(render.Bold, "%s to %s: %s, %s.", period, r.To.Local().Format(time.DateTime+" MST"),
		text.Count(countOutages(r.Links), "link outage"), text.Count(countOutages(r.Sites), "site outage"))
	if len(r.Links)+len(r.Sites) == 0 {
		page.Line("Nothing has been observed yet.")
		return
	}
	page.Styled(render.Dim, "Availability is a share of the observed time, which leaves out maintenance and unknown time.")
	if slices.ContainsFunc(r.Sites, func(a Availability) bool { return a.SilentSeconds > 0 }) {
		page.Styled(render.Warn, "A silent site seemed to have a path, and did not answer. The low end of its range counts that time as down.")
	}
	for _, caveat := range r.Caveats() {
		page.Styled(render.Warn, "Note: %s.", caveat)
	}
	drawAvailability(page, "Sites", "site", r.Sites, top)
	drawAvailability(page, "Links", "link", r.Links, top)
	drawOutages(page, r.AllOutages(), top)
}

// Caveats says where the report holds less than was asked for.
func (r *Report) Caveats() (caveats []string) {
	if !r.DroppedBefore.IsZero() {
		effect := "the period begins there"
		if r.From.IsZero() {
			effect = "they still count in the availability"
		}
		caveats = append(caveats, fmt.Sprintf("outages before %s were dropped to stay under store.max_size; %s", local(r.DroppedBefore), effect))
	}
	if r.Omitted > 0 {
		caveats = append(caveats, fmt.Sprintf("the list leaves out the oldest %s; ask for a shorter period or one link to see them", text.Count(r.Omitted, "outage")))
	}
	return caveats
}

func countOutages(rows []Availability) (n int) {
	for _, row := range rows {
		n += int(row.Outages)
	}
	return n
}

func drawAvailability(page *render.Page, heading, noun string, rows []Availability, top int) {
	if len(rows) == 0 {
		return
	}
	page.Heading(heading + ", worst first")
	table := render.NewTable(noun, ">availability", ">outages", ">down", ">silent", ">observed", ">maintenance")
	for _, row := range rows[:min(top, len(rows))] {
		table.Row(row.ID, percentRange(row), text.Thousands(int64(row.Outages)),
			span(row.DownSeconds), span(row.SilentSeconds), span(row.ObservedSeconds), span(row.MaintenanceSeconds))
	}
	page.Table(table)
	drawRest(page, len(rows), top)
}

func drawOutages(page *render.Page, outages []Outage, top int) {
	if len(outages) == 0 {
		return
	}
	slices.Reverse(outages)
	page.Heading("Outages, latest first")
	table := render.NewTable("start", ">down for", "what", "known by", "cause")
	for _, o := range outages[:min(top, len(outages))] {
		kind, id := o.Subject()
		style, length := render.Plain, text.Span(o.Seconds)
		if o.End == nil {
			style, length = render.Bad, length+" so far"
		} else if o.Seconds == 0 {
			length = "under a poll"
		}
		table.StyledRow(style, local(o.Start), length, kind+" "+id, o.KnownBy(), text.List(o.Cause, 2))
	}
	page.Table(table)
	drawRest(page, len(outages), top)
}

func drawRest(page *render.Page, rows, top int) {
	if rows > top {
		page.Styled(render.Dim, "  and %s more; --top 0 shows all", text.Thousands(int64(rows-top)))
	}
}

// percentRange gives a site that was silent the range in which its availability lies.
func percentRange(row Availability) string {
	switch {
	case row.SilentSeconds == 0:
		return percent(row.Availability)
	case row.Availability == nil:
		return "only silent"
	}
	return percent(row.LeastAvailability) + " to " + percent(row.Availability)
}

// percent rounds down, so that no figure seems to meet a target that it misses.
func percent(share *float64) string {
	if share == nil {
		return "not observed"
	}
	const slack = 1e-9 // 0.999 is a little less than that as a float
	return strconv.FormatFloat(math.Floor(*share*1e5+slack)/1e3, 'f', 3, 64) + "%"
}

func span(seconds float64) string {
	if seconds == 0 {
		return ""
	}
	return text.Span(seconds)
}

func local(t time.Time) string { return t.Local().Format(time.DateTime) }
