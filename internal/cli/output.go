package cli

import (
	"encoding/json"

	"github.com/reliad/reliad/internal/render"
)

// report prints value as JSON if that was asked for, and otherwise draws it for a person.
func report[T any](a *app, value T, draw func(*render.Page)) error {
	if a.json {
		return json.NewEncoder(a.stdout).Encode(value)
	}
	page := render.NewPage(a.stdout)
	draw(page)
	return page.Flush()
}
