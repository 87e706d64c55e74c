// Package replay runs links' timelines through the daemon's own monitor and
// estimator in virtual time, and scores the forecast against what followed.
package replay

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/internal/sorting"
	"github.com/reliad/reliad/topology"
)

// An Input is a network and its past.
type Input struct {
	// Network gives the nodes, links and risks. The figures of its links and routers are not read.
	Network  *topology.Network `json:"network"`
	Gateways []int             `json:"gateways"`
	// Links, Sites and Timelines are by the index of link and node.
	Links     []forecast.Subject  `json:"links"`
	Sites     []forecast.Subject  `json:"sites"`
	Timelines []forecast.Timeline `json:"-"`
	Period    forecast.Period     `json:"period"`
	HalfLife  time.Duration       `json:"half_life"`
}

// Options govern a replay.
type Options struct {
	// Split is where learning ends and scoring begins. If it is zero, nothing is scored.
	Split  time.Time
	Engine connectivity.Options
	// Progress may be nil.
	Progress *render.Progress
}

// A Result is what was forecast for each site, and what it then delivered.
type Result struct {
	Since time.Time  `json:"since"`
	Until time.Time  `json:"until"`
	Split *time.Time `json:"split"`
	// Sites are in the order of their forecasts, the worst first.
	Sites []Site `json:"sites"`
	Score *Score `json:"score"`

	// Precision is that of the forecast, or of the links alone if only those are not exact.
	render.Precision

	// gaps are the times in which nothing was watched, as between an imported log and the daemon's first start.
	gaps []forecast.Span
}

// A Site has shares of the time in which one is cut off.
type Site struct {
	ID string `json:"id"`
	// Redundant says that it survives the loss of any one link.
	Redundant     bool       `json:"redundant"`
	Forecast      float64    `json:"forecast"`
	ForecastRange [2]float64 `json:"forecast_range"`
	LinksOnly     float64    `json:"links_only"`
	// MostlyPrior says that Forecast rests more on the priors than on anything seen in this network.
	MostlyPrior bool `json:"mostly_prior"`
	// Past and Observed are before and after the split. Each is nil if the site was not watched then.
	Past     *float64 `json:"past"`
	Observed *float64 `json:"observed"`

	gateway, reachable bool
	// after is what it delivered after the split.
	after forecast.Delivery
	// companion is the same for neighbours that were cut off together after the split.
	companion int
}

// Run learns from the input up to the split, and scores what it forecasts against the rest.
func Run(ctx context.Context, in *Input, options Options) (*Result, error) {
	r := &Result{Since: in.Period.Since.UTC(), Until: in.Period.Until.UTC(), gaps: unwatched(in.Timelines, in.Period)}
	learning := in.Period
	if !options.Split.IsZero() {
		r.Split = new(options.Split.UTC())
		learning.Until = options.Split
	}
	if r.Split != nil && (!r.Split.After(r.Since) || !r.Split.Before(r.Until)) {
		return nil, fmt.Errorf("--split %s is not within the period from %s to %s; its middle is --split %s",
			local(*r.Split), local(r.Since), local(r.Until), r.middle())
	}

	options.Engine.Progress = options.Progress.Set
	linksOnly, precision, err := in.linksOnly(ctx, learning, options)
	if err != nil {
		return nil, err
	}
	options.Progress.Begin("Forecasting")
	record := in.study(learning)
	f, err := forecast.Make(ctx, &forecast.Input{Network: in.Network, Gateways: in.Gateways, Links: in.Links, Sites: in.Sites, Record: record}, options.Engine)
	if err != nil {
		return nil, err
	}
	r.Precision = render.PrecisionOf(f.Report)
	if r.Precision.Method == connectivity.Exact {
		r.Precision = precision
	}

	after := make([]forecast.Delivery, len(in.Network.Nodes))
	if r.Split != nil {
		options.Progress.Begin("Scoring")
		after = in.study(forecast.Period{Since: *r.Split, Until: r.Until}).Delivered
	}
	r.Sites = in.sites(f, linksOnly, after)
	if r.Split != nil {
		r.Score = scoreOf(r.Sites)
	}
	return r, nil
}

func (in *Input) study(period forecast.Period) *forecast.Record {
	return forecast.Study(in.Network, in.Gateways, in.Timelines, period, in.HalfLife)
}

// linksOnly returns each node's figure as the daemon's long_run report would have it after the period.
func (in *Input) linksOnly(ctx context.Context, period forecast.Period, options Options) (cutOff []float64, precision render.Precision, err error) {
	options.Progress.Begin("Replaying")
	net := &topology.Network{Nodes: slices.Clone(in.Network.Nodes), Links: slices.Clone(in.Network.Links), Risks: in.Network.Risks}
	for v := range net.Nodes {
		net.Nodes[v].Reliability = topology.Reliability{}
	}
	for i := range net.Links {
		if err := ctx.Err(); err != nil {
			return nil, precision, err
		}
		evidence := Evidence(in.Timelines[i], period, in.HalfLife)
		net.Links[i].Reliability = model.Reliability(in.Links[i].Prior.Update(evidence))
		options.Progress.Set(float64(i) / float64(len(net.Links)))
	}

	options.Progress.Begin("Analysing the links alone")
	analyzer := connectivity.NewAnalyzer(options.Engine)
	if err := analyzer.Load(ctx, net, in.Gateways); err != nil {
		return nil, precision, err
	}
	report, err := analyzer.Report(ctx)
	if err != nil {
		return nil, precision, err
	}
	figures, err := analyzer.Figures(ctx)
	if err != nil {
		return nil, precision, err
	}
	return figures.CutOff, render.PrecisionOf(report), nil
}

// sites puts together what is known of each node that is one.
func (in *Input) sites(f *forecast.Forecast, linksOnly []float64, after []forecast.Delivery) []Site {
	edges := make([]graph.Edge, len(in.Network.Links))
	for i, link := range in.Network.Links {
		edges[i] = graph.Edge{int32(link.A), int32(link.B)}
	}
	paths := reach.Search(reach.Network{Nodes: len(in.Network.Nodes), Links: edges, Gateways: in.Gateways, Usable: func(int) bool { return true }})
	isGateway := make([]bool, len(in.Network.Nodes))
	for _, v := range in.Gateways {
		isGateway[v] = true
	}

	together := graph.Sets[int]{}
	for _, link := range in.Network.Links {
		if after[link.A].CutOff > 0 && after[link.A] == after[link.B] {
			together.Join(link.A, link.B)
		}
	}

	sites := make([]Site, 0, len(in.Network.Nodes))
	for v, node := range in.Network.Nodes {
		if node.Junction {
			continue
		}
		sites = append(sites, Site{
			ID:            node.ID,
			Redundant:     paths.Redundant(v),
			Forecast:      f.Sites[v].CutOff,
			ForecastRange: f.Sites[v].Range,
			LinksOnly:     linksOnly[v],
			Past:          shareOf(f.Record.Delivered[v]),
			Observed:      shareOf(after[v]),
			gateway:       isGateway[v],
			reachable:     paths.Reachable(v),
			MostlyPrior:   f.Sites[v].MostlyPrior,
			after:         after[v],
			companion:     together.Find(v),
		})
	}
	sorting.Stable(sites, func(a, b Site) int { return cmp.Compare(b.Forecast, a.Forecast) })
	return sites
}

func shareOf(d forecast.Delivery) *float64 {
	if d.Seconds == 0 {
		return nil
	}
	return new(d.Share())
}
