package graphfile

import (
	"cmp"
	"fmt"

	"github.com/reliad/reliad/internal/sorting"
)

// examplesShown is how many warnings of one kind are given before they are only counted.
const examplesShown = 3

// warnings keeps a doubt that recurs on every row from burying the others.
// A warning's kind is its format.
type warnings struct {
	list  []Warning
	kinds map[string]*tally
}

type tally struct{ seen, last int }

func (w *warnings) add(line int, format string, args ...any) {
	kind := w.kinds[format]
	if kind == nil {
		kind = &tally{}
		w.kinds[format] = kind
	}
	if kind.seen++; kind.seen <= examplesShown {
		kind.last = len(w.list)
		w.list = append(w.list, Warning{line, fmt.Sprintf(format, args...)})
	}
}

// once adds a warning that is about the whole file, at the first line that shows it.
func (w *warnings) once(line int, format string, args ...any) {
	if w.kinds[format] == nil {
		w.add(line, format, args...)
	}
}

func (w *warnings) sorted() []Warning {
	for _, kind := range w.kinds {
		if kind.seen > examplesShown {
			w.list[kind.last].Message += fmt.Sprintf(" (and %d more like it)", kind.seen-examplesShown)
		}
	}
	sorting.Stable(w.list, func(a, b Warning) int { return cmp.Compare(a.Line, b.Line) })
	return w.list
}
