package importer

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/internal/text"
)

// An Account says what an import has added and skipped, or in a dry run what it would.
type Account struct {
	DryRun bool      `json:"dry_run"`
	Since  time.Time `json:"since"`
	Until  time.Time `json:"until"`
	// Added sums up Links, which are those that gained any time, worst first.
	Added Amount `json:"added"`
	Links []Link `json:"links"`
	// SiteOutages counts the times that the added outages cut a site off.
	SiteOutages int     `json:"site_outages"`
	Skipped     Skipped `json:"skipped"`
	// Open is a sentence that names the rows with no end yet, if there are any.
	Open string `json:"open_rows,omitempty"`
	// Unnamed has the links that no row names. They count as up, unless OnlyNamed left them alone.
	Unnamed   []string `json:"unnamed_links"`
	OnlyNamed bool     `json:"only_named"`
	// DroppedBefore is set if the period begins in time that the size limit has taken from the history.
	DroppedBefore time.Time `json:"dropped_before,omitzero"`
	// Room is how much more the database holds before the oldest imported outages give way. It is 0 if nothing was added.
	Room int64 `json:"room_bytes"`
}

// A Link is what one link gained.
type Link struct {
	ID string `json:"id"`
	Amount
}

// Skipped is what the log has, and was not added.
type Skipped struct {
	// Watched came after the daemon began to watch each link, and Imported in time that an earlier import covered.
	Watched  Amount `json:"watched"`
	Imported Amount `json:"imported"`
	// WatchedSince is the earliest time of Watched, if there is any.
	WatchedSince time.Time `json:"watched_since,omitzero"`
	// Outside counts the rows that lie wholly outside the period.
	Outside int `json:"rows_outside"`
	// Unknown says which rows SkipUnknown left out, if any.
	Unknown string `json:"unknown_links,omitempty"`
}

func (s *Skipped) addWatched(watched spans, since int64) {
	s.Watched.add(watched.amount())
	if len(watched) > 0 && (s.WatchedSince.IsZero() || since < s.WatchedSince.UnixMilli()) {
		s.WatchedSince = time.UnixMilli(since).UTC()
	}
}

func newAccount(request *Request, log *matchedLog) Account {
	return Account{
		DryRun:    request.DryRun,
		Since:     log.period.Since.UTC(),
		Until:     log.period.Until.UTC(),
		Links:     []Link{},
		Skipped:   Skipped{Outside: log.review.Outside, Unknown: log.skipped},
		Open:      log.review.Open,
		Unnamed:   []string{},
		OnlyNamed: request.OnlyNamed,
	}
}

func (a *Account) sort() {
	sorting.Stable(a.Links, func(x, y Link) int { return cmp.Compare(y.DownSeconds, x.DownSeconds) })
}

// Draw writes the account for a person, with so many of the links.
func (a *Account) Draw(page *render.Page, rows int) {
	period := local(a.Since) + " to " + local(a.Until)
	verb := "Imported"
	if a.DryRun {
		verb = "Would import"
	}
	if len(a.Links) == 0 {
		page.Styled(render.Bold, "The log adds nothing from %s.", period)
	} else {
		page.Styled(render.Bold, "%s %s for %s: %s, %s.", verb, period,
			text.Count(len(a.Links), "link"), text.Count(a.Added.Outages, "link outage"), text.Count(a.SiteOutages, "site outage"))
		a.drawLinks(page, rows)
	}

	page.Blank()
	if a.Open != "" {
		page.Styled(render.Warn, "%s", a.Open)
	}
	drawSkipped(page, a.Skipped.Watched, "since the daemon began to watch, at "+local(a.Skipped.WatchedSince))
	drawSkipped(page, a.Skipped.Imported, "that an earlier import covered")
	if a.Skipped.Outside > 0 {
		page.Line("Skipped %s outside the period.", text.Count(a.Skipped.Outside, "row"))
	}
	if len(a.Unnamed) > 0 && len(a.Links) > 0 {
		fate := "Such links count as up throughout; --only-named leaves them alone"
		if a.OnlyNamed {
			fate = "Such links were left alone"
		}
		page.Line("The log never names %s (%s).", text.Count(len(a.Unnamed), "link"), text.List(a.Unnamed, 2))
		page.Line("%s.", fate)
	}
	if !a.DroppedBefore.IsZero() {
		page.Styled(render.Warn, "store.max_size has dropped the history before %s, so older outages are not listed and do not reach the forecast.", local(a.DroppedBefore))
	}
	if len(a.Links) > 0 {
		page.Styled(render.Dim, "The database has %.1f MB to spare under store.max_size. After that, the oldest imported outages give way.", float64(a.Room)/(1<<20))
	}
	if a.DryRun {
		page.Line("This was a dry run, and changed nothing.")
	}
}

func local(t time.Time) string { return t.Local().Format("2006-01-02 15:04") }

func (a *Account) drawLinks(page *render.Page, rows int) {
	table := render.NewTable("link", ">outages", ">down", ">observed")
	for _, l := range a.Links[:min(rows, len(a.Links))] {
		table.Row(l.ID, text.Thousands(l.Outages), text.Span(l.DownSeconds), text.Span(l.ObservedSeconds))
	}
	page.Blank()
	page.Table(table)
	if len(a.Links) > rows {
		page.Styled(render.Dim, "  and %s; --json lists them", text.Count(len(a.Links)-rows, "more link"))
	}
}

func drawSkipped(page *render.Page, skipped Amount, why string) {
	if skipped != (Amount{}) {
		page.Line("Skipped the time %s: %s over all the links, with %s.", why,
			text.Span(skipped.ObservedSeconds+skipped.MaintenanceSeconds), text.Count(skipped.Outages, "outage"))
	}
}
