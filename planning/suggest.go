package planning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// Improvement is the factor by which an improved link's unavailability falls.
const Improvement = 10

// A Request says what may be built.
type Request struct {
	// Options tune each analysis. Top limits the lists of suggestions, and
	// TimeBudget each stage of the search: screening, recomputing, and choosing a plan.
	connectivity.Options
	// NewLink is the reliability of a link between any two nodes. It is used if Candidates is nil.
	NewLink topology.Reliability
	// Candidates are the only links that can be built, each at the Cost in its
	// traits. Their numbers index the network's nodes and risks.
	Candidates []topology.Link
	// Budget, if set, asks for the best set of candidates that costs no more.
	Budget *float64
	// SiteOutages, if set, asks for the sites that are best kept up. It has, by node, the share of
	// the time in which the site itself is down, which is all or a part of the node's unavailability.
	SiteOutages []float64
}

// Suggestions are the changes that cut off fewest sites, best first. Every
// figure comes from an analysis of the changed network. The JSON form is what
// the reliad command prints.
type Suggestions struct {
	// Figure is that of the network as it is.
	Figure
	// Add is in the order of gain, or of gain for the cost if there are candidates.
	Add     []Addition `json:"add"`
	Improve []Upgrade  `json:"improve"`
	// Screened says that the search ran out of budget before it could rule out
	// every other new link, so there may be a better one.
	Screened bool `json:"screened"`
	// Plan is set if the request has a budget.
	Plan *Plan `json:"plan,omitempty"`
	// Backup is set if the request has the sites' own outages.
	Backup *Backups `json:"backup,omitempty"`
}

// A Figure is the mean number of sites cut off.
type Figure struct {
	ExpectedCutOff float64             `json:"expected_cut_off"`
	Method         connectivity.Method `json:"method"`
	// Error bounds that of each site's share of ExpectedCutOff, as in a Report.
	Error *float64 `json:"error"`
	// SamplingError is the 99% half-width of each site's share, where that was sampled.
	SamplingError *float64 `json:"sampling_error,omitempty"`
}

// An Addition is a new link, with the network's figure once it is built.
type Addition struct {
	// A and B are node ids.
	A string `json:"a"`
	B string `json:"b"`
	// Name and Cost are set for a candidate.
	Name string   `json:"name,omitempty"`
	Cost *float64 `json:"cost,omitempty"`
	Figure
	// Gain is the fall in ExpectedCutOff.
	Gain float64 `json:"gain"`
}

// An Upgrade is an existing link, with the network's figure once the link's own
// unavailability has fallen by the factor Improvement.
type Upgrade struct {
	Link string `json:"link"`
	Figure
	Gain float64 `json:"gain"`
}

