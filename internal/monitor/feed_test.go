package monitor_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/world"
)

// meshOf returns a world that only a feed describes. Its gateway is a, which the feed marks.
func meshOf(t *testing.T, links ...string) (*world.World, *world.Feed) {
	w := world.New(t, 1)
	f := w.AddFeed("map", world.Interval, links...)
	f.Nodes = []observe.ListedNode{{ID: "a", Gateway: true}}
	return w.Start(), f
}

var ringWithSpur = []string{"a-b", "b-c", "c-d", "a-d", "c-e", "e-f"}

func linksOf(w *world.World) string {
	var links []string
	for _, l := range w.View().Links {
		links = append(links, l.ID+" "+string(l.State()))
	}
	return strings.Join(links, ", ")
}

func listedLink(t *testing.T, w *world.World, id string) *model.Link {
	t.Helper()
	v := w.View()
	i, known := v.LinkIndex(id)
	if !known {
		t.Fatalf("%s is not among %s", id, linksOf(w))
	}
	return v.Links[i]
}

// expectAlerts lets time pass, and checks the messages since it was last called.
func expectAlerts(t *testing.T, w *world.World, d time.Duration, want ...string) []model.Alert {
	t.Helper()
	w.Run(d)
	var got []string
	for _, a := range w.Alerts {
		got = append(got, fmt.Sprint(a.Kind, " ", a.Subject, " ", a.State))
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the alerts are %q, want %q, with the links %s", got, want, linksOf(w))
	}
	alerts := w.Alerts
	w.Alerts = nil
	return alerts
}

func TestALinkThatAFeedLosesFailsLikeAnyOther(t *testing.T) {
	w := world.New(t, 1)
	w.Settings.Gateways = []string{"a"}
	f := w.AddFeed("map", 5*time.Minute, ringWithSpur...)
	w.Start().Run(time.Hour)
	f.Drop("a-b")
	expectAlerts(t, w, 5*time.Minute, "link_down a--b firing", "redundancy_lost a--b firing")
	w.Run(25 * time.Minute)
	f.Add("b-a")
	expectAlerts(t, w, 10*time.Minute, "link_down a--b resolved", "redundancy_lost a--b resolved")

	l := listedLink(t, w, "a--b")
	if e := l.Evidence; e.Failures != 1 || math.Abs(e.DownSeconds-1800) > 1 || e.Observed != 6000 || !slices.Equal(l.Sources, []string{"feed"}) {
		t.Errorf("its sources are %v, and its evidence %+v", l.Sources, e)
	}
}

func TestANodeThatGoesWithItsLinksIsTheCause(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	f.Nodes = append(f.Nodes, observe.ListedNode{ID: "c", Name: "Church tower"})
	w.Run(time.Minute)
	f.Nodes[1].Offline = true
	f.Drop("b-c", "c-d", "c-e", "e-f")
	alerts := expectAlerts(t, w, time.Minute, "link_down b--c firing", "link_down c--d firing",
		"site_cut_off c firing", "redundancy_lost c firing")
	cut := alerts[2]
	if !slices.Equal(cut.Sites, []string{"c", "e", "f"}) || cut.Cause[0] != "c" || !strings.HasSuffix(cut.Message, "Here c is Church tower.") {
		t.Errorf("got %+v", cut)
	}
	if got := linksOf(w); !strings.HasSuffix(got, "c--e unknown, e--f unknown") || listedLink(t, w, "e--f").Evidence.Failures > 0 {
		t.Errorf("the links are %s", got)
	}
}

func TestANodeThatKeepsALinkIsNotTheCause(t *testing.T) {
	w, f := meshOf(t, "a-b", "a-c", "a-d", "b-c", "b-d", "c-d", "x-b", "x-c", "x-d")
	w.Run(time.Minute)
	f.Drop("x-b", "x-c")
	w.Run(time.Minute)
	if lost := w.Alerts[len(w.Alerts)-1]; !slices.Equal(lost.Sites, []string{"x"}) || !slices.Equal(lost.Cause, []string{"b--x", "c--x", "d--x"}) {
		t.Errorf("got %+v", lost)
	}
}

