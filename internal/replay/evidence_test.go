package replay

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
)

// The monitor must neither hold back a short outage nor add one, as it may when it polls.
func TestEvidenceIsThatOfTheSpansThemselves(t *testing.T) {
	const halfLife = 30 * 24 * time.Hour
	lengths := []time.Duration{0, time.Second, time.Minute, time.Hour, 200 * time.Hour}
	since := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for seed := range 200 {
		random := nettest.Seeded(seed)
		var timeline forecast.Timeline
		var want estimator.Evidence
		now := since
		add := func(state store.State, length time.Duration) {
			timeline = append(timeline, forecast.Span{Start: now.UnixMilli(), End: now.Add(length).UnixMilli(), State: state})
			now = now.Add(length)
		}
		stayUp := func() {
			length := lengths[1+random.IntN(len(lengths)-1)]
			add(store.Up, length)
			want.Up(length, halfLife)
		}

		stayUp()
		for range random.IntN(20) {
			length := lengths[random.IntN(len(lengths))]
			switch random.IntN(5) {
			case 0:
				add(store.Maintenance, length)
			case 1:
				now = now.Add(length) // nobody watched
			default:
				add(store.Down, length)
				want.Fail()
				want.Down(length, halfLife)
				want.Repair()
			}
			stayUp()
		}
		got := Evidence(timeline, forecast.Period{Since: since, Until: now}, halfLife)
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 1e-9)); diff != "" {
			t.Fatalf("seed %d: %s", seed, diff)
		}
	}
}
