package estimator_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/testkit/nettest"
)

// A world says how true links differ from what the prior assumes.
type world struct {
	name string
	// worse multiplies every failure rate.
	worse float64
	// sigma, if not 0, makes repair times lognormal with that spread, and the same mean.
	sigma float64
}

var worlds = []world{
	{name: "drawn from the prior", worse: 1},
	{name: "lognormal repairs", worse: 1, sigma: 1.5},
	{name: "ten times worse", worse: 10},
	{name: "ten times better", worse: 0.1},
}

// A trueLink fails and is repaired in virtual time, and keeps the evidence of it.
type trueLink struct {
	prior      estimator.Prior
	mtbf, mttr float64
	sigma      float64
	random     *rand.Rand

	down     bool
	left     float64 // seconds until the next change
	evidence estimator.Evidence
}

func (w world) link(kind estimator.Kind, random *rand.Rand) *trueLink {
	l := &trueLink{prior: kind.Prior(), sigma: w.sigma, random: random}
	l.mtbf = 1 / distuv.Gamma{Alpha: 1, Beta: l.prior.MTBF.Seconds(), Src: random}.Rand() / w.worse
	l.mttr = 1 / distuv.Gamma{Alpha: 2, Beta: l.prior.MTTR.Seconds(), Src: random}.Rand()
	l.left = random.ExpFloat64() * l.mtbf
	return l
}

func (l *trueLink) unavailability() float64 { return l.mttr / (l.mtbf + l.mttr) }

func (l *trueLink) run(seconds float64) {
	for seconds > 0 {
		step := min(seconds, l.left)
		if d := time.Duration(step * float64(time.Second)); l.down {
			l.evidence.Down(d, halfLife)
		} else {
			l.evidence.Up(d, halfLife)
		}
		if seconds, l.left = seconds-step, l.left-step; l.left == 0 {
			l.change()
		}
	}
}

func (l *trueLink) change() {
	if l.down = !l.down; !l.down {
		l.evidence.Repair()
		l.left = l.random.ExpFloat64() * l.mtbf
		return
	}
	l.evidence.Fail()
	l.left = l.random.ExpFloat64() * l.mttr
	if l.sigma != 0 {
		l.left = l.mttr * math.Exp(l.sigma*l.random.NormFloat64()-l.sigma*l.sigma/2)
	}
}

var (
	linkKinds = []estimator.Kind{estimator.Fibre, estimator.Copper, estimator.Radio, estimator.Cellular, estimator.Tunnel, estimator.Other}
	ages      = []time.Duration{30 * day, year, 3 * year, 10 * year}
)

// coverage returns, for each age, the percentage of links whose interval holds their true unavailability.
func (w world) coverage(kind estimator.Kind, random *rand.Rand) []float64 {
	const links = 1000
	covered := make([]float64, len(ages))
	for range links {
		l, age := w.link(kind, random), time.Duration(0)
		for i, next := range ages {
			l.run((next - age).Seconds())
			age = next
			if low, high := l.prior.Update(l.evidence).Interval(); low <= l.unavailability() && l.unavailability() <= high {
				covered[i] += 100.0 / links
			}
		}
	}
	return covered
}

// With -v, this prints the table in docs/estimates.md.
func needsFullSample(t *testing.T) {
	t.Helper()
	if nettest.Hurried() {
		t.Skip("a smaller sample would show nothing; make test also runs this without the race detector")
	}
}

func TestCalibrationOfLinks(t *testing.T) {
	needsFullSample(t)
	t.Parallel()
	for _, w := range worlds {
		random := rand.New(rand.NewPCG(5, 5))
		mean := make([]float64, len(ages))
		for _, kind := range linkKinds {
			for i, covered := range w.coverage(kind, random) {
				mean[i] += covered / float64(len(linkKinds))
				if w == worlds[0] && (covered < 85 || covered > 95) {
					t.Errorf("%s after %v: intervals cover %.1f%%, want 85 to 95", kind, ages[i], covered)
				}
			}
		}
		t.Logf("%-22s covered after 30 days, 1, 3 and 10 years: %.1f%%", w.name, mean)
		if last := mean[len(ages)-1]; last < 80 {
			t.Errorf("%s: intervals still cover only %.1f%%", w.name, last)
		}
	}
}
