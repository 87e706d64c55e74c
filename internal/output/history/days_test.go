package history

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/store"
)

func TestDaysAgainstCountingMinutes(t *testing.T) {
	const minutes = 24 * 60
	random := rand.New(rand.NewPCG(5, 5))
	var states []store.State
	for len(states) < 12*minutes {
		states = append(states, slices.Repeat([]store.State{store.State(random.IntN(5))}, 1+random.IntN(minutes*3/2))...)
	}
	// A site with the link's id must not add to it.
	h := record(t, states, link, store.Subject{Kind: store.Site, ID: link.ID})
	for _, n := range []int{5, 30} {
		want := make([]Day, n)
		for minute, state := range states {
			i := n - 1 - (len(states)-1-minute)/minutes
			if i >= 0 && (state == store.Up || state == store.Down) {
				want[i].ObservedSeconds += 60
			}
			if i >= 0 && state == store.Silent {
				want[i].SilentSeconds += 60
			}
			if i >= 0 && state == store.Down {
				want[i].DownSeconds += 60
			}
		}
		if got := Days(h, link, n); !slices.Equal(got, want) {
			t.Errorf("%d days:\n got %v\nwant %v", n, got, want)
		}
	}
}
