package forecast_test

import (
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

// star returns a gateway with so many sites on one link each. Link i leads to site i+1.
func star(sites int) *topology.Network {
	links := make([][2]int, sites)
	for i := range links {
		links[i] = [2]int{0, i + 1}
	}
	return nettest.New(0.01, links...)
}

func (h *history) byDefault() *forecast.Input {
	return h.input(h.length, estimator.Other.Prior(), estimator.Router.Prior())
}

// every returns outages of one length at even steps.
func every(step, length, until time.Duration) (outages []outage) {
	for at := step / 2; at < until; at += step {
		outages = append(outages, outage{at, at + length})
	}
	return outages
}

// failInTurn gives each of some links the same outages, a day after the one before.
func (h *history) failInTurn(first int, outages []outage) {
	for i := first; i < len(h.net.Links); i++ {
		shift := time.Duration(i) * day
		for _, o := range outages {
			h.failLink(i, outage{(o.start + shift) % h.length, (o.start+shift)%h.length + o.end - o.start})
		}
	}
}

func hoursAYear(share float64) float64 { return share * year.Hours() }

func TestASiteThatNeverFailedIsNotPromisedSeconds(t *testing.T) {
	for _, watched := range []time.Duration{0, day, year, 20 * year} {
		f := predict(t, newHistory(nettest.Complete(6, 0.01), watched).byDefault())
		for v, site := range f.Sites {
			if hoursAYear(site.Own) < 0.099 || site.Range[1] < site.CutOff || site.MostlyPrior != (watched <= day) {
				t.Errorf("after %v, site %d has %+v", watched, v, site)
			}
		}
	}
}

func TestASiteThatFailsWholeIsForecastToOnce(t *testing.T) {
	// Site 2 is on a ring, and site 5 hangs on it.
	h := newHistory(nettest.New(0.01, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{3, 4}, [2]int{4, 0}, [2]int{2, 5}), year)
	h.failSite(2, every(year/12, 10*time.Hour, year)...)
	f := predict(t, h.byDefault())
	near(t, "the site's hours", hoursAYear(f.Sites[2].CutOff), 120, 0.2)
	near(t, "its own part", f.Sites[2].Own, f.Sites[2].CutOff, 0.02)
	near(t, "the hours of the site behind it", hoursAYear(f.Sites[5].CutOff), 120, 0.2)
	near(t, "its part upstream", f.Sites[5].Upstream, f.Sites[2].CutOff, 0.02)
	if f.Sites[2].Dependents != 1 || f.Sites[0].Dependents != 5 || hoursAYear(f.Sites[4].CutOff) > 12 {
		t.Errorf("%+v", f.Sites)
	}
	if low, high := hoursAYear(f.Sites[2].Range[0]), hoursAYear(f.Sites[2].Range[1]); low < 10 || low > 100 || high < 140 || high > 500 {
		t.Errorf("the range is %v to %v hours", low, high)
	}
}

func TestASiteWithTwoLinksToOneNeighbourIsNotChargedTwice(t *testing.T) {
	h := newHistory(nettest.New(0.01, [2]int{0, 1}, [2]int{0, 1}, [2]int{1, 2}, [2]int{1, 2}), year)
	h.failSite(1, every(year/12, 10*time.Hour, year)...)
	near(t, "hours", hoursAYear(predict(t, h.byDefault()).Sites[2].CutOff), 120, 0.25)
}

func TestARoutersRestartsCountForItsSite(t *testing.T) {
	h := newHistory(star(3), year)
	h.failLink(0, every(year/12, 10*time.Hour, year)...)
	in := h.byDefault()
	restarts := estimator.Evidence{Faults: 12, UpSeconds: in.Record.Links[0].Seconds, DownSeconds: in.Record.Links[0].Down}
	before := predict(t, in).Sites[1]
	in.Sites[1].Restarts = forecast.ExperienceOf(restarts)
	after := predict(t, in).Sites[1]
	if before.Own > 0.05*before.CutOff || after.Own < 0.9*after.CutOff {
		t.Errorf("%+v without the restarts, and %+v with them", before, after)
	}
	near(t, "hours", hoursAYear(after.CutOff), 120, 0.3)
}

func TestLittleHistoryBorrowsAndMuchSpeaksForItself(t *testing.T) {
	const fresh, clean, otherKind = 0, 1, 2
	h := newHistory(star(30), year)
	h.failInTurn(otherKind+1, every(year/20, 5*time.Hour, year))
	in := h.byDefault()
	in.Record.Links[fresh] = forecast.Experience{Seconds: time.Hour.Seconds()}
	in.Record.Links[otherKind] = forecast.Experience{}
	in.Links[otherKind] = forecast.Subject{Kind: estimator.Fibre, Prior: estimator.Fibre.Prior()}
	links := predict(t, in).Network.Links
	near(t, "the new link's hours", hoursAYear(links[fresh].Reliability.Down), 100, 0.1)
	near(t, "those of a link of another kind", hoursAYear(links[otherKind].Reliability.Down), 6, 0.01)
	if hours := hoursAYear(links[clean].Reliability.Down); hours > 5 {
		t.Errorf("a link with a clean year has %v hours", hours)
	}
}

func TestOneLongOutageDoesNotSetEveryonesFigure(t *testing.T) {
	const fresh, unlucky = 0, 1
	h := newHistory(star(40), year/2)
	h.failInTurn(0, every(year/4, 2*time.Hour, year/2))
	figures := func() []topology.Link {
		in := h.byDefault()
		in.Record.Links[fresh] = forecast.Experience{}
		return predict(t, in).Network.Links
	}
	before := figures()
	h.failLink(unlucky, outage{day, 75 * day})
	for i, link := range figures() {
		if i != unlucky {
			near(t, link.ID, link.Reliability.Down, before[i].Reliability.Down, 0.3)
		} else if link.Reliability.Down < 0.3 {
			t.Errorf("the link itself has %v", link.Reliability.Down)
		}
	}
}

func TestTheRangeFollowsALinkThatIsMostlyDown(t *testing.T) {
	h := newHistory(star(40), year)
	h.failInTurn(1, every(week, time.Hour, year))
	h.failLink(0, outage{week, year})
	site := predict(t, h.byDefault()).Sites[1]
	if site.Range[0] < 0.5 || site.Range[1] <= site.CutOff {
		t.Errorf("the forecast is %v within %v, for a site that has been cut off nearly all year", site.CutOff, site.Range)
	}
}

func TestAnHourMoreHardlyMovesTheRange(t *testing.T) {
	h := newHistory(star(40), year)
	h.failInTurn(0, every(year/6, 3*time.Hour, year/2))
	before := predict(t, h.input(year-time.Hour, estimator.Other.Prior(), estimator.Router.Prior()))
	for v, site := range predict(t, h.byDefault()).Sites {
		near(t, "the range's upper end", site.Range[1], before.Sites[v].Range[1], 0.02)
	}
}

func TestALinkThatSitesHangOnDoesNotBorrowFromPoorSpares(t *testing.T) {
	const spurs = 30
	net := star(spurs)
	for range spurs {
		net.Links = append(net.Links, net.Links[0]) // the first site has all the spares
	}
	h := newHistory(net, 8*week)
	for i := spurs; i < len(net.Links); i++ {
		h.failLink(i, every(2*week, week, 8*week)...)
	}
	in := h.input(h.length, estimator.Radio.Prior(), estimator.Router.Prior())
	const freshSpur, freshSpare = 1, spurs
	in.Record.Links[freshSpur] = forecast.Experience{}
	in.Record.Links[freshSpare] = forecast.Experience{}
	links := predict(t, in).Network.Links
	if spur, spare := links[freshSpur].Reliability.Down, links[freshSpare].Reliability.Down; spur > 0.05 || spare < 0.4 {
		t.Errorf("a new spur has %v, and a new spare %v", spur, spare)
	}
}

// However a log shows the same outages, a site with two dozen of them speaks for itself, and the others are not charged.
func TestLinksThatFailTogetherCountOnceForEachSiteThatTheyCutOff(t *testing.T) {
	for name, c := range map[string]struct {
		links          [][2]int
		failing        []int
		cutOff, spared []int
	}{
		"a hub whose spur seems up": {[][2]int{{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {3, 4}}, []int{3, 4}, []int{3, 4}, []int{0, 1, 2}},
		"a ring cut in two places":  {[][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, []int{0, 2}, []int{1, 2}, []int{0}},
		"a chain that is all dark":  {[][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {0, 5}}, []int{0, 1, 2, 3}, []int{1, 2, 3, 4}, []int{0, 5}},
		"the gateway's only hub":    {[][2]int{{0, 1}, {0, 1}, {1, 2}, {1, 3}}, []int{0, 1, 2, 3}, []int{1, 2, 3}, []int{0}},
	} {
		h := newHistory(nettest.New(0.01, c.links...), year)
		for _, link := range c.failing {
			h.failLink(link, every(year/24, 10*time.Hour, year)...)
		}
		f := predict(t, h.byDefault())
		for _, v := range c.cutOff {
			site := f.Sites[v]
			near(t, name, hoursAYear(site.CutOff), 240, 0.2)
			if hoursAYear(site.Range[0]) > 240 || hoursAYear(site.Range[1]) < 240 || site.Links() > 0.1*site.CutOff {
				t.Errorf("%s: site %d has %+v", name, v, site)
			}
		}
		for _, v := range c.spared {
			if hoursAYear(f.Sites[v].CutOff) > 10 {
				t.Errorf("%s: site %d, which was never cut off, has %+v", name, v, f.Sites[v])
			}
		}
	}
}

func TestARebootDoesNotMakeALongTail(t *testing.T) {
	h := newHistory(nettest.Ring(3, 0.01), year)
	h.failSite(1, every(year/12, 10*time.Hour, year)...)
	before := predict(t, h.byDefault()).Sites[1].Range[1]
	h.failSite(1, outage{day, day + 25*time.Second})
	if after := predict(t, h.byDefault()).Sites[1].Range[1]; after > 2*before {
		t.Errorf("the range ended at %.0f h, and now at %.0f h", hoursAYear(before), hoursAYear(after))
	}
}

func TestAConfiguredPriorStillCounts(t *testing.T) {
	in := newHistory(star(50), 30*day).byDefault()
	in.Links[0].Prior = estimator.Prior{MTBF: 90 * day, MTTR: 2 * day}
	links := predict(t, in).Network.Links
	stated := 2.0 / 92
	if got := links[0].Reliability.Down; got < stated/2 || got > stated || links[1].Reliability.Down > stated/20 {
		t.Errorf("it has %v, and the others %v", got, links[1].Reliability.Down)
	}
}

func TestAnotherDaemonsLongerExperienceStandsIn(t *testing.T) {
	h := newHistory(nettest.Ring(5, 0.01), year)
	h.failSite(2, every(year/12, 10*time.Hour, year)...)
	h.failLink(0, every(year/4, time.Hour, year)...)
	region := predict(t, h.byDefault())

	in := newHistory(h.net, time.Minute).byDefault()
	for i := range in.Links {
		in.Links[i].Elsewhere = region.Record.Links[i]
	}
	for v := range in.Sites {
		in.Sites[v].Elsewhere = region.Record.Sites[v]
	}
	for v, site := range predict(t, in).Sites {
		near(t, "a site's forecast", site.CutOff, region.Sites[v].CutOff, 0.2)
	}
}

func TestEveryForecastIsInOrder(t *testing.T) {
	for seed := range nettest.Scaled(100) {
		random := nettest.Seeded(seed)
		net := nettest.Random(random, 10, 14)
		nettest.AddHazards(net, random, 1, 1)
		harsh := cause{perYear: []float64{0.1, 30, 3000}[seed%3], mean: day, sigma: 2}
		h := climate{links: harsh, sites: harsh, storm: climates[0].storm, variation: 1}.simulate(random, net, time.Duration(seed)*day)
		f := predict(t, h.byDefault())
		for _, listed := range f.Report.Sites {
			site := f.Sites[slices.IndexFunc(net.Nodes, func(n topology.Node) bool { return n.ID == listed.ID })]
			const rounding = 1e-12
			if !slices.IsSorted([]float64{0, site.Range[0], site.CutOff, site.Range[1], 1}) || site.CutOff != listed.CutOff ||
				!(site.Own > 0 && site.Own+site.Upstream <= site.CutOff+rounding) {
				t.Fatalf("seed %d: %+v, and the report has %v", seed, site, listed.CutOff)
			}
		}
	}
}
