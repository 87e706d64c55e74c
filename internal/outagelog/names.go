package outagelog

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// Links returns, for each row, which of the links it names.
func (l *Log) Links(links []model.Names) ([]int, error) {
	names := newIndex(links)
	named := make([]int, len(l.Rows))
	for i, row := range l.Rows {
		link, found := names.find(row.Link)
		if !found {
			return nil, atLine(row.Line, names.explain(l.Rows[i:]))
		}
		named[i] = link
	}
	return named, nil
}

// several stands for the links that share an alias.
const several = -1

// An index gives the answers of model.Lookup without a pass over the links for each row.
type index struct {
	links  []model.Names
	byName map[string]int
}

func newIndex(links []model.Names) *index {
	byName := make(map[string]int, len(links))
	for i, names := range links {
		for _, alias := range names.Aliases {
			earlier, taken := byName[alias]
			byName[alias] = i
			if taken && earlier != i {
				byName[alias] = several
			}
		}
	}
	for i, names := range slices.Backward(links) {
		byName[names.ID] = i
	}
	return &index{links: links, byName: byName}
}

func (x *index) find(name string) (link int, found bool) {
	link, found = x.byName[name]
	return link, found && link != several
}

// explain says why the first of the rows names no one link, and what else the rest will need corrected.
func (x *index) explain(rows []Row) error {
	const listed = 5
	name := rows[0].Link
	var ids, aliases, meant []string
	for _, names := range x.links {
		ids = append(ids, names.ID)
		aliases = append(aliases, names.Aliases...)
		if names.Include(name) {
			meant = append(meant, strconv.Quote(names.ID))
		}
	}

	var others []string
	seen := map[string]bool{name: true}
	for _, row := range rows {
		if _, ok := x.find(row.Link); !ok && !seen[row.Link] {
			seen[row.Link] = true
			others = append(others, fmt.Sprintf("%s (line %d)", quote(row.Link), row.Line))
		}
	}
	more := ""
	if len(others) > 0 {
		more = "\nalso to be corrected: " + text.List(others, listed) + "\nif these are no links of this network, add --skip-unknown"
	}

	if len(meant) > 0 {
		return fmt.Errorf("%s could be any of %s; use one of the ids %s%s", quote(name), text.Count(len(meant), "link"), text.List(meant, listed), more)
	}
	hint := cmp.Or(text.DidYouMean(name, ids), text.DidYouMean(name, aliases), "; name a link by its id, as DEVICE:PORT or as DEVICE--DEVICE")
	return fmt.Errorf("no link is called %s%s%s", quote(name), hint, more)
}

// SkipUnknown takes out the rows that name no link, such as a monitor has of the ports that face customers.
// It returns a sentence that says so, if there were any. It refuses a log of which nothing would be left.
func (l *Log) SkipUnknown(links []model.Names) (note string, err error) {
	const listed = 5
	x := newIndex(links)
	var skipped []string
	seen := map[string]bool{}
	kept := make([]Row, 0, len(l.Rows))
	for _, row := range l.Rows {
		if _, known := x.byName[row.Link]; known {
			kept = append(kept, row)
		} else if !seen[row.Link] {
			seen[row.Link] = true
			skipped = append(skipped, quote(row.Link))
		}
	}
	if len(skipped) == 0 {
		return "", nil
	}
	if len(kept) == 0 {
		return "", fmt.Errorf("no row names a link, so --skip-unknown would leave nothing: %w", atLine(l.Rows[0].Line, x.explain(l.Rows[:1])))
	}
	note = fmt.Sprintf("skipped %s of %s, which name no link: %s",
		text.Thousands(len(l.Rows)-len(kept)), text.Count(len(l.Rows), "row"), text.List(skipped, listed))
	l.Rows = kept
	return note, nil
}

// quote writes a cell for a message.
func quote(cell string) string {
	const widest = 80
	return strconv.Quote(text.Clip(cell, widest))
}
