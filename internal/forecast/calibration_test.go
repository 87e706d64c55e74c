package forecast_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// A scorecard adds up forecasts and what followed, for one-path sites and then for redundant ones.
type scorecard struct {
	forecast, observed [2]float64
	// Of all the years of all the sites, so many were within the range, and so many above half its upper end.
	years, within, aboveHalf float64
}

func (s *scorecard) add(f *forecast.Forecast, later *forecast.Record) {
	redundant := redundantSites(f.Network, f.Gateways[0])
	for v, site := range f.Sites {
		if v == f.Gateways[0] {
			continue
		}
		class := 0
		if redundant[v] {
			class = 1
		}
		observed := later.Delivered[v].Share()
		s.forecast[class] += site.CutOff
		s.observed[class] += observed
		s.years++
		if site.Range[0] <= observed && observed <= site.Range[1] {
			s.within++
		}
		if observed > site.Range[1]/2 {
			s.aboveHalf++
		}
	}
}

func (s *scorecard) ratio(class int) float64 { return s.forecast[class] / s.observed[class] }

// worstFactor returns how many times too high or too low the worse class's total is.
func (s *scorecard) worstFactor() float64 {
	return max(s.ratio(0), 1/s.ratio(0), s.ratio(1), 1/s.ratio(1))
}

func (s *scorecard) String() string {
	return fmt.Sprintf("forecast over observed %.2f for one path and %.2f if redundant; %.0f%% within the range, %.0f%% above half of it",
		s.ratio(0), s.ratio(1), 100*s.within/s.years, 100*s.aboveHalf/s.years)
}

var climates = []climate{
	{
		name: "mixed", networks: 250,
		links: cause{4, 3 * time.Hour, 2.4}, sites: cause{0.5, 5 * time.Hour, 2.4},
		storm: cause{3, 4 * time.Hour, 2.4}, stormShare: 0.15, variation: 1,
	},
	{
		name: "stormy", networks: 30,
		links: cause{4, 3 * time.Hour, 2.4}, sites: cause{0.1, 2 * time.Hour, 2.4},
		storm: cause{6, 8 * time.Hour, 1}, stormShare: 0.2, variation: 0.5,
	},
	{
		name: "calm", networks: 250,
		links: cause{1, 8 * time.Hour, 2.4}, sites: cause{0.2, 3 * time.Hour, 2.4},
		storm: cause{0.5, 4 * time.Hour, 2.4}, stormShare: 0.1,
	},
	{
		name: "poor", networks: 15,
		links: cause{30, 6 * time.Hour, 2.4}, sites: cause{4, 6 * time.Hour, 2.4},
		storm: cause{10, 4 * time.Hour, 2.4}, stormShare: 0.2, variation: 1,
	},
}

func skipIfHurried(t *testing.T) {
	t.Helper()
	if nettest.Hurried() {
		t.Skip("a part of the trials would show only luck")
	}
}

// With repairs so uneven, one network's year is mostly luck, so the totals are over many.
func TestCalibrationInSimulatedClimates(t *testing.T) {
	skipIfHurried(t)
	const laterYears = 6
	for _, c := range climates {
		for _, wrong := range []float64{0.1, 10} {
			t.Run(fmt.Sprint(c.name, " with priors times ", wrong), func(t *testing.T) {
				t.Parallel()
				var card scorecard
				for seed := range c.networks {
					random := nettest.Seeded(seed)
					h := c.simulate(random, ringsAndSpurs(random, 6, 20), (1+laterYears)*year)
					f := predict(t, h.input(year, c.links.prior(wrong), c.sites.prior(wrong)))
					for start := year; start < h.length; start += year {
						card.add(f, h.study(period(start, start+year)))
					}
				}
				t.Log(&card)
				// If under 5% of years passed half its upper end, the range would be twice as wide as it needs.
				if card.worstFactor() > 1.5 || card.within < 0.85*card.years || card.aboveHalf < 0.05*card.years {
					t.Error("the forecast missed")
				}
			})
		}
	}
}

// radioMesh returns nodes strewn over a square, each linked to a few of the nearest that came before it.
func radioMesh(random *rand.Rand, nodes int) *topology.Network {
	places := make([]complex128, nodes)
	var links [][2]int
	places[0] = complex(0.5, 0.5)
	for v := 1; v < nodes; v++ {
		places[v] = complex(random.Float64(), random.Float64())
		taken := map[int]bool{}
		for range min(v, []int{1, 1, 1, 2, 2, 3}[random.IntN(6)]+max(0, 2-v/10)) {
			nearest, least := 0, math.Inf(1)
			for u, place := range places[:v] {
				gap := place - places[v]
				if distance := math.Hypot(real(gap), imag(gap)); !taken[u] && distance < least {
					nearest, least = u, distance
				}
			}
			taken[nearest] = true
			links = append(links, [2]int{v, nearest})
		}
	}
	return nettest.New(0.01, links...)
}

// weekly returns outages in spells of weeks, as weekly snapshots show them, for a given share of the time.
func weekly(random *rand.Rand, share float64, weeks int) (outages []outage) {
	const spell = 4.0
	down := random.Float64() < share
	for start := time.Duration(0); start < time.Duration(weeks)*week; start += week {
		if down {
			outages = append(outages, outage{start, start + week})
		}
		if random.Float64() < 1/spell {
			down = random.Float64() < share
		}
	}
	return outages
}

// A community mesh's links are down a fifth of the time, some of them nearly always, and the prior says 0.3%.
func TestCalibrationOnPoorRadioMeshes(t *testing.T) {
	skipIfHurried(t)
	const weeks = 16
	for _, c := range []struct{ links, sites, variation float64 }{{0.12, 0.045, 2}, {0.15, 0.03, 1}, {0.2, 0, 1.5}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			var card scorecard
			var ours, pasts float64
			const meshes = 4
			for seed := range meshes {
				random := nettest.Seeded(seed)
				h := newHistory(radioMesh(random, 300), weeks*week)
				share := func(mean float64) float64 { return min(mean*lognormal(random, c.variation)*c.variation, 0.9) }
				for i := range h.net.Links {
					h.failLink(i, weekly(random, share(c.links), weeks)...)
				}
				for v := 1; v < len(h.net.Nodes); v++ {
					h.failSite(v, weekly(random, share(c.sites), weeks)...)
				}
				f := predict(t, h.input(weeks/2*week, estimator.Radio.Prior(), estimator.Router.Prior()))
				later := h.study(period(weeks/2*week, weeks*week))
				card.add(f, later)
				own, past := concordances(f, later)
				ours += own / meshes
				pasts += past / meshes
			}
			t.Logf("%v; concordance %.3f, and %.3f by each site's past", &card, ours, pasts)
			if card.worstFactor() > 2 || ours < pasts {
				t.Error("the forecast missed")
			}
		})
	}
}

func concordances(f *forecast.Forecast, later *forecast.Record) (ofForecast, ofPast float64) {
	var forecasts, pasts, outcomes []float64
	for v, site := range f.Sites {
		if v != f.Gateways[0] {
			forecasts = append(forecasts, site.CutOff)
			pasts = append(pasts, f.Record.Delivered[v].Share())
			outcomes = append(outcomes, later.Delivered[v].Share())
		}
	}
	ofForecast, _ = forecast.Concordance(forecasts, outcomes)
	ofPast, _ = forecast.Concordance(pasts, outcomes)
	return ofForecast, ofPast
}
