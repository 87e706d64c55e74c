package render

import (
	"cmp"
	"math"

	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/internal/text"
)

// A Metric is what is measured between two nodes.
type Metric string

// The metrics. The zero Metric is ByDisconnection.
const (
	ByDisconnection Metric = "disconnection"
	ByLength        Metric = "length"
	ByCapacity      Metric = "capacity"
)

// noPath reports whether a figure is that of two nodes that are never joined.
func (m Metric) noPath(figure float64) bool {
	switch m {
	case ByLength:
		return math.IsInf(figure, 1)
	case ByCapacity:
		return figure == 0
	default:
		return figure >= certain
	}
}

// compare puts the worse figure first.
func (m Metric) compare(a, b float64) int {
	if m == ByCapacity {
		a, b = b, a
	}
	return cmp.Compare(coarse(b), coarse(a))
}

// A Pair is two nodes, by id, with their figure.
type Pair struct {
	A, B   string
	Figure float64
}

// A PairSummary is what a person wants of all pairs. It takes constant memory.
type PairSummary struct {
	Metric Metric
	// Top limits the worst pairs that are kept.
	Top int

	worst            []Pair
	joined, separate int64
	sum              float64
}

// Add counts a pair.
func (s *PairSummary) Add(pair Pair) {
	if s.Metric.noPath(pair.Figure) {
		s.separate++
		return
	}
	s.joined++
	s.sum += pair.Figure
	if s.Top == 0 || len(s.worst) >= s.Top && s.Metric.compare(pair.Figure, s.worst[s.Top-1].Figure) >= 0 && s.joined > 2*int64(s.Top) {
		return
	}
	if s.worst = append(s.worst, pair); len(s.worst) >= 2*s.Top {
		s.prune()
	}
}

func (s *PairSummary) prune() {
	sorting.Stable(s.worst, func(a, b Pair) int { return s.Metric.compare(a.Figure, b.Figure) })
	s.worst = s.worst[:min(len(s.worst), s.Top)]
}

// Pairs draws the worst pairs of the network from source.
func (p *Page) Pairs(source string, s *PairSummary, names *Names, precision Precision, caveats []string) {
	total := s.joined + s.separate
	if total == 0 {
		p.Line("%s has no pairs, since it has fewer than two sites.", source)
		return
	}
	p.Styled(Bold, "%s: %s of sites", source, text.Count(total, "pair"))
	if s.separate > 0 {
		p.Styled(Bad, "%s apart all the time, and left out below.", counted(s.separate, "pair", "is", "are"))
	}
	if s.joined == 0 {
		return
	}
	title, table := "Most often apart", NewTable("between", "and", ">apart a year", ">probability")
	figures := func(q float64) []string { return []string{precision.Downtime(q), precision.Probability(q)} }
	amounts := func(x float64) []string { return []string{amount(x)} }
	switch mean := s.sum / float64(s.joined); s.Metric {
	case ByLength:
		p.Line("On average the shortest way between a pair has length %s.", amount(mean))
		title, table, figures = "Furthest apart", NewTable("between", "and", ">length"), amounts
	case ByCapacity:
		p.Line("On average the bottleneck between a pair has capacity %s.", amount(mean))
		title, table, figures = "Tightest bottlenecks", NewTable("between", "and", ">capacity"), amounts
	default:
		p.Line("On average a pair is apart for %s.", precision.yearlyInFull(mean))
	}
	precision.Explain(p)
	for _, caveat := range caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if s.prune(); len(s.worst) == 0 {
		return
	}
	for _, pair := range s.worst {
		table.Row(append([]string{names.Node(pair.A), names.Node(pair.B)}, figures(pair.Figure)...)...)
	}
	p.Heading(title)
	p.Table(table)
	if rest := s.joined - int64(len(s.worst)); rest > 0 {
		p.Styled(Dim, "  and %s more; --csv and --json give every pair", text.Thousands(rest))
	}
}
