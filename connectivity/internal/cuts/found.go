package cuts

import (
	"context"

	"github.com/reliad/reliad/connectivity/internal/block"
)

// Found is the outcome of one block's search, which can be offered to later rankings
// of the same length for as long as the block's chances stay the same.
type Found struct {
	// cuts are the likeliest of those lighter than limit, in order.
	cuts  []Cut
	limit int64
}

// Find searches a block for the cuts that the ranking would now keep, as
// [Ranking.Search] does, but leaves the ranking as it is.
func (r *Ranking) Find(ctx context.Context, b *block.Block, chances []block.Chance[float64], names []int32) (*Found, error) {
	own := newRanking(r.top, r.bound())
	err := own.Search(ctx, b, chances, names)
	return &Found{cuts: own.Take(), limit: r.bound()}, err
}

// Settles reports whether a new search would give the ranking just what f does.
func (r *Ranking) Settles(f *Found) bool {
	lightest := f.limit
	if len(f.cuts) > 0 {
		lightest = f.cuts[0].weight
	}
	// A search under another limit may break ties differently, and a report must not depend on those before it.
	return f.limit == r.bound() || lightest >= r.bound()
}

// Offer adds what a search found, and returns the cuts that the ranking has kept so far.
func (r *Ranking) Offer(f *Found) []Cut {
	for i, cut := range f.cuts {
		if cut.weight >= r.bound() {
			return f.cuts[:i]
		}
		r.offer(cut.weight, cut.Members...)
	}
	return f.cuts
}

// CouldKeep reports, without a search, whether a block could have a cut that the ranking would keep.
func (r *Ranking) CouldKeep(b *block.Block, chances []block.Chance[float64]) bool {
	var likeliest, second float64
	for _, c := range chances[:len(b.Edges)] {
		second = max(second, min(likeliest, c.Down))
		likeliest = max(likeliest, c.Down)
	}
	lightest := weightOf(likeliest)
	// Only shared risks draw a bridge into a larger block.
	if len(b.Edges) > 1 && len(b.Risks) == 0 {
		lightest = addWeights(lightest, weightOf(second))
	}
	for _, c := range chances[len(b.Edges):] {
		lightest = min(lightest, weightOf(c.Down))
	}
	return lightest < r.bound()
}
