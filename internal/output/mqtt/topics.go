package mqtt

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// Topics, beneath <topic_prefix>/<name>/.
const (
	statusTopic       = "status"
	alertsTopic       = "alerts"
	summaryTopic      = "summary"
	narrowPlacesTopic = "narrow-places"
	networkTopic      = "network"
	heartbeatTopic    = "heartbeat"
	linksTopic        = "links/"
	sitesTopic        = "sites/"
)

// Payloads of the status topic.
const (
	online  = "online"
	offline = "offline"
)

func newTopic[T any](name string, payload *T, g gist) topic {
	return topic{name: name, gist: g, encode: func() ([]byte, error) { return json.Marshal(payload) }}
}

type summary struct {
	Time time.Time `json:"time"`
	// The figures are nil while there is no report.
	Disconnection        *float64            `json:"disconnection"`
	ExpectedCutOff       *float64            `json:"expected_cut_off"`
	LongRunDisconnection *float64            `json:"long_run_disconnection"`
	Method               connectivity.Method `json:"method,omitempty"`
	Error                *float64            `json:"error"`
	SamplingError        *float64            `json:"sampling_error,omitempty"`
	// The forecast's figures are nil until the first is made.
	Forecast       *float64 `json:"forecast_disconnection"`
	ForecastCutOff *float64 `json:"forecast_expected_cut_off"`
	Analyzing      bool     `json:"analyzing"`
	counts
}

type counts struct {
	Links         int `json:"links"`
	LinksDown     int `json:"links_down"`
	Sites         int `json:"sites"`
	SitesCutOff   int `json:"sites_cut_off"`
	DevicesSilent int `json:"devices_silent"`
	AlertsFiring  int `json:"alerts_firing"`
}

func countsOf(s *snapshot.Source) counts {
	c := counts{Links: len(s.View.Links), AlertsFiring: len(s.Alerts)}
	for _, l := range s.View.Links {
		if l.State() == model.LinkDown {
			c.LinksDown++
		}
	}
	for _, n := range s.View.Nodes {
		if n.Junction {
			continue
		}
		c.Sites++
		if n.Site == model.SiteCutOff {
			c.SitesCutOff++
		}
		if n.State == model.DeviceSilent {
			c.DevicesSilent++
		}
	}
	return c
}

func summarise(s *snapshot.Source) topic {
	sum := summary{Time: s.Time(), Analyzing: s.Analyzing(), counts: countsOf(s)}
	if now := s.Reports.Now; now != nil {
		sum.Disconnection, sum.ExpectedCutOff = &now.Disconnection, &now.ExpectedCutOff
		sum.Method, sum.Error = now.Method, now.Error
		sum.SamplingError = now.SamplingError
	}
	if s.Reports.LongRun != nil {
		sum.LongRunDisconnection = &s.Reports.LongRun.Disconnection
	}
	forecast := s.ForecastReport()
	if forecast != nil {
		sum.Forecast = &forecast.Disconnection
		sum.ForecastCutOff = &forecast.ExpectedCutOff
	}
	return newTopic(summaryTopic, &sum, gist{
		facts:       digestOf(fmt.Sprint(sum.counts, sum.Method)),
		figures:     stated(sum.Disconnection, sum.ExpectedCutOff, sum.LongRunDisconnection, sum.Forecast, sum.ForecastCutOff),
		provisional: sum.Analyzing,
	})
}

// narrowPlaces judges the list by the links that it comes from. Its own order
// would not do, since equal cuts swap places at the least drift.
func narrowPlaces(now time.Time, report *connectivity.Report) topic {
	layout := digestOf(report.Gateways...)
	figures := make([]float64, 0, len(report.Links)+len(report.NarrowPlaces))
	for i := range report.Links {
		link := &report.Links[i]
		layout = layout.with(link.ID)
		figures = append(figures, link.Unavailability)
	}
	for _, place := range report.NarrowPlaces {
		figures = append(figures, place.Probability)
	}
	payload := struct {
		Time         time.Time                  `json:"time"`
		NarrowPlaces []connectivity.NarrowPlace `json:"narrow_places"`
	}{now, append([]connectivity.NarrowPlace{}, report.NarrowPlaces...)}
	return newTopic(narrowPlacesTopic, &payload, gist{facts: layout, figures: figures})
}

func linkTopic(l *snapshot.Link) topic {
	var reason string
	if l.Reason != nil {
		reason = *l.Reason
	}
	return newTopic(linksTopic+escape(l.ID), l, gist{
		facts: digestOf(l.A, l.APort, l.B, l.BPort, l.Kind, string(l.State), reason, l.Loss,
			strconv.FormatBool(l.Flapping), strconv.FormatBool(l.MostlyPrior), strconv.FormatInt(l.Failures, 10)).with(l.Sources...),
		figures: []float64{l.Unavailability, l.MTBFSeconds, l.MTTRSeconds, l.Interval[0], l.Interval[1]},
		signal:  l.Signal,
	})
}

func siteTopic(s *snapshot.Site) topic {
	g := gist{
		facts:   digestOf(s.Name, string(s.State), strconv.FormatBool(s.Gateway), strconv.FormatBool(s.Redundant)),
		figures: stated(s.CutOff, s.LongRunCutOff),
	}
	if s.Forecast != nil {
		g.facts = g.facts.with(strconv.FormatBool(*s.MostlyPrior))
		g.figures = appendForecast(g.figures, &s.SiteForecast)
	}
	return newTopic(sitesTopic+escape(s.ID), s, g)
}

// appendForecast adds the forecast to each of the figures that go with it, so
// that a part of a few seconds in an hour may double without a message.
func appendForecast(figures []float64, f *snapshot.SiteForecast) []float64 {
	whole := *f.Forecast
	parts := []float64{whole, whole + f.Range[0], whole + f.Range[1], whole + f.Split.Site, whole + f.Split.Upstream, whole + f.Split.Links}
	if f.Delivered != nil {
		parts = append(parts, whole+*f.Delivered)
	}
	return slices.Concat(figures, parts) // the ledger keeps it, and append would leave room to spare
}

// stated returns the figures that are not nil.
func stated(figures ...*float64) []float64 {
	values := make([]float64, 0, len(figures))
	for _, figure := range figures {
		if figure != nil {
			values = append(values, *figure)
		}
	}
	return values
}

// escape makes id one level of a topic. Besides MQTT's own punctuation, it
// percent-encodes what would make a broker hang up: controls, noncharacters and
// bytes that are not UTF-8.
func escape(id string) string {
	if !strings.ContainsFunc(id, unfitForTopic) {
		return id
	}
	var level strings.Builder
	for len(id) > 0 {
		r, size := utf8.DecodeRuneInString(id)
		if unfitForTopic(r) {
			for _, b := range []byte(id[:size]) {
				fmt.Fprintf(&level, "%%%02X", b)
			}
		} else {
			level.WriteString(id[:size])
		}
		id = id[size:]
	}
	return level.String()
}

func unfitForTopic(r rune) bool {
	if r < utf8.RuneSelf {
		return r == '/' || r == '+' || r == '#' || r == '%' || unicode.IsControl(r)
	}
	return r == utf8.RuneError || unicode.IsControl(r) || unicode.Is(unicode.Noncharacter_Code_Point, r)
}
