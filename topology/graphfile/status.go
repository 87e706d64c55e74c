package graphfile

import "strings"

const (
	stateUp   = "up"
	stateDown = "down"
)

// stateOf returns a link's state, from its state or else its status.
func stateOf(r *record) string {
	if !r.has(fieldState) && !r.has(fieldStatus) {
		return ""
	}
	for _, state := range [...]string{stateUp, stateDown, "maintenance", "unknown"} {
		if strings.EqualFold(r.values[fieldState], state) || !r.has(fieldState) && strings.EqualFold(r.values[fieldStatus], state) {
			return state
		}
	}
	return ""
}
