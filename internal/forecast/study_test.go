package forecast_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// randomStates returns a link's state in each hour, and the same as a timeline.
func randomStates(random *rand.Rand, hours int) ([]store.State, forecast.Timeline) {
	choices := []store.State{store.Up, store.Up, store.Up, store.Down, store.Down, store.Maintenance, store.Unknown}
	var states []store.State
	var line forecast.Timeline
	for len(states) < hours {
		state := choices[random.IntN(len(choices))]
		start := epoch.Add(time.Duration(len(states)) * time.Hour)
		length := random.IntN(5)
		for range length {
			states = append(states, state)
		}
		if state != store.Unknown {
			end := start.Add(time.Duration(length) * time.Hour)
			line = append(line, forecast.Span{Start: start.UnixMilli(), End: end.UnixMilli(), State: state})
		}
	}
	return states, line
}

func naiveConnected(net *topology.Network, gateways []int, state func(link int) store.State) []bool {
	connected := make([]bool, len(net.Nodes))
	for _, v := range gateways {
		connected[v] = true
	}
	for range net.Nodes {
		for i, link := range net.Links {
			if state(i) != store.Down && (connected[link.A] || connected[link.B]) {
				connected[link.A] = true
				connected[link.B] = true
			}
		}
	}
	return connected
}

// A naiveStudy goes through one hour at a time, straight from the definitions.
type naiveStudy struct {
	forecast.Record
	net      *topology.Network
	gateways []int
	// These are of each node, in the hour before.
	wasKnown, wasCutOff, inOutage []bool
}

// A naiveNode is what can be seen at a node in one hour.
type naiveNode struct {
	ends                 map[store.State]int
	neighbors            []int
	connected, inService bool
}

func (n *naiveNode) hasLostAll() bool { return n.ends[store.Down] >= 2 && n.ends[store.Up] == 0 }

func (s *naiveStudy) nodes(state func(link int) store.State) []naiveNode {
	nodes := make([]naiveNode, len(s.net.Nodes))
	for v, connected := range naiveConnected(s.net, s.gateways, state) {
		n := &nodes[v]
		n.ends = map[store.State]int{}
		for i, link := range s.net.Links {
			if (link.A == v) != (link.B == v) {
				n.ends[state(i)]++
				n.neighbors = append(n.neighbors, link.A+link.B-v)
			}
		}
		dark := slices.Contains(s.gateways, v) && n.hasLostAll() && slices.Min(n.neighbors) != slices.Max(n.neighbors)
		n.connected = connected
		n.inService = connected && !dark
	}
	return nodes
}

func (s *naiveStudy) siteState(nodes []naiveNode, v int) (watched, down bool) {
	n := &nodes[v]
	inService := len(slices.DeleteFunc(slices.Clone(n.neighbors), func(u int) bool { return !nodes[u].inService }))
	switch {
	case s.net.Nodes[v].Junction || (!n.connected && inService == 0):
		return false, false
	case slices.Contains(s.gateways, v):
		down = !n.inService
	default:
		down = n.hasLostAll() || (!n.connected && inService >= 2)
	}
	return n.ends[store.Up]+n.ends[store.Down] > 0, down
}

func addHour(seconds, down *float64, watched, isDown bool) {
	if watched {
		*seconds += 3600
	}
	if watched && isDown {
		*down += 3600
	}
}

func (s *naiveStudy) deliver(v int, n *naiveNode) {
	known := n.ends[store.Up]+n.ends[store.Down]+n.ends[store.Maintenance] > 0
	cutOff := !n.connected && (known || s.wasKnown[v] || s.inOutage[v])
	addHour(&s.Delivered[v].Seconds, &s.Delivered[v].CutOff, known || cutOff, cutOff)
	if cutOff && !s.wasCutOff[v] {
		s.Delivered[v].Outages++
	}
	s.inOutage[v] = cutOff || (s.inOutage[v] && !known)
	s.wasCutOff[v] = cutOff
	s.wasKnown[v] = known
}

func (s *naiveStudy) hour(state func(link int) store.State) {
	nodes := s.nodes(state)
	siteDown := make([]bool, len(nodes))
	for v := range nodes {
		watched, down := s.siteState(nodes, v)
		addHour(&s.Sites[v].Seconds, &s.Sites[v].Down, watched, down)
		siteDown[v] = down
		s.deliver(v, &nodes[v])
	}
	for i, link := range s.net.Links {
		seen := state(i) == store.Up || state(i) == store.Down
		inSight := link.A != link.B && (nodes[link.A].inService || nodes[link.B].inService)
		addHour(&s.Links[i].Seconds, &s.Links[i].Down, seen && inSight && !siteDown[link.A] && !siteDown[link.B], state(i) == store.Down)
	}
}

