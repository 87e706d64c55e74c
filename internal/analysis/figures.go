package analysis

import (
	"context"

	"github.com/reliad/reliad/connectivity"
)

// figures are one report, and what is needed to keep it up to date.
type figures struct {
	analyzer *connectivity.Analyzer
	problem  problem
	report   *connectivity.Report
	err      error
	// sampler is nil unless the report's intervals are being worked out.
	sampler *sampler
}

// load analyses p, unless it hardly differs from the last problem.
func (f *figures) load(ctx context.Context, p problem) {
	sameShape := f.problem.sameShape(p)
	if sameShape && f.problem.sameEstimates(p) {
		return
	}
	old := f.report
	*f = figures{analyzer: f.analyzer, problem: p}
	if len(p.gateways) == 0 {
		return // the status says which gateways are missing
	}

	f.err = f.analyzer.Load(ctx, p.net, p.gateways)
	if f.err != nil {
		return
	}
	f.report, f.err = f.analyzer.Report(ctx)
	if f.err != nil {
		return
	}

	if sameShape && old != nil { // the old intervals serve until the new are drawn
		f.report.DisconnectionInterval = old.DisconnectionInterval
		for i := range f.report.Sites {
			f.report.Sites[i].CutOffInterval = old.Sites[i].CutOffInterval
		}
	}
	f.sampler = newSampler(p)
}

// sample draws for a short while, and completes the report after the last draw.
func (f *figures) sample(ctx context.Context) {
	if f.sampler == nil {
		return
	}
	done := f.sampler.drawSome(ctx, f.analyzer)
	if done {
		f.report = f.sampler.annotate(f.report)
		f.sampler = nil
	}
}
