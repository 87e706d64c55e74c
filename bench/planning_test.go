package bench

import (
	"slices"
	"strconv"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/target"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

// The exhaustive search keeps one Analyzer, so it too compiles only the block that a link changes.
func BenchmarkTargetSuggestOnCogentco(b *testing.B) {
	net, gateways, link := shuffled(published(b, "real/Cogentco.graphml")), []int{0}, topology.Unavailability(q)
	for b.Loop() {
		var found *planning.Suggestions
		search := timed(func() { found = must(planning.Suggest(b.Context(), net, gateways, planning.Request{NewLink: link})) })
		least := found.ExpectedCutOff
		exhaustive := timed(func() {
			analyzer := connectivity.NewAnalyzer(connectivity.Options{})
			for u := range net.Nodes {
				for v := range u {
					changed := &topology.Network{Nodes: net.Nodes, Links: append(slices.Clip(net.Links), topology.Link{A: u, B: v, Reliability: link})}
					if err := analyzer.Load(b.Context(), changed, gateways); err != nil {
						b.Fatal(err)
					}
					least = min(least, must(analyzer.Figures(b.Context())).ExpectedCutOff)
				}
			}
		})
		target.AtLeast(b, found.Add[0].Gain/(found.ExpectedCutOff-least), 0.99, "gain/best")
		target.AtMost(b, search.seconds/exhaustive.seconds, 0.1, "time/exhaustive")
		b.ReportMetric(search.seconds, "suggest-s")
	}
	b.ReportMetric(0, "ns/op")
}

// withRisks gives a network 20 risks of 2 to 5 links each: links that meet, as in
// a duct out of a town, or links anywhere.
func withRisks(net *topology.Network, neighbouring bool) *topology.Network {
	random := nettest.Seeded(1)
	for r := range 20 {
		net.Risks = append(net.Risks, topology.Risk{ID: "risk" + strconv.Itoa(r), Reliability: topology.Unavailability(0.001)})
		var ends []int
		for size := 2 + random.IntN(4); len(ends) < 2*size; {
			link := &net.Links[random.IntN(len(net.Links))]
			meets := len(ends) == 0 || slices.Contains(ends, link.A) || slices.Contains(ends, link.B)
			if !slices.Contains(link.Risks, r) && (meets || !neighbouring) {
				link.Risks, ends = append(link.Risks, r), append(ends, link.A, link.B)
			}
		}
	}
	return net
}

func BenchmarkTargetTwentyRisks(b *testing.B) {
	for _, layout := range []string{"ducts", "scattered"} {
		b.Run(layout, func(b *testing.B) {
			net, command := shuffled(published(b, "real/Cogentco.graphml")), reliad(b)
			without := command("analyze", "--json", save(b, net))
			with := command("analyze", "--json", save(b, withRisks(net, layout == "ducts")))
			for b.Loop() {
				plain, risky := without.run(b), with.run(b)
				b.ReportMetric(risky.seconds, "s")
				b.ReportMetric(risky.seconds/plain.seconds, "with/without")
				target.AtMost(b, *with.report(b).Error*1e9, 0, "error-ppb")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
