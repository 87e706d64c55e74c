package planning

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func TestSuggestionsAreTheBestOfAllPairs(t *testing.T) {
	eachSample(t, 300, 6, 7, func(t *testing.T, s sample) {
		request := Request{NewLink: topology.Unavailability(s.random.Float64() / 2)}
		request.Top = 1 + s.random.IntN(3)
		got := must(Suggest(t.Context(), s.net, s.gateways, request))
		before := enumerated(s.net, s.gateways)
		with := func(a, b int) float64 {
			return enumerated(withLinks(s.net, topology.Link{A: a, B: b, Reliability: request.NewLink}), s.gateways)
		}
		var all []float64
		for a := range s.net.Nodes {
			for b := range a {
				all = append(all, with(a, b))
			}
		}
		var shown []float64
		for _, add := range got.Add {
			shown = append(shown, add.ExpectedCutOff)
			near(t, "the figure with "+add.A+"-"+add.B, add.ExpectedCutOff, with(indexOf(s.net, add.A), indexOf(s.net, add.B)), add.ExpectedCutOff)
		}
		near(t, "the figure before", got.ExpectedCutOff, before, before)
		checkBest(t, shown, all, request.Top, before)
		if got.Screened {
			t.Error("the search did not finish")
		}
	})
}

// checkBest compares a list with the least of all figures. It may stop short where nothing more is gained.
func checkBest(t *testing.T, shown, all []float64, top int, before float64) {
	t.Helper()
	slices.Sort(all)
	if len(shown) > top {
		t.Errorf("%d suggestions, want %d at most", len(shown), top)
	}
	shown = append(shown, slices.Repeat([]float64{before}, top)...)
	for i, want := range all[:min(top, len(all))] {
		near(t, "a suggestion", shown[i], want, before)
	}
}

func TestUpgradesAreTheBestOfAllLinks(t *testing.T) {
	eachSample(t, 200, 6, 8, func(t *testing.T, s sample) {
		request := Request{NewLink: topology.Unavailability(0.001), Options: connectivity.Options{Top: 3}}
		got := must(Suggest(t.Context(), s.net, s.gateways, request))
		var all, shown []float64
		byID := map[string]float64{}
		for i, link := range s.net.Links {
			improved := withLinks(s.net)
			improved.Links[i].Reliability = topology.Unavailability(link.Reliability.Down / 10)
			all = append(all, enumerated(improved, s.gateways))
			byID[link.ID] = all[i]
		}
		for _, u := range got.Improve {
			shown = append(shown, u.ExpectedCutOff)
			near(t, u.Link, u.ExpectedCutOff, byID[u.Link], u.ExpectedCutOff)
		}
		checkBest(t, shown, all, request.Top, got.ExpectedCutOff)
	})
}

// analysed is for networks that are too large, or too many, to enumerate.
func analysed(t *testing.T, net *topology.Network, gateways []int) float64 {
	return must(solve(t.Context(), connectivity.NewAnalyzer(connectivity.Options{}), net, gateways)).ExpectedCutOff
}

func TestCandidatesAreRankedByGainForTheCost(t *testing.T) {
	eachSample(t, 150, 8, 10, func(t *testing.T, s sample) {
		request := Request{Candidates: s.candidates(1 + s.random.IntN(40)), Options: connectivity.Options{Top: 3}}
		for _, link := range request.Candidates {
			link.Traits.Cost++
		}
		got := must(Suggest(t.Context(), s.net, s.gateways, request))
		var merits []float64
		for _, link := range request.Candidates {
			merits = append(merits, (got.ExpectedCutOff-analysed(t, withLinks(s.net, link), s.gateways))/link.Traits.Cost)
		}
		if len(got.Add) != min(3, len(merits)) || got.Screened {
			t.Fatalf("got %+v of %d candidates", got, len(merits))
		}
		for i, add := range got.Add {
			near(t, "the merit of "+add.Name, add.Gain / *add.Cost, merits[descending(merits)[i]], got.ExpectedCutOff)
		}
	})
}

func TestThePlanIsTheBestSetWithinTheBudget(t *testing.T) {
	eachSample(t, 150, 7, 7, func(t *testing.T, s sample) {
		request := Request{Candidates: s.candidates(6), Budget: new(float64(s.random.IntN(20)))}
		got := must(Suggest(t.Context(), s.net, s.gateways, request))
		best := math.Inf(1)
		for chosen := range 1 << len(request.Candidates) {
			var set []topology.Link
			for i, link := range request.Candidates {
				if chosen>>i&1 != 0 {
					set = append(set, link)
				}
			}
			if totalCost(set) <= *request.Budget {
				best = min(best, analysed(t, withLinks(s.net, set...), s.gateways))
			}
		}
		near(t, "the plan's figure", got.Plan.ExpectedCutOff, best, got.ExpectedCutOff)

		var built []topology.Link
		for _, add := range got.Plan.Links {
			built = append(built, request.Candidates[slices.IndexFunc(request.Candidates, func(l topology.Link) bool { return l.ID == add.Name })])
			near(t, "the figure up to "+add.Name, add.ExpectedCutOff, analysed(t, withLinks(s.net, built...), s.gateways), add.ExpectedCutOff)
		}
		if got.Plan.Cost != totalCost(built) || got.Plan.Cost > *request.Budget || !got.Plan.Optimal {
			t.Errorf("got %+v", got.Plan)
		}
	})
}

