package region_test

import (
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/journal"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/regiontest"
	"github.com/reliad/reliad/store"
)

// A host is the set of ids on which work is planned at the follower.
type host map[string]bool

func (h host) PlannedElsewhere(id string) bool     { return h[id] }
func (host) RenameElsewhere(model.Subject, string) {}

func (h host) Maintenance() []model.Maintenance {
	var planned []model.Maintenance
	for _, id := range slices.Sorted(maps.Keys(h)) {
		planned = append(planned, model.Maintenance{Subject: id})
	}
	return planned
}

var followAll = region.Settings{Follow: []string{region.Everyone}, Pulse: time.Hour}

func newFollower(t *testing.T, h host) *region.Follower {
	f, err := region.NewFollower(followAll, h, &journal.Journal{}, func(string) []store.Record { return nil }, 0)
	if err != nil {
		t.Fatal(err)
	}
	f.Hear(region.Message{Signal: region.Connected})
	return f
}

func reported(i int, r *region.Report, revision int) region.Message {
	return region.Message{Region: regiontest.Name(i), Signal: region.Reported, Report: r, Revision: region.Revision(rune('a' + revision))}
}

func merge(f *region.Follower, now time.Duration) *model.View {
	return f.Merge(&model.View{At: store.Instant{Mono: now}, Interval: time.Second}, &region.Report{})
}

// disturbed returns a report in which a border link or a core router has changed at random.
func disturbed(r *region.Report, random *rand.Rand) *region.Report {
	next := *r
	next.Nodes = slices.Clone(r.Nodes)
	next.Links = slices.Clone(r.Links)
	planned := random.IntN(3) == 0
	var until time.Time
	if planned {
		until = time.Unix(2e9, 0)
	}
	if random.IntN(3) == 0 {
		i := 2 + random.IntN(2)
		n := new(*r.Nodes[i])
		n.Planned = planned
		n.Until = until
		n.State = []model.DeviceState{model.DeviceUp, model.DeviceSilent}[random.IntN(2)]
		next.Nodes[i] = n
		return &next
	}
	i := len(r.Links) - 1 - random.IntN(4)
	l := new(*r.Links[i])
	l.Condition = model.Condition{Verdict: observe.Up, Planned: planned}
	if random.IntN(2) == 0 {
		l.Verdict = observe.Down
		l.Faulty = true
	}
	l.Until = until
	l.Evidence.Failures += random.Uint64N(2)
	next.Links[i] = l
	return &next
}

func copyAll[T model.Node | model.Link](items []*T) []*T {
	var copies []*T
	for _, item := range items {
		copies = append(copies, new(*item))
	}
	return copies
}

func TestMergingOnlyWhatChangedGivesTheSameViews(t *testing.T) {
	const regions = 3
	random := rand.New(rand.NewPCG(1, 1))
	planned := host{}
	sharing := newFollower(t, planned)
	naive := newFollower(t, planned)
	hear := func(m region.Message) {
		sharing.Hear(m)
		naive.Hear(m)
	}
	reports := regiontest.Operator(regions)
	for i, r := range reports {
		hear(reported(i, r, 0))
	}
	last := merge(sharing, 0)
	merge(naive, 0)

	var now time.Duration
	for step := 1; step <= 400; step++ {
		now += time.Duration(random.IntN(2000)) * time.Millisecond
		sharing.Advance(now)
		naive.Advance(now)
		i := random.IntN(regions)
		switch random.IntN(10) {
		case 0:
			hear(region.Message{Region: regiontest.Name(i), Signal: region.Offline})
		case 1:
			clear(planned)
			planned[reports[i].Nodes[random.IntN(5)].ID] = true
		case 2, 3, 4: // only time passes
		default:
			reports[i] = disturbed(reports[i], random)
			hear(region.Message{Region: regiontest.Name(i), Signal: region.Online})
			hear(reported(i, reports[i], step))
		}

		lastNodes := copyAll(last.Nodes)
		lastLinks := copyAll(last.Links)
		naive.Configure(followAll) // which has it lay out and merge everything again
		got := merge(sharing, now)
		want := merge(naive, now)
		switch {
		case !reflect.DeepEqual(got.Nodes, want.Nodes) || !reflect.DeepEqual(got.Links, want.Links):
			t.Fatalf("step %d: the nodes or links differ", step)
		case !reflect.DeepEqual(got.Maintenance, want.Maintenance) || got.Repaired != want.Repaired:
			t.Fatalf("step %d: got %v and a repair at %v, want %v and %v", step, got.Maintenance, got.Repaired, want.Maintenance, want.Repaired)
		case !reflect.DeepEqual(last.Nodes, lastNodes) || !reflect.DeepEqual(last.Links, lastLinks):
			t.Fatalf("step %d: the view before has changed", step)
		}
		last = got
	}
}

func TestAReportReplacesOnlyItsOwnLinks(t *testing.T) {
	f := newFollower(t, host{})
	reports := regiontest.Operator(10)
	for i, r := range reports {
		f.Hear(reported(i, r, 0))
	}
	before := merge(f, 0)
	f.Hear(reported(5, regiontest.Later(reports[5], regiontest.Spur), 1))
	replaced := 0
	for i, l := range merge(f, 0).Links {
		if l != before.Links[i] {
			replaced++
		}
	}
	// A neighbour's evidence stands for some of the links at the border.
	if own := len(reports[5].Links); replaced < own-4 || replaced > own {
		t.Errorf("a report of %d links replaced %d of %d", own, replaced, len(before.Links))
	}

	before = merge(f, 0)
	f.Hear(reported(5, regiontest.Later(reports[5], regiontest.Spur), 2))
	if after := merge(f, 0); !slices.Equal(after.Links, before.Links) || !slices.Equal(after.Nodes, before.Nodes) {
		t.Error("a report that repeats the last replaced some nodes or links")
	}
}
