package mqtt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/topology"
)

// changed returns the topics that s makes the ledger send, a cleared one with a minus.
func changed(t *testing.T, r *retainedState, s *snapshot.Source) string {
	t.Helper()
	var names []string
	for _, m := range messagesFor(t, r, s) {
		if len(m.payload) == 0 {
			m.topic = "-" + m.topic
		}
		names = append(names, m.topic)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

// slowRepairs multiplies the first link's time to repair.
func slowRepairs(s *snapshot.Source, factor float64) {
	prior := &s.View.Links[0].Prior
	prior.MTTR = time.Duration(float64(prior.MTTR) * factor)
}

func TestOnlyMaterialChangesAreSent(t *testing.T) {
	type state = *snapshot.Source
	for name, c := range map[string]struct {
		change func(state)
		want   string
	}{
		"time passes":     {func(s state) { s.View.At.Wall = time.Now(); s.View.Links[0].Evidence.Observed = 1e6 }, ""},
		"slight drift":    {func(s state) { slowRepairs(s, 1.04); s.Reports.Now.Disconnection *= 0.96 }, ""},
		"equal cuts swap": {func(s state) { slices.Reverse(s.Reports.Now.NarrowPlaces) }, ""},
		"analysis runs":   {func(s state) { s.View.Version++ }, ""},
		"estimate moves":  {func(s state) { slowRepairs(s, 1.06) }, "links/a"},
		"unseen flap":     {func(s state) { s.View.Links[1].Evidence.Failures++ }, "links/b"},
		"link fails":      {func(s state) { s.View.Links[0].Verdict = observe.Down }, "links/a summary"},
		"site is cut off": {func(s state) { s.View.Nodes[1].Site = model.SiteCutOff }, "sites/hill summary"},
		"a new source":    {func(s state) { s.View.Links[0].Sources = []string{"ospf"} }, "links/a"},
		"cut likelier":    {func(s state) { s.Reports.Now.NarrowPlaces[0].Probability *= 2 }, "narrow-places"},
		"link recabled":   {func(s state) { *s = *network("a", "c") }, "-links/b links/c narrow-places"},
		"analysis fails":  {func(s state) { s.Reports.Now = nil }, "-narrow-places sites/hill summary"},
	} {
		l, next := newRetainedState(nil), network("a", "b")
		changed(t, l, network("a", "b"))
		c.change(next)
		if got := changed(t, l, next); got != c.want {
			t.Errorf("%s: sent %q, want %q", name, got, c.want)
		}
	}
}

// hillForecast returns a forecast for the network of that name, after a change to what it says of hill.
func hillForecast(change func(*forecast.Site, *forecast.Delivery)) *forecast.Forecast {
	f := &forecast.Forecast{
		Network: &topology.Network{Nodes: []topology.Node{{ID: "hill"}}},
		Report:  &connectivity.Report{Disconnection: 0.01},
		Sites:   []forecast.Site{{CutOff: 0.01, Range: [2]float64{1e-6, 0.04}, Own: 0.005, Upstream: 1e-6}},
		Record:  &forecast.Record{Delivered: []forecast.Delivery{{Seconds: 1e6, CutOff: 10}}},
	}
	change(&f.Sites[0], &f.Record.Delivered[0])
	return f
}

func TestOnlyMaterialChangesOfAForecastAreSent(t *testing.T) {
	type (
		site     = *forecast.Site
		delivery = *forecast.Delivery
	)
	for name, c := range map[string]struct {
		change func(site, delivery)
		want   string
	}{
		"time passes":       {func(_ site, d delivery) { d.Seconds *= 2 }, ""},
		"slight drift":      {func(s site, _ delivery) { s.CutOff *= 1.02 }, ""},
		"tiny parts double": {func(s site, _ delivery) { s.Range[0], s.Upstream = 2e-6, 2e-6 }, ""},
		"forecast moves":    {func(s site, _ delivery) { s.CutOff *= 1.06 }, "sites/hill"},
		"range widens":      {func(s site, _ delivery) { s.Range[1] *= 1.1 }, "sites/hill"},
		"causes shift":      {func(s site, _ delivery) { s.Own *= 1.5 }, "sites/hill"},
		"priors take over":  {func(s site, _ delivery) { s.MostlyPrior = true }, "sites/hill"},
		"a long outage":     {func(_ site, d delivery) { d.CutOff += 3600 }, "sites/hill"},
	} {
		r := newRetainedState(nil)
		s := *network("a")
		changed(t, r, new(s))
		s.Reports.Forecast = hillForecast(func(site, delivery) {})
		if got := changed(t, r, new(s)); got != "sites/hill summary" {
			t.Fatalf("the first forecast sent %q", got)
		}
		s.Reports.Forecast = hillForecast(c.change)
		if got := changed(t, r, new(s)); got != c.want {
			t.Errorf("%s: sent %q, want %q", name, got, c.want)
		}
	}
}

func TestSlowDriftIsSentInTheEnd(t *testing.T) {
	l, sent := newRetainedState(nil), 0
	for step := range 100 {
		s := network("a")
		slowRepairs(s, math.Pow(1.01, float64(step)))
		sent += strings.Count(changed(t, l, s), "links/a")
	}
	if sent != 20 { // 1.01^5 is the first power above 1.05
		t.Errorf("sent %d times", sent)
	}
}

func TestASignalIsSentOnlyWhenItMoreThanWavers(t *testing.T) {
	l := newRetainedState(nil)
	changed(t, l, network("a"))
	var sent []int
	for step, signal := range []*float64{new(-60.0), new(-62.0), new(-58.0), new(-61.0), new(-64.0), new(-65.0), new(-63.0), nil, nil} {
		s := network("a")
		s.View.Links[0].Signal = signal
		if changed(t, l, s) != "" {
			sent = append(sent, step)
		}
	}
	if want := []int{0, 5, 7}; !slices.Equal(sent, want) {
		t.Errorf("sent at steps %v, want %v", sent, want)
	}
}

func TestANewReasonIsSent(t *testing.T) {
	r := newRetainedState(nil)
	downBy := func(reason string) string {
		s := network("a")
		s.View.Links[0].Condition = model.Condition{Verdict: observe.Down, Reason: reason}
		return changed(t, r, s)
	}
	downBy("ospf")
	if got := downBy("port"); got != "links/a" {
		t.Errorf("sent %q", got)
	}
}

// disturbed returns a state of the same topology, which shares all but one random change with s.
func disturbed(s *snapshot.Source, random *rand.Rand) *snapshot.Source {
	next := *s
	v := new(*s.View)
	v.Nodes = slices.Clone(v.Nodes)
	v.Links = slices.Clone(v.Links)
	next.View = v
	i := random.IntN(len(v.Links))
	switch random.IntN(9) {
	case 0:
		next.Reports.Now = nil
	case 1, 2:
		next.Reports.Now = network("a", "b").Reports.Now
		next.Reports.Now.Sites[0].CutOff *= 1 + random.Float64()/5
		next.Reports.Now.Links[i].Unavailability *= 1 + random.Float64()/5
	case 3:
		next.Reports.LongRun = s.Reports.Now
	case 4:
		next.Reports.Forecast = hillForecast(func(s *forecast.Site, _ *forecast.Delivery) { s.CutOff *= 1 + random.Float64()/5 })
	default:
		v.Links[i] = new(*v.Links[i])
		v.Links[i].Verdict = []observe.State{observe.Up, observe.Down}[random.IntN(2)]
	}
	v.JudgeSites()
	return &next
}

func TestLookingOnlyAtWhatChangedSendsTheSame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	selective := newRetainedState(&assistant{prefix: "homeassistant"})
	naive := newRetainedState(selective.assistant)
	s := network("a", "b")
	for step := range 1000 {
		if random.IntN(20) == 0 {
			selective.notice("links/stray")
			naive.notice("links/stray")
		}
		naive.last = nil
		if got, want := changed(t, selective, s), changed(t, naive, s); got != want {
			t.Fatalf("step %d: sent %q, want %q", step, got, want)
		}
		s = disturbed(s, random)
	}
}

// BenchmarkQuietState is the cost of finding that 1,000 links, all of them polled anew, have nothing to say.
func BenchmarkQuietState(b *testing.B) {
	ids := make([]string, 1000)
	for i := range ids {
		ids[i] = fmt.Sprintf("router%d:eth0--router%d:eth1", i, i+1)
	}
	r := newRetainedState(nil)
	s := network(ids...)
	for b.Loop() {
		r.last = nil
		messagesFor(b, r, s)
	}
}