// Suggest finds the best links to build and to improve. The gateways index the network's Nodes.
func Suggest(ctx context.Context, net *topology.Network, gateways []int, request Request) (*Suggestions, error) {
	if err := request.validate(net); err != nil {
		return nil, err
	}
	a, err := newAdviser(ctx, net, gateways, request.Options)
	if err != nil {
		return nil, err
	}
	s := &Suggestions{Figure: a.before, Add: []Addition{}}
	if s.Improve, err = a.upgrades(ctx); err != nil {
		return nil, err
	}
	if request.SiteOutages != nil {
		if s.Backup, err = a.backups(ctx, request.SiteOutages); err != nil {
			return nil, err
		}
	}
	a.shareBudget()
	switch {
	case a.top == 0:
	case request.Candidates == nil:
		s.Add, s.Screened, err = a.bestPairs(ctx, request.NewLink)
	default:
		s.Add, s.Screened, err = a.bestCandidates(ctx, request.Candidates)
	}
	if err == nil && request.Budget != nil {
		s.Plan, err = a.plan(ctx, request.Candidates, *request.Budget)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (r Request) validate(net *topology.Network) error {
	switch {
	case r.Candidates == nil && r.Budget != nil:
		return errors.New("a budget needs candidates to choose from")
	case r.Budget != nil && !(*r.Budget >= 0 && *r.Budget <= math.MaxFloat64):
		return fmt.Errorf("the budget %v must be finite and not negative", *r.Budget)
	case r.Candidates == nil:
		if err := r.NewLink.Validate(); err != nil {
			return fmt.Errorf("the new link: %w", err)
		}
	}
	for _, link := range r.Candidates {
		if c := cost(link); !(c >= 0 && c <= math.MaxFloat64) {
			return fmt.Errorf("candidate %q: the cost %v must be finite and not negative", link.ID, c)
		}
	}
	return cmp.Or(withLinks(net, r.Candidates...).Validate(), validateSiteOutages(r.SiteOutages, net))
}

func cost(link topology.Link) float64 { return link.TraitsOrDefault().Cost }

// An adviser tries changes on one network.
type adviser struct {
	net      *topology.Network
	gateways []int
	options  connectivity.Options
	top      int
	progress func(done float64)
	// analyzer is made with trialOptions, and is nil while its memory is needed elsewhere.
	analyzer     *connectivity.Analyzer
	trialOptions connectivity.Options
	before       Figure
	// tolls has, by link, what the sites would gain if it never failed.
	tolls []float64
}

func newAdviser(ctx context.Context, net *topology.Network, gateways []int, options connectivity.Options) (*adviser, error) {
	a := &adviser{net: net, gateways: gateways, top: max(cmp.Or(options.Top, connectivity.DefaultTop), 0), progress: options.Progress}
	if a.progress == nil {
		a.progress = func(float64) {}
	}
	options.TimeBudget, options.Progress = cmp.Or(options.TimeBudget, connectivity.DefaultTimeBudget), nil
	a.options = options
	a.trialOptions = options
	figures, err := a.solve(ctx, net)
	if err != nil {
		return nil, err
	}
	a.before = a.figure(figures)
	for i, impact := range figures.Impact {
		a.tolls = append(a.tolls, impact*net.Links[i].Reliability.Down)
	}
	return a, nil
}

func (a *adviser) solve(ctx context.Context, net *topology.Network) (*connectivity.Figures, error) {
	if a.analyzer == nil {
		a.analyzer = connectivity.NewAnalyzer(a.trialOptions)
	}
	return solve(ctx, a.analyzer, net, a.gateways)
}

func solve(ctx context.Context, analyzer *connectivity.Analyzer, net *topology.Network, gateways []int) (*connectivity.Figures, error) {
	if err := analyzer.Load(ctx, net, gateways); err != nil {
		return nil, err
	}
	figures, err := analyzer.Figures(ctx)
	return figures, cmp.Or(err, ctx.Err())
}

// shareBudget makes the analyses of a whole list of new links fit one time budget.
func (a *adviser) shareBudget() {
	if a.options.Method != connectivity.Exact {
		a.trialOptions.TimeBudget /= time.Duration(min(max(a.top, 1), connectivity.DefaultTop))
		a.analyzer = nil
	}
}

func (a *adviser) figure(f *connectivity.Figures) Figure {
	switch {
	case a.options.Method == connectivity.Asymptotic:
		return Figure{ExpectedCutOff: f.ExpectedCutOff, Method: connectivity.Asymptotic}
	case f.SamplingError > 0:
		return Figure{ExpectedCutOff: f.ExpectedCutOff, Method: connectivity.Bounded, Error: new(f.Error), SamplingError: new(f.SamplingError)}
	case f.Error > 0:
		return Figure{ExpectedCutOff: f.ExpectedCutOff, Method: connectivity.Bounded, Error: new(f.Error)}
	}
	return Figure{ExpectedCutOff: f.ExpectedCutOff, Method: connectivity.Exact, Error: new(0.0)}
}

// recompute analyses a changed network.
func (a *adviser) recompute(ctx context.Context, net *topology.Network) (Figure, error) {
	figures, err := a.solve(ctx, net)
	if err != nil {
		return Figure{}, err
	}
	return a.figure(figures), nil
}

// negligible is the gain that rounding alone could give.
func (a *adviser) negligible() float64 { return 1e-13 * a.before.ExpectedCutOff }

// gain returns the fall from one figure to another.
func (a *adviser) gain(from, to Figure) float64 {
	if fall := from.ExpectedCutOff - to.ExpectedCutOff; fall > a.negligible() {
		return fall
	}
	return 0
}

// addition describes a link that takes the network from one figure to another.
func (a *adviser) addition(link topology.Link, from, to Figure) Addition {
	return Addition{A: a.net.Nodes[link.A].ID, B: a.net.Nodes[link.B].ID, Figure: to, Gain: a.gain(from, to)}
}

// upgrades needs no search: the figure is linear in each link's unavailability,
// so the tolls give the order.
func (a *adviser) upgrades(ctx context.Context) ([]Upgrade, error) {
	order := descending(a.tolls)
	upgrades := []Upgrade{}
	for _, i := range order[:min(a.top, len(order))] {
		if a.tolls[i] <= a.negligible() {
			break
		}
		improved := withLinks(a.net)
		link := &improved.Links[i]
		link.Reliability = topology.Unavailability(link.Reliability.Down / Improvement)
		after, err := a.recompute(ctx, improved)
		if err != nil {
			return nil, err
		}
		upgrades = append(upgrades, Upgrade{link.ID, after, a.gain(a.before, after)})
	}
	sorting.Stable(upgrades, func(x, y Upgrade) int { return cmp.Compare(x.ExpectedCutOff, y.ExpectedCutOff) })
	return upgrades, nil
}

// descending returns the indices of values, that of the largest first.
func descending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	sorting.Stable(order, func(i, j int) int { return cmp.Compare(values[j], values[i]) })
	return order
}
