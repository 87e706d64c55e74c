package history

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

// A Query asks for a Report. The zero value asks for everything.
type Query struct {
	// Subject is a link's id, one of its ends as device:port, the links between
	// two sites as device--device, or a site, which brings its links.
	Subject      string
	Since, Until Bound
}

// A Bound is one end of a period: a date, or else a time before the present.
// The zero value leaves that end open. It is a command-line flag too.
type Bound struct {
	date time.Time
	ago  *time.Duration
}

// IsZero reports whether the end is open.
func (b Bound) IsZero() bool { return b.ago == nil && b.date.IsZero() }

// Type names the flag's value in the help.
func (*Bound) Type() string { return "time" }

// Set reads a duration, or a date that is in local time unless it has a zone.
func (b *Bound) Set(s string) error {
	for _, layout := range []string{time.RFC3339, time.DateTime, "2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02 15:04", time.DateOnly, "2006-01"} {
		if date, err := time.ParseInLocation(layout, s, time.Local); err == nil {
			*b = Bound{date: date.UTC()}
			return nil
		}
	}
	ago, err := text.ParseDuration(s)
	if err != nil {
		return fmt.Errorf("%q is neither a duration such as 30d, nor a date such as 2026-11-01 or 2026-11-01T08:00:00Z", s)
	}
	*b = Bound{ago: &ago}
	return nil
}

// String returns what Set would read.
func (b *Bound) String() string {
	switch {
	case b.ago != nil:
		return text.Duration(*b.ago)
	case !b.date.IsZero():
		return b.date.Format(time.RFC3339Nano)
	default:
		return ""
	}
}

// Resolve returns the time that the bound stands for, which is open if it has none.
func (b Bound) Resolve(now, open time.Time) time.Time {
	switch {
	case b.ago != nil:
		return now.Add(-*b.ago)
	case !b.date.IsZero():
		return b.date
	default:
		return open
	}
}

// Values returns the query as the socket's route takes it.
func (q Query) Values() url.Values {
	return url.Values{"subject": {q.Subject}, "since": {q.Since.String()}, "until": {q.Until.String()}}
}

func parseQuery(values url.Values) (Query, error) {
	q := Query{Subject: values.Get("subject")}
	bounds := map[string]*Bound{"since": &q.Since, "until": &q.Until}
	for name := range values {
		bound, value := bounds[name], values.Get(name)
		if bound == nil && name != "subject" {
			return q, fmt.Errorf("there is no parameter %q: use subject, since and until", name)
		}
		if bound != nil && value != "" {
			if err := bound.Set(value); err != nil {
				return q, fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return q, nil
}

func (q Query) period(h *store.History) (from, to time.Time, err error) {
	from, to = q.Since.Resolve(h.Now, h.Since), q.Until.Resolve(h.Now, h.Now)
	if to.After(h.Now) {
		to = h.Now
	}
	switch {
	case to.Before(h.Since) && (h.Pruned || q.Since.IsZero()):
		err = fmt.Errorf("the history that is kept begins at %s, after the period's end", h.Since.Format(time.RFC3339))
	case to.Before(from):
		err = fmt.Errorf("the period would end (%s) before it begins (%s)", to.Format(time.RFC3339), from.Format(time.RFC3339))
	}
	return from, to, err
}

// subjects returns the links and sites that the query is about.
func (q Query) subjects(h *store.History) ([]store.Subject, error) {
	_, isSite := h.Totals[store.Subject{Kind: store.Site, ID: q.Subject}]
	var subjects []store.Subject
	var names []string
	for s := range h.Totals {
		if s.Kind == store.Device {
			continue
		}
		names = append(names, s.ID)
		if q.Subject == "" || s.ID == q.Subject || s.Kind == store.Link && (hasEnd(s.ID, q.Subject, isSite) || joins(s.ID, q.Subject)) {
			subjects = append(subjects, s)
		}
	}
	if q.Subject != "" && len(subjects) == 0 {
		slices.Sort(names)
		return nil, fmt.Errorf("no link or site %q has a history%s", q.Subject, text.DidYouMean(q.Subject, names))
	}
	return subjects, nil
}

// hasEnd reports whether a link id, a:port--b:port, has the given end, or any end at the given site.
func hasEnd(id, end string, isSite bool) bool {
	return startsAt(id, end, isSite) || endsAt(id, end, isSite)
}

// joins reports whether a link id runs between the two sites or ends in a--b, either way round.
func joins(id, ends string) bool {
	a, b, two := strings.Cut(ends, "--")
	return two && (startsAt(id, a, true) && endsAt(id, b, true) || startsAt(id, b, true) && endsAt(id, a, true))
}

func startsAt(id, end string, anyPort bool) bool {
	return strings.HasPrefix(id, end+"--") || anyPort && strings.HasPrefix(id, end+":")
}

func endsAt(id, end string, anyPort bool) bool {
	return strings.HasSuffix(id, "--"+end) || anyPort && strings.Contains(id, "--"+end+":")
}
