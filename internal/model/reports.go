package model

import (
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/forecast"
)

// Reports are the figures that the analysis has worked out from a view.
type Reports struct {
	// Of is nil until the first view has been analysed.
	Of *Stamp
	// LongRun has every link at its estimate. Now is without those that are down or in maintenance.
	LongRun, Now *connectivity.Report
	// Forecast is nil until the first is made. It is made less often than the
	// reports are, so its nodes and links may be those of an earlier view: go by their ids.
	Forecast *forecast.Forecast
	// ForecastOf is nil until a forecast has been made or has failed.
	ForecastOf *Stamp
	// Failure says why a report is missing, if the analysis failed.
	Failure string
}

// A Stamp identifies a view, which is itself too large to keep.
type Stamp struct {
	Version uint64
	Shaped  time.Duration
}

// Stamp returns what identifies the view.
func (v *View) Stamp() *Stamp { return &Stamp{Version: v.Version, Shaped: v.Shaped} }

// Describe reports whether the reports are true of a view's links and their states.
func (r *Reports) Describe(v *View) bool { return r.Of != nil && r.Of.Version == v.Version }

// FitTopology reports whether the reports have a view's nodes and links, if perhaps in other states.
func (r *Reports) FitTopology(v *View) bool { return r.Of != nil && r.Of.Shaped == v.Shaped }

// ForecastFits is FitTopology for the forecast.
func (r *Reports) ForecastFits(v *View) bool {
	return r.ForecastOf != nil && r.ForecastOf.Shaped == v.Shaped
}

// Equal reports whether two outcomes of the analysis say the same of the same view.
func (r *Reports) Equal(other *Reports) bool {
	if r.Of == nil || other.Of == nil {
		return *r == *other
	}
	return *r.Of == *other.Of && r.LongRun == other.LongRun && r.Now == other.Now &&
		r.Forecast == other.Forecast && r.ForecastOf == other.ForecastOf && r.Failure == other.Failure
}
