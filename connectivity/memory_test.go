package connectivity

import (
	"context"
	"errors"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// The networks here are small, so that nearly all of their memory is the budget's.
const (
	smallBudget = 3 << 20
	besideIt    = 400 << 10
)

// A heapWatch finds the most that the heap has held, garbage aside, whenever it is asked to look.
type heapWatch struct{ before, most int64 }

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func watchHeap() *heapWatch {
	runtime.GC() // pools are emptied by the second collection
	return &heapWatch{before: liveHeap()}
}

func (w *heapWatch) look() { w.most = max(w.most, liveHeap()-w.before) }

// options look after each tape that is compiled. Time does not end the work.
func (w *heapWatch) options() Options {
	return Options{MemoryBudget: smallBudget, TimeBudget: time.Hour, Progress: func(float64) { w.look() }}
}

func (w *heapWatch) check(t *testing.T) {
	t.Helper()
	t.Logf("%.2f of the budget", float64(w.most)/smallBudget)
	if w.most > smallBudget+besideIt {
		t.Errorf("%d bytes were held, with a budget of %d", w.most, smallBudget)
	}
	if w.most < smallBudget/3 {
		t.Errorf("only %d bytes were held, so the budget was not put to the test", w.most)
	}
}

func withRates(net *topology.Network) *topology.Network {
	for i := range net.Links {
		net.Links[i].Reliability.FailureRate = 1e-7
	}
	return net
}

// worsening makes later links worse, so that blocks of one shape need tapes of their own.
func worsening(net *topology.Network) *topology.Network {
	for i := range net.Links {
		link := &net.Links[i]
		link.Reliability = topology.Unavailability(link.Reliability.Down * (1 + 3*float64(i)/float64(len(net.Links))))
	}
	return net
}

func TestAnalyzerKeepsItsBudget(t *testing.T) {
	nettest.Lengthy(t)
	for name, networks := range map[string][]*topology.Network{
		"a pruned tape with rates": {withRates(nettest.Grid(11, 11, 0.01))},
		"an exact tape":            {withRates(nettest.Grid(7, 9, 0.2))},
		"blocks of one shape":      {worsening(nettest.GridsInARow(3, 9, 0.01))},
		"one block after another":  {nettest.Grid(11, 11, 0.01), nettest.Torus(7, 7, 0.02), nettest.Complete(9, 0.2), nettest.Grid(10, 12, 0.01)},
	} {
		t.Run(name, func(t *testing.T) {
			w := watchHeap()
			a := NewAnalyzer(w.options())
			for _, net := range networks {
				if err := a.Load(t.Context(), net, []int{0}); err != nil {
					t.Fatal(err)
				}
				if _, err := a.Report(t.Context()); err != nil {
					t.Fatal(err)
				}
				w.look()
			}
			runtime.KeepAlive(a)
			w.check(t)
		})
	}
}

func TestPairsKeepTheirBudget(t *testing.T) {
	nettest.Lengthy(t)
	for name, net := range map[string]*topology.Network{
		"one block":           nettest.Grid(12, 12, 0.01),
		"blocks of one shape": nettest.GridsInARow(2, 12, 0.004),
	} {
		t.Run(name, func(t *testing.T) {
			matrix := make([]float64, len(net.Nodes)*len(net.Nodes))
			w := watchHeap()
			pairs, err := NewPairs(t.Context(), net, w.options())
			if err != nil {
				t.Fatal(err)
			}
			pairs.Matrix(matrix)
			w.look()
			runtime.KeepAlive(pairs)
			runtime.KeepAlive(matrix)
			w.check(t)
		})
	}
}

func TestFailedLoadLeavesAWideNetworkLoaded(t *testing.T) {
	a := NewAnalyzer(Options{Method: Exact, MemoryBudget: smallBudget})
	if err := a.Load(t.Context(), nettest.Complete(7, 0.3), []int{0}); err != nil {
		t.Fatal(err)
	}
	before, err := a.Report(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := a.Load(t.Context(), nettest.Complete(14, 0.3), []int{0}); !errors.Is(err, ErrTooWide) {
		t.Fatalf("got %v", err)
	}
	if !a.released {
		t.Fatal("the first network's tape was held beside the second's")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := a.Clone().Disconnection(ended); !errors.Is(err, context.Canceled) {
		t.Errorf("with no time to compile again: got %v", err)
	}
	after, err := a.Report(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(after.Disconnection-before.Disconnection) > 1e-15 || after.Asymptotic.Cuts != before.Asymptotic.Cuts {
		t.Errorf("got %+v, and before %+v", after, before)
	}
}
