package connectivity

import (
	"math"
	"testing"

	"github.com/reliad/reliad/connectivity/internal/cuts"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// eachRandomPart visits small parts with their exact tapes, which other tests
// hold to enumeration. The solvers for wide parts are checked against those.
func eachRandomPart(t *testing.T, visit func(seed int, l *layout, p *part, exact *tape.Tape)) {
	for seed := range 1000 {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 10, 20)
		nettest.AddHazards(net, random, seed%4, seed%3)
		if seed%2 == 0 {
			for i := range net.Links {
				net.Links[i].Reliability = topology.Unavailability(0.05 * random.Float64())
			}
		}
		l := rootedLayout(net, []int{0})
		for i := range l.parts {
			exact, err := tape.NewJob(t.Context(), &l.parts[i].Block).Exact(t.Context(), tape.MostBytes, true)
			if err != nil {
				t.Fatal(err)
			}
			visit(seed, l, &l.parts[i], exact)
		}
	}
}

func TestFlowsCountTheSameSmallestCutsAsTapes(t *testing.T) {
	t.Parallel()
	eachRandomPart(t, func(seed int, l *layout, p *part, exact *tape.Tape) {
		want := exact.SmallestCuts(l.terms(p.inputs))
		got, err := cuts.Smallest(t.Context(), &p.Block, l.failures(p.inputs))
		if err != nil || got.Order != want.Order || got.Count != want.Count || math.Abs(got.Sum-want.Sum) > 1e-12*want.Sum {
			t.Fatalf("seed %d: %+v, %v; want %+v", seed, got, err, want)
		}
	})
}

func TestLocalBoundHolds(t *testing.T) {
	t.Parallel()
	tight := 0
	eachRandomPart(t, func(seed int, l *layout, p *part, exact *tape.Tape) {
		local, err := cuts.NewLocal(t.Context(), &p.Block)
		if err != nil {
			t.Fatal(err)
		}
		var got, want scratch
		got.fit(p)
		want.fit(p)
		l.chances(want.chances[:0], p.inputs)
		want.play(exact)
		local.Fill(want.chances, got.weights, &got.Figures)
		worst := math.Abs(got.Broken - want.Broken)
		for v := range p.nodes {
			worst = max(worst, math.Abs(got.CutOff[v]-want.CutOff[v]))
		}
		if worst > got.Error+1e-14 {
			t.Fatalf("seed %d: off by %v, with a bound of %v", seed, worst, got.Error)
		}
		if len(p.nodes) > 4 && got.Error < 0.01 {
			tight++
		}
	})
	if tight < 20 {
		t.Errorf("only %d bounds said anything", tight)
	}
}
