package metrics

import (
	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// The forecast has families of its own. As a third horizon, it would change every query that goes over all horizons.

func (w *writer) networkForecast(r *connectivity.Report) {
	if r == nil {
		return
	}
	w.family("forecast_disconnection_ratio", "The forecast share of the time in which at least one site is cut off.")
	w.sample(r.Disconnection)
	w.family("forecast_expected_cut_off_sites", "The forecast mean number of sites cut off.")
	w.sample(r.ExpectedCutOff)
	w.family("forecast_error_ratio", "How far a forecast share can be from the model's true one; 0 if exact.")
	if r.Error != nil {
		w.sample(*r.Error)
	}
	w.family("forecast_sampling_error_ratio", "The 99% half-width of forecast shares that were sampled.")
	if r.SamplingError != nil {
		w.sample(*r.SamplingError)
	}
}

func (w *writer) siteForecasts(sites []snapshot.Site) {
	each := func(name, help string, write func(*snapshot.Site)) {
		w.family(name, help)
		for i := range sites {
			if sites[i].Forecast != nil {
				write(&sites[i])
			}
		}
	}
	each("site_forecast_ratio", "The share of the time that a site is forecast to be cut off.", func(s *snapshot.Site) {
		w.sample(*s.Forecast, "site", s.ID)
	})
	each("site_forecast_low_ratio", "The low end of the 90% range of what the next year delivers.", func(s *snapshot.Site) {
		w.sample(s.Range[0], "site", s.ID)
	})
	each("site_forecast_high_ratio", "The high end of the 90% range of what the next year delivers.", func(s *snapshot.Site) {
		w.sample(s.Range[1], "site", s.ID)
	})
	each("site_forecast_part_ratio", "The part of a site's forecast that has one cause.", func(s *snapshot.Site) {
		w.sample(s.Split.Site, "site", s.ID, "cause", "site")
		w.sample(s.Split.Upstream, "site", s.ID, "cause", "upstream")
		w.sample(s.Split.Links, "site", s.ID, "cause", "links")
	})
	each("site_forecast_mostly_prior", "1 while a site's forecast owes more to the priors than to observation.", func(s *snapshot.Site) {
		w.sample(flag(*s.MostlyPrior), "site", s.ID)
	})
	each("site_delivered_ratio", "The share of the time watched in which a site was cut off.", func(s *snapshot.Site) {
		if s.Delivered != nil {
			w.sample(*s.Delivered, "site", s.ID)
		}
	})
}