func TestAPlanFindsLinksThatHelpOnlyTogether(t *testing.T) {
	net := nettest.Chain(3, 0.01)
	net.Nodes = append(net.Nodes, topology.Node{ID: "mast", Junction: true})
	good := topology.Unavailability(0.01)
	candidates := []topology.Link{{ID: "up", A: 0, B: 4, Reliability: good}, {ID: "twin", A: 2, B: 3, Reliability: good}, {ID: "down", A: 4, B: 3, Reliability: good}}
	plan := must(Suggest(t.Context(), net, []int{0}, Request{Candidates: candidates, Budget: new(2.0)})).Plan
	if len(plan.Links) != 2 || plan.Links[0].Name != "up" || plan.Links[1].Name != "down" {
		t.Errorf("got %+v, want the two hops by the mast", plan.Links)
	}
}

func TestTooManySetsAreNotCalledOptimal(t *testing.T) {
	s := sample{net: nettest.Chain(30, 0.01), gateways: []int{0}, random: nettest.Seeded(1)}
	plan := must(Suggest(t.Context(), s.net, s.gateways, Request{Candidates: s.candidates(40), Budget: new(12.0)})).Plan
	if plan.Optimal || plan.Cost > 12 || plan.Gain <= 0 {
		t.Errorf("got %+v", plan)
	}
}

// With good links, the likeliest cuts tell nearly all.
func TestTheCutScreenAgreesWithTheExactOne(t *testing.T) {
	eachSample(t, 100, 7, 9, func(t *testing.T, s sample) {
		good := topology.Unavailability(1e-5)
		for i := range s.net.Links {
			s.net.Links[i].Reliability = good
		}
		for i := range s.net.Risks {
			s.net.Risks[i].Reliability = good
		}
		for v := range s.net.Nodes {
			fill := &s.net.Nodes[v].Reliability
			if s.net.Nodes[v].Junction = false; fill.Stated() {
				*fill = good
			}
		}
		ends := descending(make([]float64, len(s.net.Nodes)))
		cuts := must(newCutScreen(t.Context(), s.net, s.gateways, connectivity.Options{}))
		exact := &exactScreen{s.net, s.gateways, connectivity.NewAnalyzer(connectivity.Options{})}
		got, want := must(cuts.star(t.Context(), 0, ends)), must(exact.star(t.Context(), 0, ends))
		for v := range want {
			// Two failures that are no minimal cut are the next term.
			if math.Abs(got[v]-want[v]) > 0.01*want[v]+1e-8 {
				t.Errorf("the gain of a link to node %d = %v, want %v", v, got[v], want[v])
			}
		}
	})
}

func TestAWideNetworkIsScreenedAndSaysSo(t *testing.T) {
	net := nettest.Torus(8, 8, 0.001)
	for _, spur := range [][2]int{{9, 64}, {64, 65}, {40, 66}} {
		net.Nodes = append(net.Nodes, topology.Node{ID: "spur" + net.Nodes[spur[0]].ID})
		net.Links = append(net.Links, topology.Link{ID: "to-" + net.Nodes[spur[1]].ID, A: spur[0], B: spur[1], Reliability: topology.Unavailability(0.001)})
	}
	request := Request{NewLink: topology.Unavailability(0.001), Options: connectivity.Options{Top: 1, MemoryBudget: 1 << 20}}
	got := must(Suggest(t.Context(), net, []int{0}, request))
	if best := got.Add[0]; !got.Screened || best.Method != connectivity.Bounded || best.A != net.Nodes[65].ID || best.B != net.Nodes[66].ID {
		t.Errorf("got %+v, want a bounded link between the ends of the spurs, screened", got)
	}
	request.Method = connectivity.Exact
	if _, err := Suggest(t.Context(), net, []int{0}, request); !errors.Is(err, connectivity.ErrTooWide) {
		t.Errorf("with the exact method: got %v", err)
	}
}

func TestASearchThatRunsOutOfTimeStillAnswers(t *testing.T) {
	request := Request{NewLink: topology.Unavailability(0.001), Options: connectivity.Options{TimeBudget: time.Nanosecond}}
	got := must(Suggest(t.Context(), nettest.Ring(200, 0.001), []int{0}, request))
	if !got.Screened || len(got.Add) == 0 || got.Add[0].Gain < got.ExpectedCutOff/2 {
		t.Errorf("got %+v", got)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	good := topology.Unavailability(0.1)
	for name, request := range map[string]Request{
		"no reliability":  {},
		"no candidates":   {NewLink: good, Budget: new(1.0)},
		"budget":          {Candidates: []topology.Link{}, Budget: new(math.NaN())},
		"end":             {Candidates: []topology.Link{{B: 9, Reliability: good}}},
		"a negative cost": {Candidates: []topology.Link{{B: 1, Reliability: good, Traits: &topology.Traits{Cost: -1}}}},
	} {
		if _, err := Suggest(t.Context(), nettest.Chain(2, 0.1), []int{0}, request); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Suggest(ctx, nettest.Chain(2, 0.1), []int{0}, Request{NewLink: good}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
