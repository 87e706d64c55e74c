package graphfile

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/topology"
)

var states = []string{stateUp, stateDown, "maintenance", "unknown"}

var writable = []Format{CSV, GraphML, NetJSON}

var awkward = []string{
	"a", "b", "plain", "two words", "=1+1", "'=x", "'tis", "-5", "@home", `say "hi"`, "a,b;c|d", "<b>&amp;</b>",
	"line\nbreak", "tab\there", "# note", "50%", "100%25", "Zürich", "東京", "x=y", `back\slash`, "{", "n/a",
}

func written(tb testing.TB, f *File, format Format) string {
	tb.Helper()
	var out strings.Builder
	if err := Write(&out, f, format); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomReliability(r *rand.Rand) topology.Reliability {
	tiny := math.Pow(10, -20*r.Float64())
	return pick(r, topology.Reliability{}, topology.Unavailability(0), topology.Unavailability(1), topology.Unavailability(tiny),
		topology.MeanTimes(1e8*r.Float64(), 1e5*r.Float64()), topology.MeanTimes(90*86400, 14400), topology.Reliability{FailureRate: tiny})
}

// randomFile uses everything that a File can hold.
func randomFile(r *rand.Rand) *File {
	net := &topology.Network{}
	f := &File{Network: net, Name: pick(r, awkward...)}
	optional := func() string { return pick(r, "", pick(r, awkward...)) }
	for v, name := range r.Perm(len(awkward))[:1+r.IntN(8)] {
		position := &topology.Position{X: 360*r.Float64() - 180, Y: -90 * r.Float64(), Geographic: r.IntN(2) == 0}
		net.Nodes = append(net.Nodes, topology.Node{
			ID: awkward[name], Label: optional(), Reliability: randomReliability(r), Junction: r.IntN(5) == 0, Position: pick(r, nil, position),
		})
		if r.IntN(4) == 0 {
			f.Gateways = append(f.Gateways, v)
		}
	}
	for i, name := range r.Perm(len(awkward))[:r.IntN(12)] {
		life := topology.Life{Law: pick(r, topology.Weibull, topology.Gompertz), Scale: 1e8 * r.Float64(), Shape: r.Float64()}
		traits := &topology.Traits{
			Length: pick(r, 0, 1.234, r.Float64()), Capacity: 1e18 * r.Float64(), Cost: pick(r, 0, 1, 2.5), Coefficient: 3, Exponent: 1,
			Life: pick(r, life, topology.Life{}, topology.Life{Law: topology.Exponential, Scale: 3600}),
		}
		link := topology.Link{
			ID: awkward[name], A: r.IntN(len(net.Nodes)), B: r.IntN(len(net.Nodes)), APort: optional(), BPort: optional(),
			Reliability: pick(r, randomReliability(r), topology.Availability(1e-18)), Traits: pick(r, nil, traits),
		}
		if len(net.Risks) > 0 && r.IntN(2) == 0 {
			link.Risks = []int{r.IntN(len(net.Risks))}
		}
		if r.IntN(3) == 0 {
			link.Risks = append(link.Risks, len(net.Risks))
			net.Risks = append(net.Risks, topology.Risk{
				ID: awkward[name], Reliability: pick(r, topology.Reliability{}, topology.Unavailability(1e-7), topology.MeanTimes(1e7, 3e3)),
			})
		}
		net.Links = append(net.Links, link)
		if f.States = append(f.States, pick(r, states...)); i > 0 && r.IntN(4) == 0 {
			f.States[i] = ""
		}
	}
	return f
}

// inOrderOf renumbers the nodes of f to follow those of model.
func inOrderOf(model, f *File) {
	place := func(node topology.Node) int {
		return slices.IndexFunc(model.Network.Nodes, func(n topology.Node) bool { return n.ID == node.ID })
	}
	nodes := f.Network.Nodes
	for i := range f.Network.Links {
		link := &f.Network.Links[i]
		link.A, link.B = place(nodes[link.A]), place(nodes[link.B])
	}
	for i, v := range f.Gateways {
		f.Gateways[i] = place(nodes[v])
	}
	slices.Sort(f.Gateways)
	slices.SortFunc(nodes, func(a, b topology.Node) int { return place(a) - place(b) })
}

func TestRoundTrip(t *testing.T) {
	// The smaller of Up and Down must keep its digits. One that was read as 1 - x has only 10 left.
	sameReliability := cmp.Comparer(func(a, b topology.Reliability) bool {
		near := func(x, y, within float64) bool { return math.Abs(x-y) <= within*max(x, y) }
		return a.Down == b.Down && near(a.Up, b.Up, 1e-9) && near(a.FailureRate, b.FailureRate, 1e-14)
	})
	for seed := range uint64(300) {
		want := randomFile(rand.New(rand.NewPCG(seed, 1)))
		for _, format := range writable {
			content := written(t, want, format)
			got := mustRead(t, content)
			if got.Warnings = nil; format == CSV {
				got.Name = want.Name
				inOrderOf(want, got)
			}
			outside := cmp.FilterPath(func(p cmp.Path) bool { return p.Last().String() != ".Reliability" }, nearly)
			if diff := cmp.Diff(want, got, sameReliability, outside); diff != "" {
				t.Fatalf("seed %d, %s:\n%s\n%s", seed, format, content, diff)
			}
		}
	}
}

func TestEmptyNetworkRoundTrips(t *testing.T) {
	if got := mustRead(t, written(t, &File{Network: &topology.Network{}}, NetJSON)); len(got.Network.Nodes) != 0 {
		t.Errorf("got %v", got.Network)
	}
}

func TestNamesStayText(t *testing.T) {
	f := &File{Network: &topology.Network{
		Nodes: []topology.Node{{ID: "=cmd()", Label: " +1"}, {ID: "\x1b[2J", Label: "<script>"}},
		Links: []topology.Link{{ID: "@x", A: 0, B: 1, APort: "-2", BPort: "\t=3", Risks: []int{0}}},
		Risks: []topology.Risk{{ID: "+r"}},
	}}
	for _, format := range writable {
		if content := written(t, f, format); strings.Contains(content, "\x1b") || format != CSV && strings.Contains(content, "<script>") {
			t.Errorf("%s: %q", format, content)
		}
	}
	table, err := csv.NewReader(strings.NewReader(written(t, f, CSV))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range table[1] {
		if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
			t.Errorf("a spreadsheet would run %q", cell)
		}
	}
}

func ladder(links int) *File {
	net := &topology.Network{Nodes: make([]topology.Node, links/2+2)}
	for v := range net.Nodes {
		net.Nodes[v].ID = fmt.Sprint("site-", v)
	}
	for i := range links {
		net.Links = append(net.Links, topology.Link{ID: fmt.Sprint("link-", i), A: i / 2, B: i/2 + 1 + i%2, Reliability: topology.Unavailability(0.001)})
	}
	return &File{Network: net}
}

func BenchmarkRead(b *testing.B) {
	for _, format := range writable {
		for _, links := range []int{1000, 100_000} {
			b.Run(fmt.Sprint(format, "/", links), func(b *testing.B) {
				content := written(b, ladder(links), format)
				b.SetBytes(int64(len(content)))
				b.ReportAllocs()
				for b.Loop() {
					mustRead(b, content)
				}
			})
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	f := ladder(1000)
	for _, format := range writable {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				if err := Write(io.Discard, f, format); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
