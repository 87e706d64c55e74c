package replay

import "github.com/reliad/reliad/internal/forecast"

// A Score compares three predictions with what followed. A group that has no site is nil.
type Score struct {
	OnePath   *Group `json:"one_path"`
	Redundant *Group `json:"redundant"`
	All       *Group `json:"all"`
}

// A Group is the score of some sites.
type Group struct {
	Sites int `json:"sites"`
	// Outages counts the times that they were cut off. Neighbours that fared exactly alike were cut off together, and count as one.
	Outages int `json:"outages"`
	// Observed is the mean share of the time in which they were cut off.
	Observed  float64    `json:"observed"`
	Forecast  Prediction `json:"forecast"`
	LinksOnly Prediction `json:"links_only"`
	Past      Prediction `json:"past"`
	// WithinRange is the share of them whose outcome lay in its forecast_range.
	WithinRange float64 `json:"within_range"`
}

// A Prediction is how one way of predicting did.
type Prediction struct {
	Mean float64 `json:"mean"`
	// Ratio is Mean over the observed one, and nil if no site was cut off.
	Ratio *float64 `json:"ratio"`
	// Concordance is nil if all the sites fared alike.
	Concordance *float64 `json:"concordance"`
}

// isScored reports whether a site's outcome tests the forecast. Whatever the links do,
// a gateway is never cut off, and a site that the network gives no path always is.
func (s *Site) isScored() bool {
	return s.reachable && !s.gateway && s.Past != nil && s.Observed != nil
}

func (s *Site) withinRange() bool {
	return *s.Observed >= s.ForecastRange[0] && *s.Observed <= s.ForecastRange[1]
}

func scoreOf(sites []Site) *Score {
	return &Score{
		OnePath:   groupOf(sites, func(s *Site) bool { return !s.Redundant }),
		Redundant: groupOf(sites, func(s *Site) bool { return s.Redundant }),
		All:       groupOf(sites, func(*Site) bool { return true }),
	}
}

func groupOf(sites []Site, belongs func(*Site) bool) *Group {
	var forecasts, linksOnly, past, observed []float64
	counted := map[int]bool{}
	g := &Group{}
	for i := range sites {
		s := &sites[i]
		if !s.isScored() || !belongs(s) {
			continue
		}
		g.Sites++
		forecasts = append(forecasts, s.Forecast)
		linksOnly = append(linksOnly, s.LinksOnly)
		past = append(past, *s.Past)
		observed = append(observed, *s.Observed)
		if s.withinRange() {
			g.WithinRange++
		}
		if !counted[s.companion] {
			counted[s.companion] = true
			g.Outages += int(s.after.Outages)
		}
	}
	if g.Sites == 0 {
		return nil
	}
	g.WithinRange /= float64(g.Sites)
	g.Observed = mean(observed)
	g.Forecast = judge(forecasts, observed)
	g.LinksOnly = judge(linksOnly, observed)
	g.Past = judge(past, observed)
	return g
}

func judge(predicted, observed []float64) Prediction {
	p := Prediction{Mean: mean(predicted)}
	if mean(observed) > 0 {
		p.Ratio = new(p.Mean / mean(observed))
	}
	if concordance, ok := forecast.Concordance(predicted, observed); ok {
		p.Concordance = &concordance
	}
	return p
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += x
	}
	return sum / float64(len(values))
}
