package forecast_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

const (
	day  = 24 * time.Hour
	week = 7 * day
	year = topology.Year
)

var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func period(from, to time.Duration) forecast.Period {
	return forecast.Period{Since: epoch.Add(from), Until: epoch.Add(to)}
}

// An outage is a stretch of time since the epoch.
type outage struct{ start, end time.Duration }

// timelineOf returns that of a link which is watched for a while, and up but for some outages.
func timelineOf(outages []outage, length time.Duration) forecast.Timeline {
	slices.SortFunc(outages, func(a, b outage) int { return cmp.Compare(a.start, b.start) })
	var line forecast.Timeline
	at := time.Duration(0)
	add := func(state store.State, end time.Duration) {
		end = min(end, length)
		if end > at {
			line = append(line, forecast.Span{Start: epoch.Add(at).UnixMilli(), End: epoch.Add(end).UnixMilli(), State: state})
			at = end
		}
	}
	for _, o := range outages {
		add(store.Up, o.start)
		add(store.Down, o.end)
	}
	add(store.Up, length)
	return line
}

// A history is the outages of each link of a network, whose gateway is node 0.
type history struct {
	net     *topology.Network
	outages [][]outage
	length  time.Duration
}

func newHistory(net *topology.Network, length time.Duration) *history {
	return &history{net: net, outages: make([][]outage, len(net.Links)), length: length}
}

func (h *history) failLink(link int, outages ...outage) {
	h.outages[link] = append(h.outages[link], outages...)
}

func (h *history) failSite(node int, outages ...outage) {
	for i, link := range h.net.Links {
		if link.A == node || link.B == node {
			h.failLink(i, outages...)
		}
	}
}

func (h *history) study(p forecast.Period) *forecast.Record {
	timelines := make([]forecast.Timeline, len(h.outages))
	for i := range timelines {
		timelines[i] = timelineOf(h.outages[i], h.length)
	}
	return forecast.Study(h.net, []int{0}, timelines, p, estimator.DefaultHalfLife)
}

// input returns what is known by a time, with one prior for all links and one for all sites.
func (h *history) input(until time.Duration, link, site estimator.Prior) *forecast.Input {
	return &forecast.Input{
		Network:  h.net,
		Gateways: []int{0},
		Links:    slices.Repeat([]forecast.Subject{{Prior: link}}, len(h.net.Links)),
		Sites:    slices.Repeat([]forecast.Subject{{Prior: site}}, len(h.net.Nodes)),
		Record:   h.study(period(0, until)),
	}
}

func predict(t *testing.T, in *forecast.Input) *forecast.Forecast {
	t.Helper()
	f, err := forecast.Make(t.Context(), in, connectivity.Options{Top: -1, Samples: 1 << 14, MemoryBudget: 4 << 20})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// A cause brings about outages at random, with lognormal lengths.
type cause struct {
	perYear float64
	mean    time.Duration
	sigma   float64
}

func (c cause) length(random *rand.Rand) time.Duration {
	return time.Duration(min(float64(c.mean)*lognormal(random, c.sigma), float64(year)))
}

// lognormal returns a number whose mean is 1.
func lognormal(random *rand.Rand, sigma float64) float64 {
	return math.Exp(sigma*random.NormFloat64() - sigma*sigma/2)
}

func (c cause) outages(random *rand.Rand, length time.Duration) (outages []outage) {
	wait := func() time.Duration { return time.Duration(min(random.ExpFloat64()/c.perYear, 100) * float64(year)) }
	for at := wait(); at < length; at += wait() {
		end := at + c.length(random)
		outages = append(outages, outage{at, end})
		at = end
	}
	return outages
}

// varied returns the cause as one link or site has it.
func (c cause) varied(random *rand.Rand, sigma float64) cause {
	c.perYear *= lognormal(random, sigma)
	return c
}

// prior returns one that is wrong by a factor.
func (c cause) prior(factor float64) estimator.Prior {
	return estimator.Prior{MTBF: time.Duration(float64(year) / c.perYear / factor), MTTR: c.mean}
}

// ringsAndSpurs returns a wireless ISP's kind of network: rings that hang on one another, and spurs on those.
func ringsAndSpurs(random *rand.Rand, rings, spurs int) *topology.Network {
	var links [][2]int
	nodes := 1
	for range rings {
		at := random.IntN(nodes)
		back := random.IntN(nodes)
		for range 3 + random.IntN(5) {
			links = append(links, [2]int{at, nodes})
			at = nodes
			nodes++
		}
		links = append(links, [2]int{at, back})
	}
	for range spurs {
		links = append(links, [2]int{random.IntN(nodes), nodes})
		nodes++
	}
	return nettest.New(0.01, links...)
}

// A climate is what takes a network's links and sites down. Each storm takes a share of the links.
type climate struct {
	name                string
	links, sites, storm cause
	stormShare          float64
	// variation is the standard deviation of the logarithm of each link's and site's own rate.
	variation float64
	// networks is how many it takes to see enough outages.
	networks int
}

func (c climate) simulate(random *rand.Rand, net *topology.Network, length time.Duration) *history {
	h := newHistory(net, length)
	for i := range net.Links {
		h.failLink(i, c.links.varied(random, c.variation).outages(random, length)...)
	}
	for v := 1; v < len(net.Nodes); v++ {
		h.failSite(v, c.sites.varied(random, c.variation).outages(random, length)...)
	}
	for _, storm := range (cause{perYear: c.storm.perYear}).outages(random, length) {
		for i := range net.Links {
			if random.Float64() < c.stormShare {
				start := storm.start + time.Duration(random.Float64()*float64(time.Hour))
				h.failLink(i, outage{start, start + c.storm.length(random)})
			}
		}
	}
	return h
}

// redundantSites marks those that survive the loss of any one link.
func redundantSites(net *topology.Network, gateway int) []bool {
	redundant := make([]bool, len(net.Nodes))
	redundant[gateway] = true
	for _, b := range net.Blocks([]int{gateway}) {
		for _, v := range b.Nodes[1:] {
			redundant[v] = redundant[b.Nodes[0]] && b.Form != topology.Bridge
		}
	}
	return redundant
}
