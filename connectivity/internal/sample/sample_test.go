package sample

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/testkit/nettest"
)

// randomBlock has parallel edges, junctions, routers and risks, and chances of 0 and 1 among the rest.
func randomBlock(random *rand.Rand) (*block.Block, *Question) {
	nodes := 4 + random.IntN(14)
	b := &block.Block{Needed: []bool{true}}
	q := &Question{Weights: []float64{0}}
	for v := int32(1); int(v) < nodes; v++ {
		b.Needed = append(b.Needed, random.IntN(5) > 0)
		b.Edges = append(b.Edges, graph.Edge{random.Int32N(v), v})
		q.Weights = append(q.Weights, 2*random.Float64())
		if random.IntN(4) == 0 {
			b.Routers = append(b.Routers, v)
		}
	}
	for range nodes {
		v := 1 + random.Int32N(int32(nodes-1))
		b.Edges = append(b.Edges, graph.Edge{v, random.Int32N(v)})
	}
	for range random.IntN(block.MaxRisksPerEdge + 1) {
		var edges []int32
		for _, e := range random.Perm(len(b.Edges))[:3] {
			edges = append(edges, int32(e))
		}
		b.Risks = append(b.Risks, edges)
	}
	worst := []float64{0.003, 0.05, 0.3, 0.9}[random.IntN(4)]
	for range b.Inputs() {
		down := worst * random.Float64()
		if random.IntN(20) == 0 {
			down = float64(random.IntN(2))
		}
		q.Chances = append(q.Chances, block.Chance[float64]{Up: 1 - down, Down: down})
		q.Keys = append(q.Keys, random.Uint64())
	}
	return b, q
}

func exactFigures(t *testing.T, b *block.Block, q *Question) *block.Figures {
	compiled, err := tape.NewJob(t.Context(), b).Exact(t.Context(), tape.MostBytes, true)
	if err != nil {
		t.Fatal(err)
	}
	f := newFigures(b)
	new(tape.Player).Play(compiled, tape.Inputs{Chances: q.Chances, Weights: q.Weights}, f)
	return f
}

func estimate(t *testing.T, b *block.Block, q *Question, windowBytes int64, goal Goal) Estimate {
	e, err := New(b, windowBytes).Estimate(t.Context(), q, goal)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func fixed(states int) Goal {
	return Goal{Miss: 0.01, Most: states, Deadline: time.Now().Add(time.Hour)}
}

func TestInputIsDownWithItsChanceAndLessOftenAtALowerOne(t *testing.T) {
	const words = 20_000
	for _, down := range []float64{0, 1e-4, 0.05, 0.5, 0.6, 0.999, 1} {
		count := 0
		for number := range words {
			seed := seedOf(7, wordSeed(0, number))
			up := newThreshold(down).up(seed, allStates)
			count += bits.OnesCount64(^up)
			if lost := up &^ newThreshold(0.9*down).up(seed, allStates); lost != 0 {
				t.Fatalf("states %x are up at %v, and down at a lower chance", lost, down)
			}
		}
		want := down * words * statesPerWord
		if math.Abs(float64(count)-want) > 4*math.Sqrt(want*(1-down)) {
			t.Errorf("down in %d states at %v, want about %v", count, down, want)
		}
	}
}

// Averaged over many seeds, a bias would show that no single interval does.
func TestEstimatesHaveNoBias(t *testing.T) {
	const runs = 24
	for seed := range nettest.Scaled(60) {
		random := nettest.Seeded(seed)
		b, q := randomBlock(random)
		exact := exactFigures(t, b, q)
		flatten := func(f *block.Figures) []float64 {
			figures := append([]float64{f.Broken}, f.CutOff...)
			for e := range b.Edges {
				figures = append(figures, f.Importance[e], f.Impact[e]/float64(len(b.Needed)))
			}
			return figures
		}
		want := flatten(exact)
		got := make([]moments, len(want))
		for range runs {
			for i := range q.Keys {
				q.Keys[i] = random.Uint64()
			}
			for i, x := range flatten(estimate(t, b, q, int64(seed%2)<<20, fixed(4096)).Figures) {
				got[i].add(x)
			}
		}
		for i, m := range got {
			mean := m.sum / runs
			deviation := math.Sqrt(max(m.squares/runs-mean*mean, 0) / (runs - 1))
			// This allows for what no run has seen.
			unseen := 8.0 / (runs * 4096)
			if i > len(b.Needed) {
				unseen = 8.0 / (runs * streamCount * statesPerWord)
			}
			if math.Abs(mean-want[i]) > 6*deviation+unseen {
				t.Errorf("seed %d, figure %d: %v ± %v, want %v", seed, i, mean, deviation, want[i])
			}
		}
	}
}

func TestEstimateIsTheSameOnAnyNumberOfCores(t *testing.T) {
	b, q := randomBlock(nettest.Seeded(3))
	goal := Goal{HalfWidth: 0.005, Miss: 0.01, Deadline: time.Now().Add(time.Hour)}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := estimate(t, b, q, 1<<20, goal)
	runtime.GOMAXPROCS(5)
	if many := estimate(t, b, q, 1<<20, goal); !reflect.DeepEqual(one, many) {
		t.Errorf("%+v on one core, and %+v on five", one.Figures, many.Figures)
	}
	if one.HalfWidth > goal.HalfWidth {
		t.Errorf("half-width %v", one.HalfWidth)
	}
}

func TestDeadlineLeavesOneWordAndAnHonestHalfWidth(t *testing.T) {
	b, q := randomBlock(nettest.Seeded(5))
	e := estimate(t, b, q, 0, Goal{Miss: 0.01})
	if e.States != statesPerWord || math.Abs(e.Broken-exactFigures(t, b, q).Broken) > e.HalfWidth {
		t.Errorf("%d states give %v ± %v", e.States, e.Broken, e.HalfWidth)
	}
}
