package alert_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/testkit/world"
)

// Without a-d, every link is still on a ring, but both rings meet only at c.
var bowTie = []string{"a-b", "b-c", "c-a", "c-d", "d-e", "e-c", "a-d"}

func TestHangingOnOneRouterIsLostRedundancyWhereRoutersFail(t *testing.T) {
	inEveryOrder(t, bowTie, func(t *testing.T, w *world.World) {
		w.Settings.RouterFailures = true
		w.Start().Cut("a-d")
		lost := tells(t, w, "+link_down <a-d", "+redundancy_lost d,e<a-d")[1]
		const want = "Sites d and e have lost redundancy and now hang on router c: link a:to-d--d:to-a is down."
		if lost.Message != want || !slices.Equal(lost.HangsOn, []string{"c"}) {
			t.Errorf("got %q, hanging on %v", lost.Message, lost.HangsOn)
		}
		w.Mend("a-d")
		tells(t, w, "-link_down a-d", "-redundancy_lost a-d")
	})
}

func TestRoutersThatCannotFailAreNoLossOfRedundancy(t *testing.T) {
	w := world.New(t, 1, bowTie...)
	w.Start().Cut("a-d")
	tells(t, w, "+link_down <a-d")
}
