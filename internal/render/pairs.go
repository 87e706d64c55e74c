package render

import (
	"cmp"
	"slices"

	"github.com/reliad/reliad/internal/text"
)

// A Pair is two nodes, by id, with their chance of being apart.
type Pair struct {
	A, B  string
	Apart float64
}

// A PairSummary is what a person wants of all pairs. It takes constant memory.
type PairSummary struct {
	// Top limits the worst pairs that are kept.
	Top int

	worst            []Pair
	joined, separate int64
	sum              float64
}

// Add counts a pair.
func (s *PairSummary) Add(pair Pair) {
	if pair.Apart >= certain {
		s.separate++
		return
	}
	s.joined++
	s.sum += pair.Apart
	if s.Top == 0 || len(s.worst) >= s.Top && pair.Apart <= s.worst[s.Top-1].Apart && s.joined > 2*int64(s.Top) {
		return
	}
	if s.worst = append(s.worst, pair); len(s.worst) >= 2*s.Top {
		s.prune()
	}
}

func (s *PairSummary) prune() {
	slices.SortStableFunc(s.worst, func(a, b Pair) int { return cmp.Compare(coarse(b.Apart), coarse(a.Apart)) })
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
	p.Line("On average a pair is apart for %s.", precision.yearly(s.sum/float64(s.joined)))
	precision.Explain(p)
	for _, caveat := range caveats {
		p.Styled(Warn, "%s", caveat)
	}
	if s.prune(); len(s.worst) == 0 {
		return
	}
	table := NewTable("between", "and", ">apart a year", ">probability")
	for _, pair := range s.worst {
		table.Row(names.Node(pair.A), names.Node(pair.B), precision.Downtime(pair.Apart), precision.Probability(pair.Apart))
	}
	p.Heading("Most often apart")
	p.Table(table)
	if rest := s.joined - int64(len(s.worst)); rest > 0 {
		p.Styled(Dim, "  and %s more; --csv and --json give every pair", text.Thousands(rest))
	}
}