func TestALeafThatGoesMayHaveLostOnlyItsLink(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	f.Drop("e-f")
	cut := expectAlerts(t, w, time.Minute, "link_down e--f firing", "site_cut_off f firing")[1]
	if !slices.Equal(cut.Cause, []string{"f", "e--f"}) || !strings.Contains(cut.Message, "either it has lost power or link e--f has failed") {
		t.Errorf("got %+v", cut)
	}
}

func TestAFailingFeedGivesUnknownTimeAndOneAlert(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	f.Err = errors.New("it is stale")
	w.Run(world.Interval)
	f.Err = nil
	expectAlerts(t, w, time.Minute) // one lost request is nothing

	observed := listedLink(t, w, "a--b").Evidence.Observed
	f.Err = errors.New("it is stale")
	expectAlerts(t, w, time.Hour, "feed_trouble map firing")
	if got := linksOf(w); strings.Count(got, "unknown") != len(ringWithSpur) {
		t.Errorf("the links are %s", got)
	}
	w.Kill(time.Minute)
	expectAlerts(t, w.Start(), time.Minute)
	f.Err = nil
	expectAlerts(t, w, time.Minute, "feed_trouble map resolved")
	if e := listedLink(t, w, "a--b").Evidence; e.Failures > 0 || e.Observed > observed+60 {
		t.Errorf("the evidence is %+v, after %v s", e, observed)
	}
}

func TestADocumentThatLosesMostLinksIsDoubtedForAWhile(t *testing.T) {
	var star []string
	for i := range 40 {
		star = append(star, fmt.Sprint("a-n", i))
	}
	w, f := meshOf(t, star...)
	f.Links = star[:5]
	expectAlerts(t, w, time.Minute, "feed_trouble map firing")
	f.Links = star
	expectAlerts(t, w, time.Minute, "feed_trouble map resolved")

	f.Nodes = nil
	f.Links = []string{"x-y"}
	expectAlerts(t, w, time.Minute, "feed_trouble map firing")
	f.Links = star[:5]
	w.Run(5 * time.Minute)
	if got := linksOf(w); strings.Count(got, "down") != 35 {
		t.Errorf("a loss that lasts is not believed: %s", got)
	}
}

func TestMarginalNeighboursPageNobodyAndLeaveNothingBehind(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	written := 0
	w.OnStep = func(out *core.Outcome) { written += len(out.Change.Records) + len(out.Change.Transitions) }
	random := nettest.Seeded(1)
	marginal := []string{"a-c", "b-d", "b-f", "d-e"}
	for range 500 {
		link := marginal[random.IntN(len(marginal))]
		f.Add(link)
		w.Run(time.Duration(1+random.IntN(30)) * world.Interval)
		f.Drop(link)
		w.Run(world.Interval)
	}
	expectAlerts(t, w, time.Minute)
	if len(w.View().Links) != len(ringWithSpur) || written > 10*len(marginal) {
		t.Errorf("%d things were written, and the links are %s", written, linksOf(w))
	}
}

func TestANewLinkIsShownAtOnceAndAlertsOnceItHasProvedItself(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	f.Add("a-c")
	w.Run(time.Minute)
	if l := listedLink(t, w, "a--c"); l.Doubt != observe.Unproved {
		t.Errorf("its doubt is %q", l.Doubt)
	}
	w.Run(time.Hour)
	w.Kill(time.Minute)
	w.Start()
	f.Drop("a-c")
	expectAlerts(t, w, time.Minute, "link_down a--c firing")
}

func TestAMarginalLinkCountsWhileASiteDependsOnIt(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	f.Drop("e-f")
	f.Add("d-f")
	expectAlerts(t, w, time.Minute, "link_down e--f firing", "redundancy_lost e--f firing")
	f.Drop("d-f")
	expectAlerts(t, w, time.Minute, "link_down d--f firing", "site_cut_off f firing")
}