func TestStudyEqualsGoingThroughEachHour(t *testing.T) {
	const hours = 60
	siteOutages := 0.0
	for seed := range nettest.Scaled(400) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 12, 18)
		nettest.AddHazards(net, random, 0, 0)
		gateways := []int{random.IntN(len(net.Nodes)), random.IntN(len(net.Nodes))}[:1+seed%2]
		states := make([][]store.State, len(net.Links))
		timelines := make([]forecast.Timeline, len(net.Links))
		for i := range net.Links {
			states[i], timelines[i] = randomStates(random, hours)
		}
		from := random.IntN(10)
		to := hours - random.IntN(10)

		nodes := len(net.Nodes)
		want := &naiveStudy{net: net, gateways: gateways, wasKnown: make([]bool, nodes), wasCutOff: make([]bool, nodes), inOutage: make([]bool, nodes)}
		want.Links = make([]forecast.Experience, len(net.Links))
		want.Sites = make([]forecast.Experience, nodes)
		want.Delivered = make([]forecast.Delivery, nodes)
		for hour := from; hour < to; hour++ {
			want.hour(func(link int) store.State { return states[link][hour] })
		}
		got := forecast.Study(net, gateways, timelines, period(time.Duration(from)*time.Hour, time.Duration(to)*time.Hour), 0)
		for i, link := range want.Links {
			if got.Links[i].Seconds != link.Seconds || got.Links[i].Down != link.Down {
				t.Fatalf("seed %d: link %d has %+v, want %+v", seed, i, got.Links[i], link)
			}
		}
		for v, site := range want.Sites {
			if got.Sites[v].Seconds != site.Seconds || got.Sites[v].Down != site.Down || got.Delivered[v] != want.Delivered[v] {
				t.Fatalf("seed %d: node %d has %+v and %+v, want %+v and %+v", seed, v, got.Sites[v], got.Delivered[v], site, want.Delivered[v])
			}
			siteOutages += got.Sites[v].Outages
		}
	}
	if siteOutages == 0 {
		t.Error("no site was ever down")
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestASitesOutageIsNoneOfItsLinks(t *testing.T) {
	// Polls see the two links go 8 s apart, and the router brings them back a minute apart.
	h := newHistory(nettest.Ring(4, 0.01), 2*day)
	links := []int{}
	for i, link := range h.net.Links {
		if link.A == 2 || link.B == 2 {
			links = append(links, i)
		}
	}
	h.failLink(links[0], outage{day, day + 3*time.Hour})
	h.failLink(links[1], outage{day + 8*time.Second, day + 3*time.Hour + time.Minute})
	r := h.study(period(0, 2*day))
	near(t, "the site's down time", r.Sites[2].Down, (3*time.Hour - 8*time.Second).Seconds(), 0.002)
	near(t, "its outages", r.Sites[2].Outages, 1, 0.002)
	for _, i := range links {
		if r.Links[i].Outages > 0 || r.Links[i].Down > 60 {
			t.Errorf("link %d has %+v", i, r.Links[i])
		}
	}
}

func TestFlapsAreOneOutageAndOldOnesFade(t *testing.T) {
	h := newHistory(nettest.Chain(1, 0.01), 4*year)
	for n := range 5 {
		start := 2*year + time.Duration(2*n)*time.Minute
		h.failLink(0, outage{start, start + time.Minute})
	}
	link := h.study(period(0, 4*year)).Links[0]
	near(t, "outages", link.Outages, 0.5, 0.001)
	near(t, "down time", link.Down, 150, 0.001)
	near(t, "the outage's length", math.Exp(link.LogSum/link.Outages), 300, 0.001)
	near(t, "time watched", link.Seconds, 2*year.Seconds()/math.Ln2*0.75, 0.001)
}

func TestNothingFadesWhileNoLinkIsWatched(t *testing.T) {
	const year = 365 * 24 * time.Hour
	net := &topology.Network{Nodes: make([]topology.Node, 2), Links: []topology.Link{{A: 0, B: 1}}}
	study := func(gap time.Duration) forecast.Experience {
		at := func(d time.Duration) int64 { return epoch.Add(d).UnixMilli() }
		timeline := forecast.Timeline{
			{Start: at(0), End: at(year), State: store.Up},
			{Start: at(year), End: at(year + time.Hour), State: store.Down},
			{Start: at(year + gap), End: at(2*year + gap), State: store.Up},
		}
		period := forecast.Period{Since: epoch, Until: epoch.Add(2*year + 2*gap)}
		return forecast.Study(net, []int{0}, []forecast.Timeline{timeline}, period, year).Links[0]
	}
	// The watched year that followed has halved the outage.
	if got := study(25 * year); got != study(48*time.Hour) || math.Abs(got.Down/1800-1) > 0.01 {
		t.Errorf("after a long gap: %+v, and after a short one: %+v", got, study(48*time.Hour))
	}
}

func TestConcordanceEqualsLookingAtEveryPair(t *testing.T) {
	for seed := range 200 {
		random := nettest.Seeded(seed)
		var predicted, outcomes []float64
		for range random.IntN(30) {
			predicted = append(predicted, float64(random.IntN(8)))
			outcomes = append(outcomes, float64(random.IntN(1+seed%5)))
		}
		var right, pairs float64
		for i := range outcomes {
			for j := range outcomes {
				if outcomes[i] <= outcomes[j] {
					continue
				}
				pairs++
				if predicted[i] > predicted[j] {
					right++
				} else if predicted[i] == predicted[j] {
					right += 0.5
				}
			}
		}
		got, known := forecast.Concordance(predicted, outcomes)
		if known != (pairs > 0) || (known && got != right/pairs) {
			t.Fatalf("seed %d: %v and %v, want %v of %v", seed, got, known, right, pairs)
		}
	}
}
