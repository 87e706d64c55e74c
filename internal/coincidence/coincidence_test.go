package coincidence

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
)

const (
	day    = 86400.0
	year   = 365.25 * day
	window = 13.5 // the daemon's, at its default poll interval
)

func never(int, int) bool { return false }

type failure struct {
	at   float64
	link int
}

// independent returns, in order, the failures of links whose mean times between
// failures are spread evenly, on a log scale, from a shortest to a year.
func independent(random *rand.Rand, links int, shortest, length float64) (failures []failure) {
	for link := range links {
		mtbf := shortest * math.Pow(year/shortest, random.Float64())
		for at := mtbf * random.ExpFloat64(); at < length; at += mtbf * random.ExpFloat64() {
			failures = append(failures, failure{at, link})
		}
	}
	return failures
}

// watch looks after each coincidence, as the daemon would, and returns the first finding and its time.
func watch(failures []failure, links int) ([]Group, float64) {
	slices.SortFunc(failures, func(x, y failure) int { return cmp.Compare(x.at, y.at) })
	records := make([]Record, links)
	for i, f := range failures {
		r := &records[f.link]
		r.Onsets = append(r.Onsets[max(len(r.Onsets)+1-Remembered, 0):], f.at)
		if i == 0 || f.at-failures[i-1].at > window || i+1 < len(failures) && failures[i+1].at-f.at <= window {
			continue
		}
		for link := range records {
			if records[link].Watched = f.at; len(records[link].Onsets) == Remembered {
				records[link].Watched -= records[link].Onsets[0]
			}
		}
		if groups := Find(records, window, never); len(groups) > 0 {
			return groups, f.at
		}
	}
	return nil, 0
}

// falseAlarms returns in how many of so many simulated networks a year gives a finding.
func falseAlarms(networks, links int, shortest float64) (alarms int) {
	for seed := range networks {
		if groups, _ := watch(independent(nettest.Seeded(seed), links, shortest, year), links); groups != nil {
			alarms++
		}
	}
	return alarms
}

func TestIndependentLinksAreSeldomSuspected(t *testing.T) {
	const networks = 300
	if alarms := falseAlarms(networks, 30, 2*day); alarms > 1 {
		t.Errorf("%d false alarms in %d network-years", alarms, networks)
	}
}

// cutsToFind returns how many cuts of a duct under links 1, 4 and 7 it takes to find it.
func cutsToFind(seed, links int, shortest float64) (cuts int, found []int) {
	const between = 120 * day
	random := nettest.Seeded(seed)
	failures := independent(random, links, shortest, 10*between)
	for at := between; at < 10*between; at += between {
		for _, link := range []int{1, 4, 7} {
			failures = append(failures, failure{at + 10*random.Float64(), link})
		}
	}
	groups, at := watch(failures, links)
	if groups == nil {
		return math.MaxInt, nil
	}
	return int(at / between), groups[0].Members
}

func TestADuctIsFoundWithinThreeCuts(t *testing.T) {
	for seed := range 50 {
		cuts, found := cutsToFind(seed, 50, 30*day)
		if cuts > 3 || slices.ContainsFunc(found, func(link int) bool { return link != 1 && link != 4 && link != 7 }) {
			t.Errorf("seed %d: found %v after %d cuts", seed, found, cuts)
		}
	}
}

func TestPairsMergeAndExplainedOnesAndCrowdsArePassedOver(t *testing.T) {
	at := func(onsets ...float64) Record { return Record{onsets, year} }
	records := []Record{at(100, 900), at(2000, 3000, 4000), at(101, 901, 2001, 3001, 4001), at(5000)}
	if got := Find(records, window, never); len(got) != 1 || !slices.Equal(got[0].Members, []int{0, 1, 2}) || got[0].Together != 3 {
		t.Errorf("got %+v", got)
	}
	if got := Find(records, window, func(a, _ int) bool { return a == 0 }); len(got) != 1 || !slices.Equal(got[0].Members, []int{1, 2}) {
		t.Errorf("with one pair explained: got %+v", got)
	}
	if got := Find(slices.Repeat(records[:1], crowd+1), window, never); got != nil {
		t.Errorf("two storms: got %+v", got)
	}
}

func BenchmarkTargetFalseAlarms(b *testing.B) {
	for _, c := range []struct{ networks, links, days int }{{20_000, 20, 10}, {2000, 200, 10}, {2000, 50, 1}} {
		b.Run(fmt.Sprintf("%d-links-from-%dd", c.links, c.days), func(b *testing.B) {
			for b.Loop() {
				shortest, cuts := float64(c.days)*day, make([]int, 101)
				target.AtMost(b, float64(falseAlarms(c.networks, c.links, shortest))/float64(c.networks), 1e-3, "alarms/network-year")
				b.ReportMetric(float64(c.networks), "network-years")
				for seed := range cuts {
					cuts[seed], _ = cutsToFind(seed, c.links, shortest)
				}
				slices.Sort(cuts)
				target.AtMost(b, float64(cuts[len(cuts)/2]), 3, "median-cuts-to-find")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
