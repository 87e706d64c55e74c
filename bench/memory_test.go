package bench

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// beyondBudget is what a process may take beside its memory budget, in MB.
const beyondBudget = 32

// A hardCase is a command on a network of up to 10,000 links that is likely to take much memory.
type hardCase struct {
	name string
	// command leaves out the file and the budget.
	command string
	file    func(*testing.B) string
}

func hardAnalyses() []hardCase {
	const analyze, routersFail = "analyze --json", " --node-unavailability 0.001"
	cases := []hardCase{
		{"torus", analyze, csvOf(nettest.Torus(70, 70, q))},
		{"complete-14", analyze, csvOf(nettest.Complete(14, 0.2))},
		{"complete-141", analyze, csvOf(nettest.Complete(141, 0.2))},
		{"random-dense", analyze, csvOf(randomLinks(1000, 10_000, 0.1))},
		{"3-regular", analyze, csvOf(cubic(6666, q))},
		{"strip", analyze, csvOf(nettest.Grid(6, 900, q))},
		{"tube", analyze, csvOf(nettest.Tube(1666, 3, q))},
		{"many-blocks", analyze, csvOf(nettest.GridsInARow(37, 12, q))},
		{"many-blocks-alike", analyze, inOrder(worsening(nettest.GridsInARow(37, 12, 0.005)))},
		{"wheel", analyze + routersFail, csvOf(nettest.Wheel(5000, q))},
		{"wheel-asymptotic", analyze + " --method asymptotic", csvOf(nettest.Wheel(5000, q))},
		{"chain-for-a-person", "analyze --all" + routersFail, csvOf(nettest.Chain(10_000, q))},
		{"chain-graphml", analyze, graphMLOf(nettest.Chain(10_000, q))},
		{"grid-routers-fail", analyze + routersFail, csvOf(nettest.Grid(30, 30, 0.001))},
		{"grid-risks", analyze, csvOf(withRisks(nettest.Grid(30, 30, 0.001), false))},
	}
	for _, side := range []int{12, 30, 70} {
		for _, down := range []float64{0.001, 0.01, 0.2} {
			cases = append(cases, hardCase{fmt.Sprintf("grid-%d-at-%g", side, down), analyze, csvOf(nettest.Grid(side, side, down))})
		}
	}
	for _, mesh := range []string{"awmn.json", "freifunk-aachen.csv", "freifunk-altdorf.csv", "freifunk-leipzig.csv"} {
		cases = append(cases, hardCase{mesh, analyze + " --unavailability 0.05", func(b *testing.B) string { return published(b, "wide/"+mesh) }})
	}
	return cases
}

func hardQuestions() []hardCase {
	grid := csvOf(nettest.Grid(16, 16, q))
	wheel := csvOf(nettest.Wheel(5000, q))
	return []hardCase{
		{"what-if-grid", "what-if --json --down l5", grid},
		{"what-if-wheel", "what-if --json --down l5", wheel},
		{"suggest-grid", "suggest --json --top 2", grid},
		{"suggest-wheel", "suggest --json --top 2", wheel},
		{"path-grid", "path --json --from n0 --to n1", grid},
		{"pairs-grid", "pairs --json", grid},
		{"pairs-2000-sites", "pairs --json", csvOf(nettest.GridsInARow(14, 12, 0.001))},
		{"islands-grid", "islands --json", grid},
		{"lifetime-grid", "lifetime --json", grid},
		{"tour-wheel", "tour --json", wheel},
		{"map-chain", "map", csvOf(nettest.Chain(10_000, q))},
	}
}

// The time budget is cut only to keep the run short: memory is filled within it.
func BenchmarkTargetMemoryBudget(b *testing.B) {
	for _, mebibytes := range []int{8, 64, 256} {
		for _, c := range slices.Concat(hardAnalyses(), hardQuestions()) {
			b.Run(fmt.Sprintf("%dMB/%s", mebibytes, c.name), func(b *testing.B) {
				budget := []string{"--memory-budget", strconv.Itoa(mebibytes) + "MB", "--time-budget", "10s", c.file(b)}
				command := reliad(b)(slices.Concat(strings.Fields(c.command), budget)...)
				peak := 0.0
				for b.Loop() {
					peak = max(peak, command.run(b).megabytes)
				}
				target.AtMost(b, peak, float64(mebibytes<<20)/1e6+beyondBudget, "MB")
			})
		}
	}
}

// withRates gives each link a failure rate, which adds the outage rates to an analysis.
func withRates(net *topology.Network) *topology.Network {
	for i := range net.Links {
		net.Links[i].Reliability.FailureRate = 1e-7
	}
	return net
}

// inOrder leaves the links as they were made, so that blocks which are alike have one shape.
func inOrder(net *topology.Network) func(*testing.B) string {
	return func(b *testing.B) string { return save(b, withRates(net)) }
}

func csvOf(net *topology.Network) func(*testing.B) string {
	nettest.Shuffle(net, nettest.Seeded(1))
	return inOrder(net)
}

func graphMLOf(net *topology.Network) func(*testing.B) string {
	return func(b *testing.B) string {
		var file bytes.Buffer
		if err := graphfile.Write(&file, &graphfile.File{Network: withRates(net)}, graphfile.GraphML); err != nil {
			b.Fatal(err)
		}
		return lab.WriteFile(b, b.TempDir(), "network.graphml", file.String())
	}
}

// worsening makes the last link four times as often down as the first.
func worsening(net *topology.Network) *topology.Network {
	for i := range net.Links {
		link := &net.Links[i]
		link.Reliability = topology.Unavailability(link.Reliability.Down * (1 + 3*float64(i)/float64(len(net.Links))))
	}
	return net
}

func randomLinks(nodes, links int, down float64) *topology.Network {
	random := nettest.Seeded(1)
	ends := make([][2]int, links)
	for i := range ends {
		ends[i] = [2]int{random.IntN(nodes), random.IntN(nodes)}
	}
	return nettest.New(down, ends...)
}

// cubic returns a ring of an even number of nodes, each with one more link to a random other.
func cubic(nodes int, down float64) *topology.Network {
	var ends [][2]int
	for v := range nodes {
		ends = append(ends, [2]int{v, (v + 1) % nodes})
	}
	for pair := range slices.Chunk(nettest.Seeded(1).Perm(nodes), 2) {
		ends = append(ends, [2]int(pair))
	}
	return nettest.New(down, ends...)
}
