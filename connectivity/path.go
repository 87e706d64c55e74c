package connectivity

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/port"
	"github.com/reliad/reliad/connectivity/internal/tally"
	"github.com/reliad/reliad/connectivity/internal/tape"
	"github.com/reliad/reliad/topology"
)

// A Path says how safe the connection between two nodes is, and where it will
// break. Its JSON form is what the reliad command prints.
type Path struct {
	// From and To are node ids.
	From string `json:"from"`
	To   string `json:"to"`
	// Method, Error and SamplingError are as in a Report.
	Method        Method   `json:"method"`
	Error         *float64 `json:"error"`
	SamplingError *float64 `json:"sampling_error,omitempty"`
	// Disconnection is the chance that the two have no working path between them,
	// or that the router of either is down. Connection is the rest, with its own digits.
	Disconnection float64 `json:"disconnection"`
	Connection    float64 `json:"connection"`
	// The logarithms hold where a chance is too small for a float64. That of 0 is nil.
	Log10Disconnection *float64 `json:"log10_disconnection"`
	Log10Connection    *float64 `json:"log10_connection"`
	Outages
	// Asymptotic and NarrowPlaces are about the cuts that part the two.
	Asymptotic SmallestCuts `json:"asymptotic"`
	// Shortest and MinCut leave out links that never work. Shortest is nil if that leaves no path.
	Shortest     *Route        `json:"shortest"`
	MinCut       Bottleneck    `json:"min_cut"`
	NarrowPlaces []NarrowPlace `json:"narrow_places"`
	// Limit is for whoever asks FindLimit to fill in.
	Limit *Limit `json:"limit,omitempty"`
	// Warnings says which searches for cuts the budget ended early.
	Warnings []string `json:"warnings"`
}

// A Bottleneck is a cut of least capacity: the most that can flow between two nodes.
type Bottleneck struct {
	Capacity float64  `json:"capacity"`
	Links    []string `json:"links"`
}

var errSameNode = errors.New("a path needs two different nodes")

// AnalyzePath returns the Path between two nodes, given by their indices. Only
// the blocks between the two are solved.
func AnalyzePath(ctx context.Context, net *topology.Network, from, to int, options Options) (*Path, error) {
	options = options.withDefaults()
	if err := checkEnds(net, from, to, options); err != nil {
		return nil, err
	}
	if from == to {
		return nil, errSameNode
	}
	lengths, err := lengthTrait.weights(net)
	if err != nil {
		return nil, err
	}
	capacities, err := capacityTrait.weights(net)
	if err != nil {
		return nil, err
	}

	a := NewAnalyzer(options)
	if err := a.Load(ctx, between(net, from, to), []int{from}); err != nil {
		return nil, err
	}
	p := &Path{From: net.Nodes[from].ID, To: net.Nodes[to].ID, MinCut: Bottleneck{Links: []string{}}}
	if err := a.addChances(ctx, p); err != nil {
		return nil, err
	}
	// Only exact tapes are of further use, and the rest of the analysis must make room.
	shelf := &tapeShelf{options, a.byShape}
	maps.DeleteFunc(shelf.byShape, func(_ string, prog *program) bool { return !prog.exact() })
	working := port.New(graphOf(net, canWork), int32(from), int32(to), shelf)
	if !working.Joined() {
		return p, nil
	}
	p.Shortest = newRoute(net, from, working.Shortest(lengths), lengths)
	cut, err := working.LightestCut(ctx, capacities)
	if err != nil {
		return nil, fmt.Errorf("finding the bottleneck: %w", err)
	}
	p.MinCut.Links = linkIDs(net, cut)
	for _, link := range cut {
		p.MinCut.Capacity += capacities[link]
	}
	return p, nil
}

// between returns the blocks of net that lie between two nodes, with to as the only site.
func between(net *topology.Network, from, to int) *topology.Network {
	onTheWay := port.New(graphOf(net, nil), int32(from), int32(to), nil).OnTheWay()
	pared := withLinks(net, func(link int) bool { return onTheWay[link] })
	for v := range pared.Nodes {
		pared.Nodes[v].Junction = v != to
	}
	return pared
}

// addChances fills in what a Path has in common with a Report.
func (a *Analyzer) addChances(ctx context.Context, p *Path) error {
	f, err := a.refresh(ctx)
	if err != nil {
		return err
	}
	if p.Method, p.Disconnection = a.method(), f.Disconnection; p.Method != Asymptotic {
		p.Error = new(f.Error)
		p.SamplingError = ifSampled(f.SamplingError)
	}
	a.addLogarithms(p)
	if rate, _, known := a.outageRates(); known {
		p.Outages = newOutages(p.Disconnection, rate, new([2]float64))
	}
	var r Report
	if err := a.addCuts(ctx, &r); err != nil {
		return err
	}
	p.Asymptotic, p.NarrowPlaces, p.Warnings = r.Asymptotic, r.NarrowPlaces, r.Warnings
	return nil
}

// addLogarithms glues the parts again, in logarithms.
func (a *Analyzer) addLogarithms(p *Path) {
	if a.stranded {
		p.Log10Disconnection = new(0.0)
		return
	}
	p.Connection = 1
	whole, broken := logChance(1), logChance(0)
	for i, r := range a.results {
		o := tape.Outcome[tally.Power]{Whole: logChance(r.whole), Broken: logChance(r.broken)}
		switch part, prog := &a.layout.parts[i], a.programs[i]; {
		case min(r.whole, r.broken) > tiny || !prog.exact():
		case p.Method == Asymptotic && r.broken <= tiny:
			o.Broken = tally.NewPower(0, logOf(a.layout.leadingPower(part, prog.tape)))
		case p.Method != Asymptotic:
			o = tape.Outcomes(prog.tape, logChances(a.layout.chances(nil, part.inputs)))
		}
		whole, broken = whole.Times(o.Whole), broken.PlusTimes(whole, o.Broken)
		p.Connection *= min(r.whole, 1)
	}
	if p.Connection < tiny { // a product sticks at the least float64, and does not reach 0
		p.Connection = math.Exp(logOf(whole))
	}
	p.Log10Connection, p.Log10Disconnection = log10Of(whole), log10Of(broken)
}

// leadingPower returns the size of a part's smallest cuts that can fail, and the sum of their chances.
func (l *layout) leadingPower(p *part, t *tape.Tape) tally.Power {
	chances := make([]block.Chance[tally.Power], len(p.inputs))
	for i, element := range p.inputs {
		chances[i] = block.Chance[tally.Power]{Up: logChance(1), Down: tally.NewPower(1, math.Log(l.reliability[element].Down))}
	}
	return tape.Outcomes(t, chances).Broken
}

func logChance(chance float64) tally.Power { return tally.NewPower(0, math.Log(chance)) }

func logChances(chances []block.Chance[float64]) []block.Chance[tally.Power] {
	logs := make([]block.Chance[tally.Power], len(chances))
	for i, c := range chances {
		logs[i] = block.Chance[tally.Power]{Up: logChance(c.Up), Down: logChance(c.Down)}
	}
	return logs
}

// logOf returns the natural logarithm of a Power's coefficient.
func logOf(x tally.Power) float64 {
	if !x.Possible {
		return math.Inf(-1)
	}
	return x.Log
}
