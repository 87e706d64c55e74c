package connectivity

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/connectivity/internal/tour"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// A Tour is about routes that pass through every site and use no link twice. They
// may pass a node many times, and need not pass a junction. Its figures are exact,
// and its JSON form is what the reliad command prints.
type Tour struct {
	// Probability is the chance that the working links hold such a route, and
	// Failure the rest, with its own digits.
	Probability float64 `json:"probability"`
	Failure     float64 `json:"failure"`
	// The logarithms hold where a chance is too small for a float64. That of 0 is nil.
	Log10Probability *float64 `json:"log10_probability"`
	Log10Failure     *float64 `json:"log10_failure"`
	// Shortest leaves out links that never work. It is nil if that leaves no route.
	Shortest *Route `json:"shortest"`
	// Where there is none, either Unreached has the ids of the sites that cannot be
	// reached from the start, or Obstacle those of the links of a block that no route gets round.
	Unreached []string `json:"unreached"`
	Obstacle  []string `json:"obstacle"`
}

// tourStepsPerByte turns the memory budget into a limit that is the same on every machine.
const tourStepsPerByte = 2

// FindTour returns the Tour from one node to another, given by their indices. For
// a closed tour, give any one site as both. Series-parallel blocks and wheels take
// linear time. Other blocks share a limit that follows from Options.MemoryBudget,
// and past it the error is ErrTooWide.
func FindTour(ctx context.Context, net *topology.Network, from, to int, options Options) (*Tour, error) {
	options = options.withDefaults()
	if err := checkEnds(net, from, to, options); err != nil {
		return nil, err
	}
	lengths, err := lengthTrait.weights(net)
	if err != nil {
		return nil, err
	}
	t := newTourist(net, from, to, options)
	none := &Tour{Failure: 1, Log10Failure: new(0.0), Unreached: t.unreached(), Obstacle: []string{}}
	if len(none.Unreached) > 0 {
		return none, nil
	}
	links, obstacle, err := t.shortest(ctx, lengths)
	if err != nil {
		return nil, err
	}
	if obstacle != nil {
		none.Obstacle = linkIDs(net, t.linksOf(obstacle))
		return none, nil
	}
	found := &Tour{Shortest: newRoute(net, from, inOrder(net, links, from), lengths), Unreached: []string{}, Obstacle: []string{}}
	if err := t.addChances(ctx, found); err != nil {
		return nil, err
	}
	return found, nil
}

// A tourist glues a tour from its blocks' (Tsitsiashvili and Osipova, "New
// Asymptotic and Algorithmic Results in Calculation of Random Graphs
// Connectivity", formula 7): lengths add and probabilities multiply.
type tourist struct {
	*layout
	options Options
	// net has only links that can work, and the nodes to pass as sites whose routers do not fail.
	net      *topology.Network
	from, to int
	// routers are those of the nodes to pass. All must be up.
	routers []topology.Reliability
	stages  []stage
	solver  *tour.Solver
}

// A stage is a part that the tour must enter.
type stage struct {
	*part
	// exit is where the tour leaves it for good: the entry, unless the end lies beyond.
	exit    int32
	outline *tour.Outline
}

func newTourist(net *topology.Network, from, to int, options Options) *tourist {
	t := &tourist{options: options, from: from, to: to}
	t.net = withLinks(net, func(link int) bool { return canWork(net, &net.Links[link]) })
	t.solver = tour.NewSolver(t.steps())
	for v := range t.net.Nodes {
		node := &t.net.Nodes[v]
		if node.Junction = node.Junction && v != from && v != to; !node.Junction {
			t.routers = append(t.routers, node.Reliability)
			node.Reliability = topology.Reliability{}
		}
	}
	t.layout = rootedLayout(t.net, []int{from})
	end := int32(to)
	for i := range slices.Backward(t.parts) {
		s := stage{part: &t.parts[i]}
		if at := slices.Index(s.nodes, end); at > 0 {
			s.exit, end = int32(at), s.entry()
		}
		if slices.Contains(s.Needed[1:], true) {
			t.stages = append(t.stages, s)
		}
	}
	// A small block that rules a tour out spares the large ones.
	sorting.Stable(t.stages, func(a, b stage) int { return len(a.Edges) - len(b.Edges) })
	return t
}

func (t *tourist) steps() int64 {
	return tourStepsPerByte * min(t.options.MemoryBudget, tape.MostBytes)
}

func (t *tourist) unreached() []string {
	ids, sites := []string{}, 0
	for v := range t.net.Nodes {
		if node := &t.net.Nodes[v]; !node.Junction {
			if t.piece[v] != 0 || neverUp(t.routers[sites]) {
				ids = append(ids, node.ID)
			}
			sites++
		}
	}
	return ids
}

func (t *tourist) linksOf(p *part) []int32 {
	return slices.DeleteFunc(slices.Clone(p.inputs), func(element int32) bool { return int(element) >= t.links })
}

