package connectivity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/life"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/topology"
)

// A survivor replays the parts that a mission needs, with the chances of any time.
type survivor struct {
	*layout
	laws []life.Law // of each element
	// stranded says that the mission has failed before it starts.
	stranded bool
	warnings []string
	// vital lists sets of elements, no two with a member in common, of which each needs one up.
	vital [][]int32

	method   Method
	programs []*program
	known    map[float64][2]float64
	now, own []block.Chance[float64] // of each element, and of one part's inputs
	folder   tape.Folder[float64]
}

// The two bounds on a survival.
const low, high = 0, 1

func newSurvivor(net *topology.Network, mission Mission) (*survivor, error) {
	s := &survivor{known: make(map[float64][2]float64)}
	if err := s.readLaws(net, mission.Ages); err != nil {
		return nil, err
	}
	net, gateways := s.atStart(net, mission)
	s.layout = rootedLayout(net, gateways)
	s.parts = slices.DeleteFunc(s.parts, func(p part) bool { return !slices.Contains(p.Needed[1:], true) })
	var sites []int32
	for v := range s.root {
		if !net.Nodes[v].Junction {
			s.stranded = s.stranded || s.piece[v] != 0
			sites = append(sites, v)
		}
	}
	s.findVital(sites)
	return s, nil
}

func (s *survivor) readLaws(net *topology.Network, ages []float64) error {
	e := newElements(net)
	s.laws = make([]life.Law, len(e.reliability))
	leftOut := 0
	for i, r := range e.reliability {
		var stated topology.Life
		var age float64
		if i < e.links {
			if stated = net.Links[i].TraitsOrDefault().Life; ages != nil {
				age = ages[i]
			}
		}
		if stated.Law == "" && r.FailureRate > 0 {
			stated = topology.Life{Law: topology.Exponential, Scale: min(1/r.FailureRate, math.MaxFloat64)}
		}
		var err error
		switch {
		case stated.Law != "":
			if s.laws[i], err = life.New(stated, age); err != nil {
				return fmt.Errorf("link %q: %w", net.Links[i].ID, err)
			}
		case r.Down == 0 || r.Up == 0:
		case i < e.links:
			return fmt.Errorf("link %q %w", net.Links[i].ID, ErrNoLife)
		default:
			leftOut++
		}
	}
	if leftOut > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf(
			"routers and shared risks that have no mean time between failures are taken never to fail (%d of them)", leftOut))
	}
	return nil
}

// atStart returns a copy of net to lay out. Only the mission's sites are sites,
// only what is mortal can fail, and a link that is out from the start is a loop.
func (s *survivor) atStart(net *topology.Network, mission Mission) (start *topology.Network, gateways []int) {
	start = &topology.Network{Nodes: slices.Clone(net.Nodes), Links: slices.Clone(net.Links), Risks: slices.Clone(net.Risks)}
	dead := func(r topology.Reliability) bool { return r.Stated() && r.Up == 0 }
	placeholder := func(element int) topology.Reliability {
		if s.laws[element].Mortal() {
			return topology.Unavailability(0.5)
		}
		return topology.Unavailability(0)
	}
	for i := range start.Links {
		link := &start.Links[i]
		if dead(link.Reliability) || dead(net.Nodes[link.A].Reliability) || dead(net.Nodes[link.B].Reliability) ||
			slices.ContainsFunc(link.Risks, func(r int) bool { return dead(net.Risks[r].Reliability) }) {
			link.B = link.A
		}
	}
	for v := range start.Nodes {
		node := &start.Nodes[v]
		node.Reliability, node.Junction = placeholder(len(net.Links)+v), node.Junction || mission.Sites != nil
	}
	for _, v := range mission.Sites {
		start.Nodes[v].Junction = false
	}
	for r := range start.Risks {
		start.Risks[r].Reliability = placeholder(len(net.Links) + len(net.Nodes) + r)
	}
	gateways = slices.Compact(slices.Sorted(slices.Values(mission.Gateways)))
	return start, slices.DeleteFunc(gateways, func(v int) bool { return dead(net.Nodes[v].Reliability) })
}

// findVital takes the sites' routers, and the links around sites that are not neighbours, the barest first.
func (s *survivor) findVital(sites []int32) {
	sites = slices.DeleteFunc(sites, func(v int32) bool { return len(s.graph.Arcs(v)) == 0 })
	if len(sites) > 0 {
		sites = append(sites, s.root)
	}
	slices.SortStableFunc(sites, func(a, b int32) int { return cmp.Compare(len(s.graph.Arcs(a)), len(s.graph.Arcs(b))) })
	beside := make([]bool, s.graph.Nodes())
	for _, v := range sites {
		if router := s.router(v); s.laws[router].Mortal() {
			s.vital = append(s.vital, []int32{router})
		}
		if beside[v] {
			continue
		}
		var links []int32
		for _, arc := range s.graph.Arcs(v) {
			if beside[arc.To] = true; int(arc.Edge) >= s.links {
				arc.Edge = s.stub
			}
			links = append(links, arc.Edge)
		}
		s.vital = append(s.vital, links)
	}
}