func TestAFirstDocumentsLinkIsLetGoOnlyIfNoSecondPathRestsOnIt(t *testing.T) {
	w, f := meshOf(t, "a-b", "b-c", "c-d", "a-d", "a-c", "d-e", "e-a")
	for range 6 {
		for _, link := range []string{"a-c", "d-e"} {
			f.Drop(link)
			w.Run(10 * time.Minute)
			f.Add(link)
			w.Run(time.Minute)
		}
	}
	w.Alerts = nil
	f.Drop("a-c", "d-e")
	expectAlerts(t, w, time.Minute, "link_down d--e firing", "redundancy_lost d--e firing")
}

func TestGatewaysAreThoseMarkedLast(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	expect := func(gateway, problem string) {
		t.Helper()
		w.Run(time.Minute)
		v := w.View()
		if len(v.Gateways) != 1 || v.Nodes[v.Gateways[0]].ID != gateway || (len(v.Unmatched) > 0) != (problem != "") || !strings.Contains(fmt.Sprint(v.Unmatched), problem) {
			t.Errorf("the gateways are %v and the problems %v, want %s and %q", v.Gateways, v.Unmatched, gateway, problem)
		}
	}
	f.Nodes[0].ID = "f"
	expect("f", "")
	f.Nodes = nil
	w.Kill(time.Minute)
	w.Start()
	expect("f", "")
	if lost := expectAlerts(t, w, 0, "feed_trouble map firing")[0]; !strings.Contains(lost.Message, "no longer marks any gateway") {
		t.Errorf("got %+v", lost)
	}

	w = world.New(t, 1)
	f = w.AddFeed("map", world.Interval, ringWithSpur...)
	w.Start()
	expect("c", "c is assumed")
	f.Add("e-x", "e-y", "e-z")
	expect("c", "c is assumed")
	w.Kill(time.Minute)
	w.Start()
	expect("c", "c is assumed")
}

func TestTwoFeedsThatListOneLinkShareIt(t *testing.T) {
	w := world.New(t, 1)
	w.Settings.Gateways = []string{"a"}
	north := w.AddFeed("north", world.Interval, "a-b", "b-c", "a-c")
	south := w.AddFeed("south", time.Minute, "b-a", "a-s")
	w.Start()
	north.Drop("a-b")
	expectAlerts(t, w, 5*time.Minute)
	south.Err = errors.New("refused")
	expectAlerts(t, w, 5*time.Minute, "feed_trouble south firing", "link_down a--b firing", "redundancy_lost a--b firing")
	if got := linksOf(w); got != "a--b down, a--c up, a--s unknown, b--c up" {
		t.Errorf("the links are %s", got)
	}
}

func TestAFeedAndPollsDescribeOneNetwork(t *testing.T) {
	w := world.New(t, 1, "a-b", "b-c", "c-a")
	f := w.AddFeed("map", world.Interval, "1-2", "2-c", "c-1", "c-far")
	f.Nodes = []observe.ListedNode{{ID: "1", Name: "A.mesh"}, {ID: "2", Addresses: []string{"chassis-b"}}}
	w.Start()
	if v := w.View(); len(v.Nodes) != 4 || len(v.Links) != 4 || !slices.Equal(w.Link("a-b").Sources, []string{"port", "feed"}) {
		t.Fatalf("the links are %s, with the sources %v", linksOf(w), w.Link("a-b").Sources)
	}
	f.Drop("1-2")
	expectAlerts(t, w, time.Minute, "link_down "+w.ID("a-b")+" firing", "redundancy_lost "+w.ID("a-b")+" firing")
	if l := w.Link("a-b"); *l.Reason != "feed" || l.Failures != 1 {
		t.Errorf("got %+v", l)
	}
}

