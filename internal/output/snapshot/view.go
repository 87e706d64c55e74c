package snapshot

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

// FromView returns a snapshot of a view and its reports. It works out a credible
// interval for each link, which is too slow for the goroutine that raises alerts.
func FromView(v *model.View, reports model.Reports) *Snapshot {
	s := &Snapshot{Network: v.Network(), Gateways: v.Gateways}
	s.Time = v.At.Wall.UTC()
	s.Maintenance = v.Maintenance
	s.RouterFailures = v.RouterFailures
	s.LongRun = reports.LongRun
	s.Now = reports.Now
	s.Analyzing = !reports.Describe(v)
	// In JSON, an empty list must not become null.
	s.SuspectedRisks = append([]model.SuspectedRisk{}, v.Suspected...)
	s.DoubtfulLinks = describeDoubts(v)
	s.Problems = managementProblems(s.DoubtfulLinks)
	s.Regions = append([]model.Region{}, v.Regions...)

	longRun := cutOffBySite(s.LongRun)
	now := cutOffBySite(s.Now)
	s.Devices = make([]Device, 0, len(v.Nodes))
	s.Sites = make([]Site, 0, len(v.Nodes))
	for i := range v.Nodes {
		n := v.Nodes[i]
		if n.Junction {
			continue
		}
		s.Devices = append(s.Devices, describeDevice(n))
		s.Sites = append(s.Sites, Site{
			ID:            n.ID,
			Name:          n.ID,
			State:         n.Site,
			Gateway:       n.Gateway,
			Redundant:     v.Possible.Redundant(i),
			LongRunCutOff: longRun[n.ID],
			CutOff:        now[n.ID],
		})
	}

	s.Links = make([]Link, len(v.Links))
	for i := range v.Links {
		s.Links[i] = describeLink(v, v.Links[i])
	}
	return s
}

func cutOffBySite(r *connectivity.Report) map[string]*float64 {
	if r == nil {
		return nil
	}
	bySite := make(map[string]*float64, len(r.Sites))
	for i := range r.Sites {
		bySite[r.Sites[i].ID] = &r.Sites[i].CutOff
	}
	return bySite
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
		Failures:        int64(l.Evidence.Failures),
		ObservedSeconds: l.Evidence.Observed,
		MTBFSeconds:     estimate.MTBF(),
		MTTRSeconds:     estimate.MTTR(),
		Unavailability:  estimate.Unavailability(),
		Interval:        [2]float64{low, high},
		MostlyPrior:     mostlyPrior(estimate),
	}
	if link.State == model.LinkDown && l.Reason != "" {
		link.Reason = new(l.Reason)
		link.Loss = l.Loss
	}
	return link
}

// mostlyPrior reports whether an estimate owes more to the prior than to observation.
func mostlyPrior(estimate estimator.Posterior) bool { return estimate.PriorShare() > 0.5 }
