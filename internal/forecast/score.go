package forecast

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/sorting"
)

// Concordance returns the share of pairs, among those whose outcomes differ, that a prediction
// put in the right order. A tie in the prediction counts half. It reports false if no outcomes differ.
func Concordance(predicted, outcomes []float64) (float64, bool) {
	ranks := ranksOf(predicted)
	order := make([]int, len(outcomes))
	for i := range order {
		order[i] = i
	}
	sorting.Sort(order, func(a, b int) int { return cmp.Compare(outcomes[a], outcomes[b]) })

	// better counts, by the rank of their prediction, those whose outcome was lower than the present one.
	better := make(counts, len(ranks)+1)
	var right, pairs float64
	added := 0
	for _, i := range order {
		for ; outcomes[order[added]] < outcomes[i]; added++ {
			better.add(ranks[order[added]])
		}
		right += float64(better.below(ranks[i])+better.below(ranks[i]+1)) / 2
		pairs += float64(added)
	}
	if pairs == 0 {
		return 0, false
	}
	return right / pairs, true
}

// ranksOf returns how many values are lower than each.
func ranksOf(values []float64) []int {
	sorted := slices.Sorted(slices.Values(values))
	ranks := make([]int, len(values))
	for i, x := range values {
		ranks[i], _ = slices.BinarySearch(sorted, x)
	}
	return ranks
}

// counts is a Fenwick tree of ranks, which spares a look at every pair.
type counts []int

func (c counts) add(rank int) {
	for i := rank + 1; i < len(c); i += i & -i {
		c[i]++
	}
}

func (c counts) below(rank int) (sum int) {
	for i := rank; i > 0; i -= i & -i {
		sum += c[i]
	}
	return sum
}