// shortest returns the links of the shortest tour, or a part that has none. A part
// that is out of reach is an error only if no other settles the matter.
func (t *tourist) shortest(ctx context.Context, lengths []float64) (links []int32, obstacle *part, refusal error) {
	outlines := make(map[string]*tour.Outline)
	var shape []byte
	var local []float64
	for i := range t.stages {
		s := &t.stages[i]
		shape = fmt.Append(appendShape(shape[:0], &s.Block), s.exit)
		var err error
		if s.outline = outlines[string(shape)]; s.outline == nil {
			odd := make([]bool, len(s.Needed))
			odd[s.exit] = true // the entry's parity follows from the others'
			s.outline, err = tour.NewOutline(ctx, &s.Block, odd)
			outlines[string(shape)] = s.outline
		}
		local = resize(local, len(s.Edges))
		for e := range local {
			if local[e] = 0; int(s.inputs[e]) < t.links {
				local[e] = lengths[s.inputs[e]]
			}
		}
		var edges []int32
		found := false
		if err == nil {
			edges, found, err = t.solver.Shortest(ctx, s.outline, local)
		}
		switch {
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case err != nil && refusal == nil:
			refusal = t.refuse(s.part, err)
		case err == nil && !found:
			return nil, s.part, nil
		}
		for _, e := range edges {
			if int(s.inputs[e]) < t.links {
				links = append(links, s.inputs[e])
			}
		}
	}
	return links, nil, refusal
}

// refuse states the limit that a part has passed.
func (t *tourist) refuse(p *part, err error) error {
	var limit string
	switch {
	case errors.Is(err, tour.ErrTooWide):
		limit = fmt.Sprintf("it is more than %d nodes wide, which is the limit at any budget", tour.Widest)
	case errors.Is(err, tour.ErrTooLong):
		limit = fmt.Sprintf("it passes the limit of %d steps that a memory budget of %d MiB allows", t.steps(), t.options.MemoryBudget>>20)
	default:
		return err
	}
	return fmt.Errorf("a tour through a block of %d nodes and %d links is %w: %s. Series-parallel blocks and wheels may be of any size",
		len(p.nodes), len(t.linksOf(p)), ErrTooWide, limit)
}

func (t *tourist) addChances(ctx context.Context, found *Tour) error {
	up, down := 1.0, 0.0
	logUp, logDown := logChance(1), logChance(0)
	glue := func(c block.Chance[float64], logs block.Chance[tally.Power]) {
		up, down = up*c.Up, down+up*c.Down
		logUp, logDown = logUp.Times(logs.Up), logDown.PlusTimes(logUp, logs.Down)
	}
	for _, r := range t.routers {
		if r.Down > 0 {
			glue(block.Chance[float64]{Up: r.Up, Down: r.Down}, block.Chance[tally.Power]{Up: logChance(r.Up), Down: logChance(r.Down)})
		}
	}
	for i, s := range t.stages {
		t.options.Progress(float64(i) / float64(len(t.stages)))
		c, logs, err := t.chanceOf(ctx, s)
		if err != nil {
			return t.refuse(s.part, err)
		}
		glue(c, logs)
	}
	if up < tiny { // a product sticks at the least float64, and does not reach 0
		up = math.Exp(logOf(logUp))
	}
	found.Probability, found.Failure = min(up, 1), min(down, 1)
	found.Log10Probability, found.Log10Failure = log10Of(logUp), log10Of(logDown)
	return nil
}

// chanceOf replays a stage in logarithms only if plain numbers have underflowed.
func (t *tourist) chanceOf(ctx context.Context, s stage) (c block.Chance[float64], logs block.Chance[tally.Power], err error) {
	chances := t.chances(nil, s.inputs)
	reals := make([]block.Chance[tape.Real], len(chances))
	for i, c := range chances {
		reals[i] = block.Chance[tape.Real]{Up: tape.Real(c.Up), Down: tape.Real(c.Down)}
	}
	plain, err := tour.Chance(ctx, t.solver, s.outline, reals)
	c = block.Chance[float64]{Up: float64(plain.Up), Down: float64(plain.Down)}
	if err != nil || min(c.Up, c.Down) > tiny {
		return c, block.Chance[tally.Power]{Up: logChance(c.Up), Down: logChance(c.Down)}, err
	}
	logs, err = tour.Chance(ctx, t.solver, s.outline, logChances(chances))
	return c, logs, err
}

// inOrder lines links up into one route from a node, by Hierholzer's method.
func inOrder(net *topology.Network, links []int32, from int) []int32 {
	edges := make([]graph.Edge, len(links))
	for e, link := range links {
		edges[e] = graph.Edge{int32(net.Links[link].A), int32(net.Links[link].B)}
	}
	g := graph.New(len(net.Nodes), edges)
	next, taken := make([]int, g.Nodes()), make([]bool, len(edges))
	route, walked := make([]int32, 0, len(links)), []graph.Arc{{To: int32(from)}}
	for {
		last := walked[len(walked)-1]
		switch arcs := g.Arcs(last.To); {
		case next[last.To] < len(arcs):
			if arc := arcs[next[last.To]]; !taken[arc.Edge] {
				taken[arc.Edge], walked = true, append(walked, arc)
			}
			next[last.To]++
		case len(walked) > 1:
			route, walked = append(route, links[last.Edge]), walked[:len(walked)-1]
		default:
			slices.Reverse(route)
			return route
		}
	}
}