func TestALinkKeepsItsHistoryWhenItsRoutersComeToBePolled(t *testing.T) {
	w := world.New(t, 1, "a-b", "b-c")
	routers := w.Routers
	w.Routers = nil
	cables := w.Cables
	w.Cables = nil
	f := w.AddFeed("map", world.Interval, "1-2", "2-3")
	f.Nodes = []observe.ListedNode{{ID: "1", Name: "a"}, {ID: "2", Name: "b"}, {ID: "3", Name: "c"}}
	w.Start().Run(2 * time.Hour)
	w.Kill(time.Minute)
	w.Routers = routers
	w.Cables = cables
	expectAlerts(t, w.Start(), time.Minute)
	if v := w.View(); len(v.Nodes) != 3 || len(v.Links) != 2 || w.Link("a-b").ObservedSeconds < 7200 {
		t.Errorf("the links are %s, and one has %+v", linksOf(w), w.Link("a-b"))
	}
	w.Cut("b-c")
	w.Run(time.Minute)
	if l := w.Link("b-c"); l.Reason == nil || *l.Reason != "port" {
		t.Errorf("its ports are not polled: %+v", l)
	}
}

func TestARowOverPolledRadiosMakesNoLinkOfItsOwn(t *testing.T) {
	w := world.New(t, 1, "a-near", "near-far", "far-b")
	f := w.AddFeed("map", world.Interval, "a-b", "a-x", "b-y")
	w.Start()
	if len(w.View().Links) != 5 {
		t.Fatalf("the links are %s", linksOf(w))
	}
	f.Drop("a-b")
	if lost := expectAlerts(t, w, time.Minute, "neighbor_lost a--b firing")[0]; len(lost.Cause) != 3 {
		t.Errorf("got %+v", lost)
	}
	f.Add("a-b")
	expectAlerts(t, w, time.Minute, "neighbor_lost a--b resolved")
}

// Once links have proved themselves, their states follow from the last document alone.
func TestStatesEqualThoseOfTheLastDocument(t *testing.T) {
	for seed := range nettest.Scaled(20) {
		random := nettest.Seeded(seed)
		var all []string
		for len(all) < 14 {
			a, b := random.IntN(9), random.IntN(9)
			if link := fmt.Sprintf("%c-%c", 'a'+min(a, b), 'a'+max(a, b)); a != b && !slices.Contains(all, link) {
				all = append(all, link)
			}
		}
		w, f := meshOf(t, all...)
		f.Nodes = nil
		w.Settings.Gateways = []string{all[0][:1]}
		w.Core.Configure(w.Settings)
		w.Run(12 * time.Hour)
		for range 10 {
			f.Links = slices.DeleteFunc(slices.Clone(all), func(link string) bool { return link != all[0] && random.IntN(2) == 0 })
			w.Run(time.Minute)
			checkAgainstDocument(t, w, all, f.Links)
		}
	}
}

func checkAgainstDocument(t *testing.T, w *world.World, all, listed []string) {
	t.Helper()
	text := strings.Join(listed, " ")
	reached := all[0][:1]
	for range all {
		for _, link := range listed {
			if strings.Contains(reached, link[:1]) != strings.Contains(reached, link[2:]) {
				reached += link
			}
		}
	}
	for _, link := range all {
		want := model.LinkUnknown
		if slices.Contains(listed, link) {
			want = model.LinkUp
		} else if strings.Contains(text, link[:1]) || strings.Contains(text, link[2:]) {
			want = model.LinkDown
		}
		if got := listedLink(t, w, link[:1]+"-"+link[1:]).State(); got != want {
			t.Fatalf("with %s listed, %s is %s, want %s", text, link, got, want)
		}
	}
	for _, n := range w.View().Nodes {
		if (n.Site == model.SiteConnected) != strings.Contains(reached, n.ID) {
			t.Fatalf("with %s listed, %s is %s", text, n.ID, n.Site)
		}
	}
}
