package daemon

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/topology"
)

const (
	// material is the share by which an estimate must move to be worth a new report.
	material = 0.01
	// driftCheck is how often estimates are compared while no state changes.
	driftCheck = 5 * time.Second
	// While a network of more than smallNetwork links is being discovered, draws
	// would be thrown away at each new link. They wait for a lull of shapeRest.
	smallNetwork = 200
	shapeRest    = 2 * time.Second
)

// An analysis turns views into reports, on a goroutine of its own.
type analysis struct {
	jobs    mailbox[job]
	results mailbox[reports]

	budget       config.Analysis
	longRun, now *keeper
	// whole says that no link is out, so that longRun serves for now too.
	whole bool
	// rest is how long the next draws wait.
	rest time.Duration
}

type job struct {
	view   *monitor.View
	budget config.Analysis
}

// reports is the outcome of a job.
type reports struct {
	// of is nil until the first job is done.
	of           *stamp
	longRun, now *connectivity.Report
	failure      string
	// checked is when the loop last sent a job.
	checked time.Duration
}

// A stamp tells which view a job was of. The view itself is too large to keep.
type stamp struct {
	version uint64
	shaped  time.Duration
}

func stampOf(v *monitor.View) *stamp { return &stamp{v.Version, v.Shaped} }

// version returns the monitor's version that the reports are true of.
func (r reports) version() uint64 {
	if r.of == nil {
		return math.MaxUint64
	}
	return r.of.version
}

func newAnalysis() *analysis {
	return &analysis{jobs: newMailbox[job](), results: newMailbox[reports]()}
}

// run takes each job, and between jobs draws samples for the intervals.
func (a *analysis) run(ctx context.Context) {
	var of *stamp
	for ctx.Err() == nil {
		var (
			next   *job
			resume <-chan time.Time
		)
		if a.sampling() && len(a.jobs) == 0 {
			resume = time.After(a.rest)
		}
		select {
		case j := <-a.jobs:
			next, of = &j, stampOf(j.view)
		case <-resume:
		case <-ctx.Done():
			return
		}
		r := a.step(ctx, next)
		if r.of = of; ctx.Err() == nil {
			a.results.put(r)
		}
	}
}

func (a *analysis) sampling() bool {
	return a.longRun != nil && (a.longRun.sampler != nil || !a.whole && a.now.sampler != nil)
}

// step does a job, if there is one, and a little of the sampling.
func (a *analysis) step(ctx context.Context, j *job) (r reports) {
	defer func() {
		if cause := recover(); cause != nil { // alerts matter more than reports
			a.longRun, a.now, r = nil, nil, reports{failure: fmt.Sprint("a bug stopped the analysis: ", cause)}
		}
	}()
	a.rest = 0
	if j != nil {
		a.load(ctx, j)
		if v := j.view; len(v.Links) > smallNetwork {
			a.rest = max(v.Shaped+shapeRest-v.At.Mono, 0)
		}
	}
	now := a.longRun
	if !a.whole {
		now = a.now
	}
	if a.rest == 0 {
		now.sample(ctx)
		a.longRun.sample(ctx)
	}
	r = reports{longRun: a.longRun.report, now: now.report}
	if now.err != nil {
		r.failure = now.err.Error()
	} else if a.longRun.err != nil {
		r.failure = a.longRun.err.Error()
	}
	return r
}

func (a *analysis) load(ctx context.Context, j *job) {
	if a.longRun == nil || j.budget != a.budget {
		options := analyzerOptions(j.budget)
		a.budget = j.budget
		a.longRun, a.now = &keeper{analyzer: connectivity.NewAnalyzer(options)}, &keeper{analyzer: connectivity.NewAnalyzer(options)}
	}
	v := j.view
	all := problem{
		net: v.Network(), gateways: v.Gateways,
		estimates: make([]estimator.Posterior, len(v.Links)), routers: make([]estimator.Posterior, len(v.Nodes)),
	}
	for i := range v.Nodes {
		all.routers[i] = v.Nodes[i].Posterior()
	}
	present := make([]int, 0, len(v.Links))
	for i := range v.Links {
		l := &v.Links[i]
		if all.estimates[i] = l.Posterior(); l.State != model.LinkDown && l.State != model.LinkMaintenance {
			present = append(present, i)
		}
	}
	if a.whole = len(present) == len(v.Links); !a.whole {
		a.now.load(ctx, all.with(present))
	}
	a.longRun.load(ctx, all)
}

// A problem is a network to analyse, with the estimate behind each link and router.
type problem struct {
	net                *topology.Network
	gateways           []int
	estimates, routers []estimator.Posterior
}

// with returns the problem with only some of its links.
func (p problem) with(links []int) problem {
	q := p
	q.net = &topology.Network{Nodes: p.net.Nodes, Risks: p.net.Risks, Links: make([]topology.Link, len(links))}
	q.estimates = make([]estimator.Posterior, len(links))
	for i, link := range links {
		q.net.Links[i], q.estimates[i] = p.net.Links[link], p.estimates[link]
	}
	return q
}

func (p problem) sameShape(q problem) bool {
	return p.net != nil && slices.Equal(p.gateways, q.gateways) &&
		slices.EqualFunc(p.net.Nodes, q.net.Nodes, func(a, b topology.Node) bool { return a.ID == b.ID && a.Junction == b.Junction }) &&
		slices.EqualFunc(p.net.Links, q.net.Links, func(a, b topology.Link) bool { return a.ID == b.ID && a.A == b.A && a.B == b.B })
}

// sameEstimates compares two problems of one shape.
func (p problem) sameEstimates(q problem) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= material*min(a, b) }
	same := func(a, b topology.Reliability) bool {
		return near(a.Down, b.Down) && near(a.FailureRate, b.FailureRate)
	}
	return slices.Equal(p.net.Risks, q.net.Risks) &&
		slices.EqualFunc(p.net.Nodes, q.net.Nodes, func(a, b topology.Node) bool { return same(a.Reliability, b.Reliability) }) &&
		slices.EqualFunc(p.net.Links, q.net.Links, func(a, b topology.Link) bool {
			return same(a.Reliability, b.Reliability) && slices.Equal(a.Risks, b.Risks)
		})
}

// A keeper keeps one report up to date.
type keeper struct {
	analyzer *connectivity.Analyzer
	problem  problem
	report   *connectivity.Report
	err      error
	// sampler is nil unless the report's intervals are being worked out.
	sampler *sampler
}

// load analyses p, unless it hardly differs from the last problem.
func (m *keeper) load(ctx context.Context, p problem) {
	sameShape := m.problem.sameShape(p)
	if sameShape && m.problem.sameEstimates(p) {
		return
	}
	old := m.report
	*m = keeper{analyzer: m.analyzer, problem: p}
	if len(p.gateways) == 0 {
		return // the status says which gateways are missing
	}
	if m.err = m.analyzer.Load(ctx, p.net, p.gateways); m.err != nil {
		return
	}
	if m.report, m.err = m.analyzer.Report(ctx); m.err != nil {
		return
	}
	if sameShape && old != nil { // the old intervals serve until the new are drawn
		m.report.DisconnectionInterval = old.DisconnectionInterval
		for i := range m.report.Sites {
			m.report.Sites[i].CutOffInterval = old.Sites[i].CutOffInterval
		}
	}
	m.sampler = newSampler(p)
}

// sample draws for a short while, and completes the report after the last draw.
func (m *keeper) sample(ctx context.Context) {
	if m.sampler == nil {
		return
	}
	if done := m.sampler.drawSome(ctx, m.analyzer); done {
		m.report, m.sampler = m.sampler.annotate(m.report), nil
	}
}
