package snapshot

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
)

// A Listing is a Status whose long lists are worked out as they are read, and so take no memory.
type Listing struct {
	// Status has all but the lists below.
	Status  Status
	Devices iter.Seq[Device]
	Links   iter.Seq[Link]
	Sites   iter.Seq[Site]
}

// Listing returns a status that has been built already in that form.
func (s *Status) Listing() *Listing {
	return &Listing{Status: *s, Devices: slices.Values(s.Devices), Links: slices.Values(s.Links), Sites: slices.Values(s.Sites)}
}

// Listing returns the status of a source. Reading its links works out a credible
// interval for each, which is too slow for the goroutine that raises alerts.
func (s *Source) Listing() *Listing {
	v := s.View
	doubts := describeDoubts(v)
	status := Status{
		Time:           s.Time(),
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
		Feeds:          append([]model.Feed{}, v.Feeds...),
		SuspectedRisks: append([]model.SuspectedRisk{}, v.Suspected...),
	}
	return &Listing{Status: status, Devices: s.devices, Links: s.links, Sites: s.forecastSites}
}

func (s *Source) devices(yield func(Device) bool) {
	for _, n := range s.View.Nodes {
		if !n.Junction && !yield(describeDevice(n)) {
			return
		}
	}
}

func (s *Source) links(yield func(Link) bool) {
	for i := range s.View.Links {
		if !yield(s.Link(i)) {
			return
		}
	}
}

func (s *Source) forecastSites(yield func(Site) bool) {
	for _, site := range s.Sites() {
		site.SiteForecast = s.SiteForecast(site.ID)
		if !yield(site) {
			return
		}
	}
}

// Snapshot returns the whole of a source.
func (s *Source) Snapshot() *Snapshot {
	v := s.View
	status := s.Listing().Status
	status.Devices = make([]Device, 0, len(v.Nodes))
	status.Links = make([]Link, len(v.Links))
	status.Sites = make([]Site, 0, len(v.Nodes))
	for device := range s.devices {
		status.Devices = append(status.Devices, device)
	}
	for i := range v.Links {
		status.Links[i] = s.Link(i)
	}
	for site := range s.forecastSites {
		status.Sites = append(status.Sites, site)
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
