package text

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/sorting"
)

// List joins names as a sentence would, giving at most limit of them:
// "a, b and c", or "a, b and 3 more".
func List(names []string, limit int) string {
	limit = max(limit, 1)
	switch last := len(names) - 1; {
	case last < 1:
		return strings.Join(names, "")
	case last < limit:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names[:limit], ", ") + " and " + Thousands(len(names)-limit) + " more"
}

// Nearest returns up to three of the known names that name could be a slip for
// or a part of, best first.
func Nearest(name string, known []string) []string {
	type match struct {
		name     string
		distance int
	}
	const longest = 200 // the distance takes quadratic time
	lower := strings.ToLower(name)
	typed := []rune(lower)
	if len(typed) > longest {
		return nil
	}
	allowed := max(1, len(typed)/3)
	var matches []match
	for _, candidate := range known {
		folded := strings.ToLower(candidate)
		if d := distance(typed, []rune(folded), allowed); d <= allowed {
			matches = append(matches, match{candidate, d})
		} else if len(typed) > 2 && strings.Contains(folded, lower) || len(folded) > 2 && strings.HasPrefix(lower, folded) {
			matches = append(matches, match{candidate, allowed + 1})
		}
	}
	sorting.Stable(matches, func(a, b match) int { return cmp.Compare(a.distance, b.distance) })
	var nearest []string
	for _, m := range matches {
		if len(nearest) < 3 && m.distance <= matches[0].distance+1 && !slices.Contains(nearest, m.name) {
			nearest = append(nearest, m.name)
		}
	}
	return nearest
}

// DidYouMean returns a clause that offers the nearest names, to end an error
// with, or "" if none is near.
func DidYouMean(name string, known []string) string {
	nearest := Nearest(name, known)
	if len(nearest) == 0 {
		return ""
	}
	for i := range nearest {
		nearest[i] = strconv.Quote(nearest[i])
	}
	return "; did you mean " + strings.Join(nearest, " or ") + "?"
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b. Above limit it need not be exact.
func distance(a, b []rune, limit int) int {
	if max(len(a)-len(b), len(b)-len(a)) > limit {
		return limit + 1
	}
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
