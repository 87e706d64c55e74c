package mqtt

import (
	"encoding/json"
	"fmt"
	"iter"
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

// topicsOf yields the retained topics that show s.
func topicsOf(s *snapshot.Status) iter.Seq[topic] {
	return func(yield func(topic) bool) {
		if !yield(summarise(s)) || s.Now != nil && !yield(narrowPlaces(s.Time, s.Now)) {
			return
		}
		for i := range s.Links {
			if !yield(linkTopic(&s.Links[i])) {
				return
			}
		}
		for i := range s.Sites {
			if !yield(siteTopic(&s.Sites[i])) {
				return
			}
		}
	}
}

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
	Analyzing            bool                `json:"analyzing"`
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

func summarise(s *snapshot.Status) topic {
	sum := summary{Time: s.Time, Analyzing: s.Analyzing, counts: counts{
		Links:         len(s.Links),
		LinksDown:     count(s.Links, func(l *snapshot.Link) bool { return l.State == model.LinkDown }),
		Sites:         len(s.Sites),
		SitesCutOff:   count(s.Sites, func(s *snapshot.Site) bool { return s.State == model.SiteCutOff }),
		DevicesSilent: count(s.Devices, func(d *snapshot.Device) bool { return d.State == model.DeviceSilent }),
		AlertsFiring:  len(s.Alerts),
	}}
	if now := s.Now; now != nil {
		sum.Disconnection, sum.ExpectedCutOff = &now.Disconnection, &now.ExpectedCutOff
		sum.Method, sum.Error = now.Method, now.Error
	}
	if s.LongRun != nil {
		sum.LongRunDisconnection = &s.LongRun.Disconnection
	}
	return newTopic(summaryTopic, &sum, gist{
		facts:       fmt.Sprint(sum.counts, sum.Method),
		figures:     stated(sum.Disconnection, sum.ExpectedCutOff, sum.LongRunDisconnection),
		provisional: s.Analyzing,
	})
}

// narrowPlaces judges the list by the links that it comes from. Its own order
// would not do, since equal cuts swap places at the least drift.
func narrowPlaces(now time.Time, report *connectivity.Report) topic {
	layout := slices.Clone(report.Gateways)
	figures := make([]float64, 0, len(report.Links)+len(report.NarrowPlaces))
	for _, link := range report.Links {
		layout = append(layout, link.ID)
		figures = append(figures, link.Unavailability)
	}
	for _, place := range report.NarrowPlaces {
		figures = append(figures, place.Probability)
	}
	payload := struct {
		Time         time.Time                  `json:"time"`
		NarrowPlaces []connectivity.NarrowPlace `json:"narrow_places"`
	}{now, append([]connectivity.NarrowPlace{}, report.NarrowPlaces...)}
	return newTopic(narrowPlacesTopic, &payload, gist{facts: join(layout...), figures: figures})
}

func linkTopic(l *snapshot.Link) topic {
	var reason string
	if l.Reason != nil {
		reason = *l.Reason
	}
	return newTopic(linksTopic+escape(l.ID), l, gist{
		facts: join(l.A, l.APort, l.B, l.BPort, l.Kind, string(l.State), reason, l.Loss, join(l.Sources...),
			strconv.FormatBool(l.Flapping), strconv.FormatBool(l.MostlyPrior), strconv.FormatInt(l.Failures, 10)),
		figures: []float64{l.Unavailability, l.MTBFSeconds, l.MTTRSeconds, l.Interval[0], l.Interval[1]},
		signal:  l.Signal,
	})
}

func siteTopic(s *snapshot.Site) topic {
	return newTopic(sitesTopic+escape(s.ID), s, gist{
		facts:   join(s.Name, string(s.State), strconv.FormatBool(s.Gateway), strconv.FormatBool(s.Redundant)),
		figures: stated(s.CutOff, s.LongRunCutOff),
	})
}

func join(facts ...string) string { return strings.Join(facts, "\x00") }

func count[T any](items []T, match func(*T) bool) (n int) {
	for i := range items {
		if match(&items[i]) {
			n++
		}
	}
	return n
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