// advance sets the elements' chances to those at t.
func (s *survivor) advance(t float64) {
	s.now = resize(s.now, len(s.laws))
	for i := range s.laws {
		s.now[i] = s.laws[i].At(t)
	}
}

// ceiling bounds the present survival from above, however wide the blocks are.
func (s *survivor) ceiling() float64 {
	ceiling := 1.0
	for _, set := range s.vital {
		someUp := 0.0
		for _, element := range set {
			someUp = block.Either(s.now[element].Up, someUp)
		}
		ceiling *= someUp
	}
	return ceiling
}

// compile prunes what is too wide for the latest time asked about, or for about
// the median if that comes first. Tapes prune badly once many links are down.
func (s *survivor) compile(ctx context.Context, seconds []float64, options Options) (err error) {
	const tolerance, mostDown = 0.1, 0.15
	t := life.Until(tolerance, func(t float64) bool {
		s.advance(t)
		down := 0.0
		for _, c := range s.now[:s.links] {
			down += c.Down
		}
		return s.ceiling() >= 0.5 && down <= mostDown*float64(s.links)
	})
	if len(seconds) > 0 && slices.Max(seconds) > 0 {
		t = min(t, slices.Max(seconds))
	}
	s.advance(t)
	for i, c := range s.now {
		s.reliability[i] = topology.Reliability{Up: c.Up, Down: c.Down}
	}
	c := compiler{options: options, layout: s.layout}
	if s.programs, err = c.compile(ctx); err != nil {
		return err
	}
	s.method = methodOf(options, s.programs)
	s.folder = tape.Folder[float64]{One: 1, Add: func(sum, a, b float64, losses int) float64 {
		if losses > 0 {
			return sum
		}
		return sum + a*b
	}}
	return nil
}

// bounds returns those on the survival at t, which are equal if all is exact.
// Once ctx has ended they are 0, which ends any search at once.
func (s *survivor) bounds(ctx context.Context, t float64) [2]float64 {
	if both, known := s.known[t]; known || ctx.Err() != nil {
		return both
	}
	s.advance(t)
	both := [2]float64{1, 1}
	for i := 0; i < len(s.parts) && both[high] > 0; i++ {
		s.own = s.own[:0]
		for _, element := range s.parts[i].inputs {
			s.own = append(s.own, s.now[element])
		}
		least, most := s.partBounds(&s.parts[i], s.programs[i])
		both = [2]float64{both[low] * least, both[high] * most}
	}
	if s.method == Bounded {
		both[high] = max(min(both[high], s.ceiling()), both[low])
	}
	s.known[t] = both
	return both
}

func (s *survivor) partBounds(p *part, prog *program) (least, most float64) {
	if prog.exact() {
		whole := min(s.folder.Fold(prog.tape, s.own), 1)
		return whole, whole
	}
	least, most = 1-prog.local.Bound(s.own), 1
	if prog.tape != nil {
		// What the tape dropped may be whole or broken.
		whole := s.folder.Fold(prog.tape, s.own)
		all := tape.Folder[float64]{One: 1, Add: func(sum, a, b float64, _ int) float64 { return sum + a*b }}
		least, most = max(least, whole), min(whole+provenError(1-all.Fold(prog.tape, s.own), p), 1)
	}
	return min(least, most), most
}

func (s *survivor) roughly(ctx context.Context, t float64) Survival {
	both := s.bounds(ctx, t)
	middle := (both[low] + both[high]) / 2
	at := Survival{Seconds: t, Probability: middle, Failure: 1 - middle}
	if s.method == Bounded {
		at.Error = both[high] - middle + tape.Resolution
	}
	return at
}

// precisely works in logarithms where it can, and keeps the digits of both chances.
func (s *survivor) precisely(ctx context.Context, t float64) Survival {
	if s.method == Bounded || ctx.Err() != nil {
		return s.roughly(ctx, t)
	}
	total := outcomeOf(s, func(l life.Law) block.Chance[tally.Power] { return l.LogAt(t) })
	at := Survival{Seconds: t, Log10Probability: log10Of(total.Whole), Log10Failure: log10Of(total.Broken)}
	if at.Probability, at.Failure = total.Whole.Coefficient(), total.Broken.Coefficient(); at.Failure < at.Probability {
		at.Probability = 1 - at.Failure
	} else {
		at.Failure = 1 - at.Probability
	}
	return at
}

// outcomeOf replays and glues the parts that have exact tapes, in some arithmetic.
func outcomeOf[T tape.Arithmetic[T]](s *survivor, chance func(life.Law) block.Chance[T]) (total tape.Outcome[T]) {
	total.Whole = total.Whole.One()
	var chances []block.Chance[T]
	for i, prog := range s.programs {
		if prog.exact() {
			chances = chances[:0]
			for _, element := range s.parts[i].inputs {
				chances = append(chances, chance(s.laws[element]))
			}
			total = tape.Outcome[T]{}.Add(total, tape.Outcomes(prog.tape, chances), 0)
		}
	}
	return total
}
