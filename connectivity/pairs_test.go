package connectivity_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func checkPairs(t *testing.T, p *connectivity.Pairs, want [][]float64, slack float64) {
	t.Helper()
	n := len(want)
	row, matrix := make([]float64, n), slices.Repeat([]float64{-1}, n*n)
	p.Matrix(matrix)
	for a := range want {
		p.Row(a, row)
		for b := range want {
			near(t, "the matrix's pair", matrix[a*n+b], want[a][b], slack)
			near(t, "a row's pair", row[b], want[a][b], slack)
			near(t, "a single pair", p.At(a, b), want[a][b], slack)
		}
	}
}

func TestPairsEqualEnumeration(t *testing.T) {
	t.Parallel()
	eachSeed(t, 2000, func(seed int) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 8, 10)
		if seed%2 == 0 {
			nettest.AddHazards(net, random, 2, 3)
		}
		// Blocks keep their rows only where the budget allows.
		options := connectivity.Options{MemoryBudget: int64(seed % 3 / 2 * 100)}
		p := must(connectivity.NewPairs(t.Context(), net, options))
		if options.MemoryBudget == 0 && (p.Method() != connectivity.Exact || *p.Error() != 0) {
			t.Fatalf("method %s, error %v", p.Method(), *p.Error())
		}
		checkPairs(t, p, naivePairs(net), *p.Error())
	})
}

// fromEachGateway finds the pairs' figures as those of sites.
func fromEachGateway(t *testing.T, net *topology.Network, options connectivity.Options) [][]float64 {
	t.Helper()
	options.Top = -1
	matrix := make([][]float64, len(net.Nodes))
	for a := range matrix {
		for _, site := range must(connectivity.Analyze(t.Context(), net, []int{a}, options)).Sites {
			matrix[a] = append(matrix[a], site.CutOff)
		}
	}
	return matrix
}

func TestPairsOfLargerNetworksEqualSitesFromEachGateway(t *testing.T) {
	t.Parallel()
	eachSeed(t, 20, func(seed int) {
		net := nettest.Random(nettest.Seeded(seed), 40, 48)
		checkPairs(t, must(connectivity.NewPairs(t.Context(), net, connectivity.Options{})), fromEachGateway(t, net, connectivity.Options{}), 0)
	})
}
