package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/heap"
)

// A Cut is a set of things that can fail, by their numbers.
type Cut struct {
	Members []int32
	// weight is -ln of the chance that all are down, in fixed point, so that
	// equal cuts tie exactly and flows have no rounding.
	weight int64
	found  int
}

func weightOf(down float64) int64 {
	if down == 0 {
		return uncuttable
	}
	const unit = 1 << 34
	return int64(math.Round(-math.Log(down) * unit))
}

// lighter puts the cut found first ahead on a tie.
func lighter(a, b Cut) int {
	return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.found, b.found))
}

// A Ranking keeps the likeliest cuts offered to it.
type Ranking struct {
	top     int
	limit   int64
	offered int
	kept    *heap.Heap[Cut] // heaviest first
}

// NewRanking returns a ranking of up to top cuts, at least one.
func NewRanking(top int) *Ranking { return newRanking(top, uncuttable) }

func newRanking(top int, limit int64) *Ranking {
	return &Ranking{top: top, limit: limit, kept: heap.New(0, func(a, b Cut) bool { return lighter(a, b) > 0 })}
}

// bound returns the weight from which a cut would not be kept.
func (r *Ranking) bound() int64 {
	if r.kept.Len() < r.top {
		return r.limit
	}
	return r.kept.Peek().weight
}

func (r *Ranking) offer(weight int64, members ...int32) {
	if weight >= r.bound() {
		return
	}
	r.offered++
	r.kept.Push(Cut{Members: slices.Clone(members), weight: weight, found: r.offered})
	if r.kept.Len() > r.top {
		r.kept.Pop()
	}
}

// Take empties the ranking, and returns its cuts, likeliest first.
func (r *Ranking) Take() []Cut {
	cuts := make([]Cut, r.kept.Len())
	for i := range slices.Backward(cuts) {
		cuts[i] = r.kept.Pop()
	}
	return cuts
}
