package daemon_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// The settings that the status offers are pasted into the configuration, as an operator would.
func TestALinkInDoubtCanBeConfirmedOrRemoved(t *testing.T) {
	t.Parallel()
	r := newOpenRig(t, "a-b", "b-c", "c-a", "b-d")
	r.configure("", "c", "d")
	r.start()
	doubts := r.await("two doubts", func(s *snapshot.Status) bool { return len(s.Links) == 4 && len(s.DoubtfulLinks) == 2 }).DoubtfulLinks
	for i, want := range []string{id("a", "c"), id("b", "c")} {
		if d := doubts[i]; d.Link != want || d.Doubt != observe.OneEnd || !slices.Equal(d.Sites, []string{"b", "c"}) {
			t.Fatalf("the doubts are %+v", doubts)
		}
	}

	confirmed := "links: [" + doubts[0].Confirm + "]\n"
	r.configure(confirmed, "c", "d")
	r.hangUp()
	r.await("one doubt", func(s *snapshot.Status) bool {
		return len(s.Links) == 4 && len(s.DoubtfulLinks) == 1 && s.DoubtfulLinks[0].Link == id("b", "c")
	})

	r.configure(confirmed+fmt.Sprintf("discovery: {ignore: [%q]}", doubts[1].Remove), "c", "d")
	r.hangUp()
	r.await("the link to go", func(s *snapshot.Status) bool { return len(s.Links) == 3 && len(s.DoubtfulLinks) == 0 })
}
