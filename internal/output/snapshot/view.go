package snapshot

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

// Snapshot returns the whole of a source. It works out a credible interval for
// each link, which is too slow for the goroutine that raises alerts.
func (s *Source) Snapshot() *Snapshot {
	v := s.View
	doubts := describeDoubts(v)
	status := Status{
		Time:           s.Time(),
		Devices:        make([]Device, 0, len(v.Nodes)),
		Links:          make([]Link, len(v.Links)),
		Sites:          make([]Site, 0, len(v.Nodes)),
		Alerts:         s.Alerts,
		Maintenance:    v.Maintenance,
		RouterFailures: v.RouterFailures,
		DoubtfulLinks:  doubts,
		Problems:       managementProblems(doubts),
		LongRun:        s.Reports.LongRun,
		Now:            s.Reports.Now,
		Forecast:       s.ForecastReport(),
		Analyzing:      s.Analyzing(),
		// In JSON, an empty list must not become null.
		Regions:        append([]model.Region{}, v.Regions...),
		SuspectedRisks: append([]model.SuspectedRisk{}, v.Suspected...),
	}
	for node, site := range s.Sites() {
		status.Devices = append(status.Devices, describeDevice(v.Nodes[node]))
		site.SiteForecast = s.SiteForecast(site.ID)
		status.Sites = append(status.Sites, site)
	}
	for i := range v.Links {
		status.Links[i] = s.Link(i)
	}
	return &Snapshot{Status: status, Network: v.Network(), Gateways: v.Gateways, Model: s.Reports.Forecast}
}

func describeDevice(n *model.Node) Device {
	estimate := n.Posterior()
	return Device{
		ID:              n.ID,
		Name:            cmp.Or(n.Name, n.ID),
		Address:         n.Address,
		State:           n.State,
		Polled:          n.Polled,
		Maintenance:     n.Planned,
		Error:           n.Error,
		Region:          n.Region,
		Failures:        int64(n.Evidence.Failures),
		ObservedSeconds: n.Evidence.Observed,
		Unavailability:  estimate.Unavailability(),
		MostlyPrior:     mostlyPrior(estimate),
	}
}

func describeLink(v *model.View, l *model.Link) Link {
	estimate := l.Posterior()
	low, high := estimate.Interval()
	link := Link{
		ID:              l.ID,
		A:               v.Nodes[l.Ends[0].Node].ID,
		APort:           l.Ends[0].Port,
		B:               v.Nodes[l.Ends[1].Node].ID,
		BPort:           l.Ends[1].Port,
		Kind:            string(l.Kind),
		State:           l.State(),
		Sources:         append([]string{}, l.Sources...),
		Signal:          l.Signal,
		Doubt:           l.Doubt,
		ShutPort:        v.ShutPort(l),
		Flapping:        l.Flapping,
		Region:          l.Region,
		Since:           v.At.Wall.Add(l.Since - v.At.Mono).UTC().Truncate(time.Second),
		Failures:        int64(l.Total().Failures),
		ObservedSeconds: l.Total().ObservedSeconds,
		MTBFSeconds:     estimate.MTBF(),
		MTTRSeconds:     estimate.MTTR(),
		Unavailability:  estimate.Unavailability(),
		Interval:        [2]float64{low, high},
		MostlyPrior:     mostlyPrior(estimate),
	}
	if l.Imported != (model.Counts{}) {
		link.Watched = new(l.Watched())
	}
	if link.State == model.LinkDown && l.Reason != "" {
		link.Reason = new(l.Reason)
		link.Loss = l.Loss
	}
	return link
}

// mostlyPrior reports whether an estimate owes more to the prior than to observation.
func mostlyPrior(estimate estimator.Posterior) bool { return estimate.PriorShare() > 0.5 }
