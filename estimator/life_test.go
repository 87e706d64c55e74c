package estimator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/topology"
)

const month = 30 * 24 * 3600

// lived draws up-times until so many have ended in a failure. Each is watched for
// a random time of twice the median on average, so about a third or more are censored.
func lived(random *rand.Rand, life topology.Life, failures int) (uptimes []estimator.Uptime) {
	for failures > 0 {
		length, watched := timeOf(life, random.ExpFloat64()), 2*timeOf(life, math.Ln2)*random.ExpFloat64()
		uptimes = append(uptimes, estimator.Uptime{Length: time.Duration(min(length, watched) * 1e9), Censored: watched < length})
		if length <= watched {
			failures--
		}
	}
	return uptimes
}

// timeOf returns when the cumulative hazard is reached.
func timeOf(life topology.Life, hazard float64) float64 {
	if life.Law == topology.Gompertz {
		return life.Scale * math.Log1p(hazard/life.Shape)
	}
	return life.Scale * math.Pow(hazard, 1/life.Shape)
}

// Run with -v for the rates that the documentation gives.
func TestFalseAgeingIsRare(t *testing.T) {
	needsFullSample(t)
	const histories = 2000
	for _, failures := range []int{8, 20, 100} {
		random := rand.New(rand.NewPCG(1, uint64(failures)))
		var ageing, replaced float64
		for range histories {
			fit := estimator.FitLife(lived(random, topology.Life{Law: topology.Exponential, Scale: month, Shape: 1}, failures))
			if fit.WearingOut() {
				ageing += 100.0 / histories
			}
			if fit.Life.Law != topology.Exponential {
				replaced += 100.0 / histories
			}
		}
		t.Logf("%3d failures: %.2f%% wearing out, %.2f%% not exponential", failures, ageing, replaced)
		if replaced > 1 {
			t.Errorf("with %d failures, %.2f%% of exponential links got another law", failures, replaced)
		}
	}
}

func TestKnownLivesAreRecovered(t *testing.T) {
	needsFullSample(t)
	const histories = 200
	for seed, life := range []topology.Life{
		{Law: topology.Weibull, Scale: month, Shape: 0.5},
		{Law: topology.Weibull, Scale: month, Shape: 1.5},
		{Law: topology.Weibull, Scale: month, Shape: 3},
		{Law: topology.Gompertz, Scale: month, Shape: 0.1},
	} {
		line := fmt.Sprintf("%s %v:", life.Law, life.Shape)
		for _, failures := range []int{20, 100, 500} {
			random := rand.New(rand.NewPCG(uint64(seed), uint64(failures)))
			var noticed int
			var shapes, scales []float64
			for range histories {
				fit := estimator.FitLife(lived(random, life, failures))
				if fit.Life.Law != topology.Exponential && fit.WearingOut() == (estimator.LifeFit{Life: life}).WearingOut() {
					noticed++
				}
				if fit.Life.Law == life.Law {
					shapes, scales = append(shapes, math.Abs(fit.Life.Shape/life.Shape-1)), append(scales, math.Abs(fit.Life.Scale/life.Scale-1))
				}
			}
			shape, scale := slices.Sorted(slices.Values(shapes))[len(shapes)/2], slices.Sorted(slices.Values(scales))[len(scales)/2]
			line += fmt.Sprintf(" | %d: noticed %d%%, named %d%%, shape %.0f%%, scale %.0f%%",
				failures, 100*noticed/histories, 100*len(shapes)/histories, 100*shape, 100*scale)
			if failures == 500 && (noticed < histories || len(shapes) < 0.95*histories || shape > 0.15 || scale > 0.1) {
				t.Error(line)
			}
		}
		t.Log(line)
	}
}

func TestFitLifeOfAwkwardHistories(t *testing.T) {
	const day = 24 * time.Hour
	times := func(n int, length time.Duration, censored bool) []estimator.Uptime {
		return slices.Repeat([]estimator.Uptime{{Length: length, Censored: censored}}, n)
	}
	for name, c := range map[string]struct {
		uptimes []estimator.Uptime
		law     topology.Law
		scale   time.Duration
	}{
		"nothing":               {},
		"never failed":          {uptimes: times(1, 900*day, true)},
		"only flaps":            {uptimes: times(500, time.Second, false)},
		"too few":               {times(estimator.LeastFailures-1, day, false), topology.Exponential, day},
		"censored time is time": {append(times(1, day, false), times(3, day, true)...), topology.Exponential, 4 * day},
	} {
		got := estimator.FitLife(c.uptimes).Life
		if got.Law != c.law || !(math.Abs(got.Scale-c.scale.Seconds()) <= 0.01*c.scale.Seconds()) {
			t.Errorf("%s: got %+v, want %s with scale %v", name, got, c.law, c.scale)
		}
	}
	nightly := estimator.FitLife(append(times(30, day, false), times(99, time.Minute, false)...))
	if median := timeOf(nightly.Life, math.Ln2); !nightly.WearingOut() || math.Abs(median/day.Seconds()-1) > 0.01 {
		t.Errorf("a nightly reboot gave %+v, with a median of %v s", nightly, median)
	}
}
