package bench

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
)

// A plainSimulation takes one draw for each link and one search for each state. It
// allocates nothing for a state, and its search has no branch that depends on a draw.
type plainSimulation struct {
	graph   *graph.Graph
	gateway int32
	limits  []uint64
	source  *rand.PCG
	// up is 1 or 0 for each link, and unreached for each node.
	up, unreached []uint8
	queue         []int32

	states, broken int
	cutOff         []int
}

func newPlainSimulation(net *topology.Network, gateway int) *plainSimulation {
	nodes := len(net.Nodes)
	s := &plainSimulation{
		gateway: int32(gateway), source: rand.NewPCG(1, 2), up: make([]uint8, len(net.Links)),
		unreached: make([]uint8, nodes), queue: make([]int32, nodes+1), cutOff: make([]int, nodes),
	}
	var edges []graph.Edge
	for _, link := range net.Links {
		edges = append(edges, graph.Edge{int32(link.A), int32(link.B)})
		s.limits = append(s.limits, uint64(math.Ldexp(link.Reliability.Down, 64)))
	}
	s.graph = graph.New(nodes, edges)
	return s
}

func (s *plainSimulation) step() {
	up, unreached, queue := s.up, s.unreached, s.queue
	for e, limit := range s.limits {
		var works uint8
		if s.source.Uint64() >= limit {
			works = 1
		}
		up[e] = works
	}
	for v := range unreached {
		unreached[v] = 1
	}
	unreached[s.gateway] = 0
	queue[0] = s.gateway
	reached := 1
	for i := 0; i < reached; i++ {
		for _, arc := range s.graph.Arcs(queue[i]) {
			found := up[arc.Edge] & unreached[arc.To]
			unreached[arc.To] ^= found
			queue[reached] = arc.To
			reached += int(found)
		}
	}
	s.states++
	if reached < len(unreached) {
		s.broken++
		for v, lost := range unreached {
			s.cutOff[v] += int(lost)
		}
	}
}

// mean returns the share of states that a count is, and the variance of that share.
func (s *plainSimulation) mean(count int) (share, variance float64) {
	share = float64(count) / float64(s.states)
	return share, share * (1 - share) / float64(s.states)
}

// processorSeconds returns the CPU time that the work takes.
func processorSeconds(work func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			panic(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	work()
	return (used() - before).Seconds()
}

// spread returns the mean and the variance of one figure over reports.
func spread(reports []*connectivity.Report, figure func(*connectivity.Report) float64) (mean, variance float64) {
	for _, r := range reports {
		mean += figure(r) / float64(len(reports))
	}
	for _, r := range reports {
		variance += (figure(r) - mean) * (figure(r) - mean) / float64(len(reports)-1)
	}
	return mean, variance
}

// busiest returns the node with most links, which analyze takes for the gateway.
func busiest(net *topology.Network) int {
	links := make([]int, len(net.Nodes))
	for _, link := range net.Links {
		links[link.A]++
		links[link.B]++
	}
	return slices.Index(links, slices.Max(links))
}

func BenchmarkTargetSamplingGrid(b *testing.B) {
	for _, down := range []float64{0.05, 0.2} {
		b.Run(strconv.FormatFloat(down, 'g', -1, 64), func(b *testing.B) {
			net := nettest.Grid(30, 30, down)
			againstPlainSimulation(b, net, busiest(net))
		})
	}
}

func BenchmarkTargetSamplingAWMN(b *testing.B) {
	net := shuffled(published(b, "wide/awmn.json"))
	for i := range net.Links {
		net.Links[i].Reliability = topology.Unavailability(0.2)
	}
	againstPlainSimulation(b, net, busiest(net))
}

// againstPlainSimulation compares variance times CPU time, on one core. The engine's
// side is the whole Report, with the links' figures and the narrow places. Its
// variance is that among runs with other ids for the links, which seed the draws.
func againstPlainSimulation(b *testing.B, net *topology.Network, gateway int) {
	const runs, statesPerRun = 24, 20_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	plain := newPlainSimulation(net, gateway)
	var reports []*connectivity.Report
	var engineSeconds, plainSeconds, halfWidth float64
	for b.Loop() {
		for range runs {
			for i := range net.Links {
				net.Links[i].ID = strconv.Itoa(len(reports)) + "/" + strconv.Itoa(i)
			}
			var r *connectivity.Report
			engineSeconds += processorSeconds(func() { r = must(connectivity.Analyze(b.Context(), net, []int{gateway}, connectivity.Options{})) })
			if r.SamplingError == nil {
				b.Fatalf("nothing was sampled, and the error is %v", *r.Error)
			}
			reports = append(reports, r)
			halfWidth = max(halfWidth, *r.SamplingError)
			plainSeconds += processorSeconds(func() {
				for range statesPerRun {
					plain.step()
				}
			})
		}
	}
	engineSeconds /= float64(len(reports))

	// variances also checks that the two sides agree.
	variances := func(count int, figure func(*connectivity.Report) float64) (ofEngine, ofPlain float64) {
		got, ofEngine := spread(reports, figure)
		want, ofPlain := plain.mean(count)
		if math.Abs(got-want) > 5*math.Sqrt(ofEngine+ofPlain)+10/float64(plain.states) {
			b.Fatalf("the engine gives %v, and the simulation %v", got, want)
		}
		return ofEngine, ofPlain
	}
	// A network in pieces has a disconnection of 1, with no variance on either side.
	ofEngine, ofPlain := variances(plain.broken, func(r *connectivity.Report) float64 { return r.Disconnection })
	if ofPlain > 0 {
		target.AtMost(b, ofEngine*engineSeconds/(ofPlain*plainSeconds), 0.1, "disconnection/plain")
	}
	var engineSum, plainSum float64
	for v, count := range plain.cutOff {
		ofEngine, ofPlain := variances(count, func(r *connectivity.Report) float64 { return r.Sites[v].CutOff })
		engineSum += ofEngine
		plainSum += ofPlain
	}
	target.AtMost(b, engineSum*engineSeconds/(plainSum*plainSeconds), 0.1, "cut-offs/plain")
	target.AtMost(b, halfWidth, 0.005, "sampling-error")
	b.ReportMetric(engineSeconds, "cpu-s")
	b.ReportMetric(plainSeconds/float64(plain.states)*1e6, "plain-µs/state")
	b.ReportMetric(0, "ns/op")
}
