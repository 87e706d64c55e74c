package snapshot

import (
	"sort"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/forecast"
)

// A SiteForecast is the part of a Site that comes from the forecast. All of it is nil for a site that has none yet.
type SiteForecast struct {
	// Forecast is the share of the time that the site is expected to be cut off.
	Forecast *float64 `json:"forecast"`
	// Range holds, nine times in ten, the share that the next year delivers.
	Range *[2]float64 `json:"forecast_range"`
	Split *Split      `json:"forecast_split"`
	// MostlyPrior says that the forecast owes more to the priors than to anything seen in this network.
	MostlyPrior *bool `json:"forecast_mostly_prior"`
	// Delivered is the share of ObservedSeconds in which the site was cut off, as of
	// when the forecast was made. Both are also nil if it had not been watched by then.
	Delivered       *float64 `json:"delivered"`
	ObservedSeconds *float64 `json:"observed_seconds"`
}

// A Split divides a site's forecast by its causes.
type Split struct {
	// Site is the time in which the site itself is down.
	Site float64 `json:"site"`
	// Upstream is the time in which a site is down that all its paths cross.
	Upstream float64 `json:"upstream"`
	// Links is the rest, in which each of its paths is broken somewhere.
	Links float64 `json:"links"`
}

// ForecastReport returns the forecast's report, or nil if there is none yet.
func (s *Source) ForecastReport() *connectivity.Report {
	if s.Reports.Forecast == nil {
		return nil
	}
	return s.Reports.Forecast.Report
}

// SiteForecast returns what is forecast for the site with an id.
func (s *Source) SiteForecast(id string) SiteForecast {
	f := s.Reports.Forecast
	if f == nil {
		return SiteForecast{}
	}
	// Like those of the view that it was made from, its nodes are in the order of their ids.
	nodes := f.Network.Nodes
	v, found := sort.Find(len(nodes), func(i int) int { return strings.Compare(id, nodes[i].ID) })
	if !found || nodes[v].Junction {
		return SiteForecast{}
	}
	site := f.Sites[v]
	described := SiteForecast{Forecast: &site.CutOff, Range: &site.Range, Split: splitOf(&site), MostlyPrior: &site.MostlyPrior}
	delivery := f.Record.Delivered[v]
	if delivery.Seconds > 0 {
		described.Delivered = new(delivery.Share())
		described.ObservedSeconds = new(delivery.Seconds)
	}
	return described
}

func splitOf(site *forecast.Site) *Split {
	// The links' part is a difference, which for a gateway is rounding alone.
	const rounding = 1e-12
	split := &Split{Site: site.Own, Upstream: site.Upstream}
	if site.Links() > rounding*site.CutOff {
		split.Links = site.Links()
	}
	return split
}
