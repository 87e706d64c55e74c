package region

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// learnt returns a daemon's own report, with a forecast's record of its link and of site b.
func learnt(at time.Duration, link, site forecast.Experience) *Report {
	r := pair(up, 1000)
	r.Experience = NewExperience(&forecast.Forecast{
		Network: &topology.Network{
			Nodes: []topology.Node{{ID: "b"}, {ID: "another region's"}},
			Links: []topology.Link{{ID: r.Links[0].ID}},
		},
		Record: &forecast.Record{Links: []forecast.Experience{link}, Sites: []forecast.Experience{site, {Seconds: 7777}}},
		Gaps:   make([]forecast.Gap, 2),
	}, at)
	return r
}

func TestAReportCarriesItsOwnExperienceAlone(t *testing.T) {
	payload := encode(t, learnt(0, forecast.Experience{Seconds: 1234567.89}, forecast.Experience{Seconds: 500, Down: 1.0 / 3}))
	got, err := Decode(payload)
	if err != nil {
		t.Fatal(err)
	}
	rounded := *got.Links[0].Experience == forecast.Experience{Seconds: 1234600} && got.Nodes[1].Experience.Down == 0.33333
	if !rounded || got.Nodes[0].Experience != nil || bytes.Contains(payload, []byte("7777")) {
		t.Errorf("%s", payload)
	}
}

func TestExperienceGivesWayInAReportThatWouldBeTooLarge(t *testing.T) {
	r := learnt(0, forecast.Experience{Seconds: 100}, forecast.Experience{})
	r.Nodes[0].Name = strings.Repeat("a", MaxSize-len(encode(t, r)))
	payload := encode(t, r)
	if len(payload) > MaxSize || bytes.Contains(payload, []byte("experience")) {
		t.Errorf("it has %d bytes, and ends in %s", len(payload), payload[len(payload)-200:])
	}
}

func TestOnlyAMaterialChangeOfExperienceIsNews(t *testing.T) {
	sent := learnt(time.Hour, forecast.Experience{Seconds: 3600}, forecast.Experience{Seconds: 3600})
	for name, c := range map[string]struct {
		now  forecast.Experience
		want time.Duration
	}{
		"time has passed": {forecast.Experience{Seconds: 5400}, refreshPeriod},
		"a short outage":  {forecast.Experience{Seconds: 5400, Down: 60, Outages: 1}, refreshPeriod},
		"a long outage":   {forecast.Experience{Seconds: 5400, Down: 900, Outages: 1}, sent.Heartbeat},
		"an import":       {forecast.Experience{Seconds: 86400}, sent.Heartbeat},
	} {
		unchanged := forecast.Experience{Seconds: 3600}
		for _, r := range []*Report{learnt(90*time.Minute, c.now, unchanged), learnt(90*time.Minute, unchanged, c.now)} {
			if got := r.delay(sent); got != c.want {
				t.Errorf("%s: it is due after %v, want %v", name, got, c.want)
			}
		}
	}
}

func TestWhoseExperienceIsTaken(t *testing.T) {
	part := func(seconds float64, pollsB bool) Part {
		r := pair(up, seconds)
		r.Links[0].Experience = &forecast.Experience{Seconds: seconds}
		r.Nodes[1] = &model.Node{ID: "b", Hardware: r.Nodes[1].Hardware, Polled: pollsB, Experience: r.Links[0].Experience}
		return Part{fmt.Sprint("region", seconds), r, Current}
	}
	for _, c := range []struct {
		parts      []Part
		link, site float64
	}{
		{[]Part{part(100, true), part(900, true)}, 900, 900},
		{[]Part{part(900, false), part(100, false)}, 900, 900},
		{[]Part{part(100, true), part(900, false)}, 900, 100},
	} {
		j := join(c.parts)
		link := j.links[0].merge(c.parts).Experience.Seconds
		site := j.nodes[1].merge(c.parts).Experience.Seconds
		if link != c.link || site != c.site {
			t.Errorf("the link has %v s and the site %v s, want %v and %v", link, site, c.link, c.site)
		}
	}
}
