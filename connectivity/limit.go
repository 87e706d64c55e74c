package connectivity

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/reliad/reliad/connectivity/internal/port"
	"github.com/reliad/reliad/topology"
)

// A Regime says how each link's chance of being up (p) or down (q) tends to 0
// with h, given the link's coefficient c and exponent d.
type Regime string

// The regimes, each with what follows for the chance P that two nodes are connected.
const (
	Weak      Regime = "weak"       // p ~ c h^d, and P ~ C h^D
	Strong    Regime = "strong"     // q ~ c h^d, and 1-P ~ C h^D
	WeakExp   Regime = "weak-exp"   // p ~ exp(-c h^-d), and ln P ~ -C h^-D
	StrongExp Regime = "strong-exp" // q ~ exp(-c h^-d), and ln(1-P) ~ -C h^-D
)

var regimes = map[Regime]func(p *port.Port, ctx context.Context, c, d []float64) (*port.Limit, error){
	Weak: (*port.Port).Weak, Strong: (*port.Port).Strong, WeakExp: (*port.Port).WeakExp, StrongExp: (*port.Port).StrongExp,
}

// A Limit is the leading term of the connection between two nodes in a Regime.
type Limit struct {
	Regime Regime `json:"regime"`
	// Exponent is D and Coefficient is C. Both are 0 if the two have no path.
	Exponent    float64 `json:"exponent"`
	Coefficient float64 `json:"coefficient"`
	// Log10Coefficient holds where C is beyond a float64, and Coefficient stops at
	// 0 or the largest one. It is nil if the two have no path.
	Log10Coefficient *float64 `json:"log10_coefficient"`
	// Narrow are the ids of the links that make up C.
	Narrow []string `json:"narrow"`
	// Invariant are the ids of the links whose exponent cannot change D.
	Invariant []string `json:"invariant"`
}

// FindLimit returns the Limit between two nodes, given by their indices. Routers
// and risks play no part, and links that never work are left out.
func FindLimit(ctx context.Context, net *topology.Network, from, to int, regime Regime, options Options) (*Limit, error) {
	options = options.withDefaults()
	solve := regimes[regime]
	switch err := checkEnds(net, from, to, options); {
	case err != nil:
		return nil, err
	case from == to:
		return nil, errSameNode
	case solve == nil:
		return nil, fmt.Errorf("regime %q is not %s, %s, %s or %s", regime, Weak, Strong, WeakExp, StrongExp)
	}
	c, err := coefficientTrait.positive(net)
	if err != nil {
		return nil, err
	}
	d, err := exponentTrait.positive(net)
	if err != nil {
		return nil, err
	}

	p := port.New(graphOf(net, canWork), int32(from), int32(to), &tapeShelf{options, map[string]*program{}})
	if !p.Joined() {
		return &Limit{Regime: regime, Narrow: []string{}, Invariant: markedLinks(net, slices.Repeat([]bool{true}, len(net.Links)))}, nil
	}
	found, err := solve(p, ctx, c, d)
	if err != nil {
		return nil, err
	}
	return &Limit{
		Regime: regime, Exponent: tidy(found.Exponent),
		Coefficient: min(tidy(math.Exp(found.Log)), math.MaxFloat64), Log10Coefficient: new(found.Log / math.Ln10),
		Narrow: markedLinks(net, found.Narrow), Invariant: markedLinks(net, found.Invariant),
	}, nil
}

// positive is weights for a regime, in which a link with a 0 does not tend to anything.
func (t trait) positive(net *topology.Network) ([]float64, error) {
	weights, err := t.weights(net)
	if i := slices.Index(weights, 0); i >= 0 {
		return nil, fmt.Errorf("link %q: a regime needs its %s to be more than 0", net.Links[i].ID, t.name)
	}
	return weights, err
}

// tidy drops the digits that rounding leaves, so that three cuts count 3 and not 3.0000000000000004.
func tidy(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64) // out of range, it is +Inf
	return x
}

func markedLinks(net *topology.Network, marked []bool) []string {
	ids := []string{}
	for i, is := range marked {
		if is {
			ids = append(ids, net.Links[i].ID)
		}
	}
	return ids
}
