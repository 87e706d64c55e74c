package estimator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
)

const (
	day      = 24 * time.Hour
	year     = 8766 * time.Hour
	halfLife = estimator.DefaultHalfLife
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func Example() {
	var e estimator.Evidence
	for range 6 {
		e.Up(15*day, estimator.DefaultHalfLife)
		e.Fail()
		e.Down(20*time.Minute, estimator.DefaultHalfLife)
		e.Repair()
	}
	p := estimator.Radio.Prior().Update(e)
	low, high := p.Interval()
	fmt.Printf("%.4f (%.4f to %.4f), %.0f%% prior\n", p.Unavailability(), low, high, 100*p.PriorShare())
	// Output: 0.0014 (0.0005 to 0.0029), 20% prior
}

func TestWithNoEvidenceThePriorStands(t *testing.T) {
	for _, kind := range estimator.Kinds() {
		prior := kind.Prior()
		p := prior.Update(estimator.Evidence{})
		near(t, "MTBF", p.MTBF(), prior.MTBF.Seconds(), 1e-12)
		near(t, "MTTR", p.MTTR(), prior.MTTR.Seconds(), 1e-12)
		near(t, "prior share", p.PriorShare(), 1, 0)
		// For Beta(1, 2), the odds at level l are 1/sqrt(1-l) - 1.
		odds := (1/math.Sqrt(0.05) - 1) * prior.MTTR.Seconds() / prior.MTBF.Seconds()
		_, high := p.Interval()
		near(t, "upper bound", high, odds/(1+odds), 1e-9)
	}
}

func TestALinkThatNeverFailsIsNotPerfect(t *testing.T) {
	var e estimator.Evidence
	e.Up(100*year, halfLife)
	p := estimator.Fibre.Prior().Update(e)
	low, high := p.Interval()
	if q := p.Unavailability(); !(0 < low && low < q && q < high && high > 100*low && p.PriorShare() > 0.5) {
		t.Errorf("got %g in [%g, %g], prior share %g", q, low, high, p.PriorShare())
	}
}

func TestFadingDoesNotDependOnHowTimeIsSliced(t *testing.T) {
	var whole, sliced estimator.Evidence
	for _, e := range []*estimator.Evidence{&whole, &sliced} {
		e.Fail()
		e.Repair()
	}
	whole.Up(day, day)
	for range day / (100 * time.Millisecond) {
		sliced.Up(100*time.Millisecond, day)
	}
	for _, e := range []estimator.Evidence{whole, sliced} {
		near(t, "faults", e.Faults, 0.5, 1e-9)
		near(t, "faded", e.Faded, 0.5, 1e-9)
		near(t, "exposure", e.UpSeconds, day.Seconds()/2/math.Ln2, 1e-9)
		near(t, "observed", e.Observed, day.Seconds(), 1e-9)
		near(t, "failures", float64(e.Failures), 1, 0)
	}
}

func TestTheEstimateFollowsALinkThatWasMended(t *testing.T) {
	var e estimator.Evidence
	cycle := func(mtbf, total time.Duration) {
		for range total / mtbf {
			e.Up(mtbf, 90*day)
			e.Fail()
			e.Down(time.Hour, 90*day)
			e.Repair()
		}
	}
	cycle(day, 2*year)
	cycle(10*day, 2*year)
	near(t, "MTBF", estimator.Radio.Prior().Update(e).MTBF(), (10 * day).Seconds(), 0.1)
}

func TestABurstOfFlapsIsOneFault(t *testing.T) {
	var e estimator.Evidence
	e.Repair() // of a failure that was not seen
	for range 100 {
		e.Fail()
		e.Down(10*time.Second, 0)
		e.Repair()
		e.Up(time.Minute, 0)
	}
	if e.Failures != 100 || e.Faults != 1 || e.Repairs != 1 || e.DownSeconds != 1000 {
		t.Errorf("after the burst: %+v", e)
	}
	e.Up(estimator.BurstWindow, 0)
	e.Fail()
	if e.Faults != 2 || e.Repairs != 1 {
		t.Errorf("after a later failure: %+v", e)
	}
}

func TestALinkThatNeverStopsFlapping(t *testing.T) {
	var e estimator.Evidence
	for range 30 * day / (100 * time.Second) {
		e.Fail()
		e.Down(10*time.Second, halfLife)
		e.Repair()
		e.Up(90*time.Second, halfLife)
	}
	if low, high := estimator.Radio.Prior().Update(e).Interval(); low > 0.1 || high < 0.1 {
		t.Errorf("[%g, %g] misses the tenth of the time that it is down", low, high)
	}
}

func TestSamplesAgreeWithTheClosedForms(t *testing.T) {
	var e estimator.Evidence
	for range 5 {
		e.Up(50*day, halfLife)
		e.Fail()
		e.Down(3*time.Hour, halfLife)
		e.Repair()
	}
	p := estimator.Other.Prior().Update(e)
	low, high := p.Interval()
	const draws = 200_000
	var mean, below, above float64
	src := rand.NewPCG(1, 2)
	for range draws {
		mtbf, mttr := p.Sample(src)
		q := mttr / (mtbf + mttr)
		mean += q / draws
		if q < low {
			below += 1.0 / draws
		} else if q > high {
			above += 1.0 / draws
		}
	}
	near(t, "mean", mean, p.Unavailability(), 0.01)
	near(t, "share below the interval", below, 0.05, 0.04)
	near(t, "share above the interval", above, 0.05, 0.04)
}

func TestExtremesGiveProbabilities(t *testing.T) {
	times := []time.Duration{time.Millisecond, time.Hour, 200 * year}
	for _, mtbf := range times {
		for _, mttr := range times {
			for _, e := range []estimator.Evidence{{}, {DownSeconds: 1e9, Faults: 1}, {UpSeconds: 1e9, Faults: 1e6, Repairs: 1e6}, {Repairs: 1e6, Faults: 1e-300, Faded: 1}} {
				p := estimator.Prior{MTBF: mtbf, MTTR: mttr}.Update(e)
				low, high := p.Interval()
				if q := p.Unavailability(); !(0 < low && low <= q && q <= high && high <= 1) {
					t.Errorf("%v, %v, %+v: %g in [%g, %g]", mtbf, mttr, e, q, low, high)
				}
			}
		}
	}
}

func TestKindOf(t *testing.T) {
	for ends, want := range map[[2]int]estimator.Kind{
		{6, 6}: estimator.Other, {0, 39}: estimator.Fibre, {6, 71}: estimator.Radio, {251, 6}: estimator.Copper,
		{131, 39}: estimator.Tunnel, {131, 243}: estimator.Cellular,
	} {
		if got := estimator.KindOf(ends[0], ends[1]); got != want {
			t.Errorf("%v: got %s, want %s", ends, got, want)
		}
	}
}

func BenchmarkUp(b *testing.B) {
	var e estimator.Evidence
	for b.Loop() {
		e.Up(10*time.Second, halfLife)
	}
}

func BenchmarkInterval(b *testing.B) {
	p := estimator.Radio.Prior().Update(estimator.Evidence{Faults: 7.3, Repairs: 6.9, UpSeconds: 1e7, DownSeconds: 4e4})
	for b.Loop() {
		p.Interval()
	}
}
