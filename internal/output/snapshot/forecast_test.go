package snapshot

import (
	"encoding/json"
	"testing"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

func TestASiteIsFoundByItsIDInAForecastThatTrails(t *testing.T) {
	s := Source{Reports: model.Reports{Forecast: &forecast.Forecast{
		Network: &topology.Network{Nodes: []topology.Node{{ID: "core"}, {ID: "gone"}, {ID: "hill"}, {ID: "lan", Junction: true}}},
		Sites: []forecast.Site{
			{CutOff: 0.125, Own: 0.125, MostlyPrior: true}, {},
			{CutOff: 0.5, Range: [2]float64{0.25, 0.75}, Own: 0.25, Upstream: 0.125}, {},
		},
		Record: &forecast.Record{Delivered: []forecast.Delivery{{}, {}, {Seconds: 80, CutOff: 10}, {}}},
	}}}
	const (
		unwatched = `"delivered":null,"observed_seconds":null}`
		none      = `{"forecast":null,"forecast_range":null,"forecast_split":null,"forecast_mostly_prior":null,` + unwatched
	)
	for id, want := range map[string]string{
		"core": `{"forecast":0.125,"forecast_range":[0,0],"forecast_split":{"site":0.125,"upstream":0,"links":0},"forecast_mostly_prior":true,` + unwatched,
		"hill": `{"forecast":0.5,"forecast_range":[0.25,0.75],"forecast_split":{"site":0.25,"upstream":0.125,"links":0.125},` +
			`"forecast_mostly_prior":false,"delivered":0.125,"observed_seconds":80}`,
		"farm": none,
		"lan":  none,
		"weir": none,
	} {
		got, err := json.Marshal(s.SiteForecast(id))
		if err != nil || string(got) != want {
			t.Errorf("%s: got %s, %v\nwant %s", id, got, err, want)
		}
	}
}
