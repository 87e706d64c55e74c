// Package coincidence finds links that fail together far more often than chance allows.
package coincidence

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/reliad/reliad/internal/sorting"
)

const (
	// Remembered is how many of a link's latest failures are worth keeping.
	Remembered = 32
	// fewest is the least number of coincidences that means anything.
	fewest = 2
	// crowd is the most links that may fail at once and still be taken for a
	// shared part. More is a storm or a power cut, and has too many pairs.
	crowd = 32
	// level is the chance, at any one look, that independent links give a
	// finding. It is divided among all their pairs (Bonferroni).
	level = 1e-4
)

// A Record is when one link's latest faults began, in seconds on a common clock.
type Record struct {
	Onsets []float64
	// Watched is the length of time in which these were all of its faults.
	Watched float64
}

// A Group is links that are joined by pairs that fail together.
type Group struct {
	// Members index the records, in ascending order.
	Members []int
	// Together is how often its most telling pair did, and Expected how often chance would have it.
	Together int
	Expected float64
}

type pair [2]int

// Find returns the groups of records whose onsets too often lie within a window
// of each other. Pairs for which explained holds are passed over.
//
// Independent links that fail at rates a and b coincide 2*window*a*b times a
// second, so the count for a pair is Poisson.
func Find(records []Record, window float64, explained func(a, b int) bool) []Group {
	counts := count(records, window)
	pairs := float64(len(records)) * float64(len(records)-1) / 2
	var groups []Group
	for _, p := range sorting.Sorted(maps.Keys(counts), func(x, y pair) int { return slices.Compare(x[:], y[:]) }) {
		a, b, together := records[p[0]], records[p[1]], counts[p]
		if together < fewest || min(a.Watched, b.Watched) <= 0 {
			continue
		}
		expected := 2 * window * float64(len(a.Onsets)) * float64(len(b.Onsets)) / max(a.Watched, b.Watched)
		// The regularised gamma function is the chance of that many or more.
		if mathext.GammaIncReg(float64(together), expected)*pairs <= level && !explained(p[0], p[1]) {
			groups = join(groups, Group{p[:], together, expected})
		}
	}
	sorting.Sort(groups, func(x, y Group) int { return cmp.Compare(x.Members[0], y.Members[0]) })
	return groups
}

// count returns how often each pair has failed within a window of each other.
func count(records []Record, window float64) map[pair]int {
	type onset struct {
		at     float64
		record int
	}
	var onsets []onset
	for i, r := range records {
		for _, at := range r.Onsets {
			onsets = append(onsets, onset{at, i})
		}
	}
	sorting.Sort(onsets, func(x, y onset) int { return cmp.Compare(x.at, y.at) })
	counts := map[pair]int{}
	for len(onsets) > 0 {
		n := 1
		for n < len(onsets) && onsets[n].at-onsets[n-1].at <= window {
			n++
		}
		burst := onsets[:n]
		if onsets = onsets[n:]; n > crowd {
			continue
		}
		for i, x := range burst {
			for _, y := range burst[:i] {
				if x.at-y.at <= window && x.record != y.record {
					counts[pair{min(x.record, y.record), max(x.record, y.record)}]++
				}
			}
		}
	}
	return counts
}

// join adds a group, and merges it with those that share a member.
func join(groups []Group, added Group) []Group {
	groups = slices.DeleteFunc(groups, func(g Group) bool {
		if !slices.ContainsFunc(g.Members, func(m int) bool { return slices.Contains(added.Members, m) }) {
			return false
		}
		added.Members = slices.Compact(slices.Sorted(slices.Values(slices.Concat(added.Members, g.Members))))
		if g.Together > added.Together {
			added.Together, added.Expected = g.Together, g.Expected
		}
		return true
	})
	return append(groups, added)
}
