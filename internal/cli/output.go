package cli

import (
	"encoding/json"
	"io"
	"math"

	"github.com/reliad/reliad/internal/output/render"
)

// report prints value as JSON if that was asked for, and otherwise draws it for a person.
func report[T any](a *app, value T, draw func(*render.Page)) error {
	if !a.json {
		return a.draw(draw)
	}
	a.progress.End()
	return json.NewEncoder(a.stdout).Encode(value)
}

func (a *app) draw(draw func(*render.Page)) error {
	a.progress.End()
	page := render.NewPage(a.stdout)
	draw(page)
	return page.Flush()
}

// stream returns standard output for long work. Progress goes on beside it,
// unless the two would share a screen.
func (a *app) stream() io.Writer {
	if render.IsTerminal(a.stdout) {
		a.progress.End()
	}
	return a.stdout
}

// rowsShown keeps an account within a screen or two.
const rowsShown = 5

// rows returns how many rows a table may have.
func rows(all bool) int {
	if all {
		return math.MaxInt
	}
	return rowsShown
}
