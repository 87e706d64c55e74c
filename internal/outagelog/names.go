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
		more = "\nalso to be corrected: " + text.List(others, listed)
	}

	if len(meant) > 0 {
		return fmt.Errorf("%s could be any of %s; use one of the ids %s%s", quote(name), text.Count(len(meant), "link"), text.List(meant, listed), more)
	}
	hint := cmp.Or(text.DidYouMean(name, ids), text.DidYouMean(name, aliases), "; name a link by its id, as DEVICE:PORT or as DEVICE--DEVICE")
	return fmt.Errorf("no link is called %s%s%s", quote(name), hint, more)
}

// quote writes a cell for a message.
func quote(cell string) string {
	const widest = 80
	return strconv.Quote(text.Clip(cell, widest))
}
