package monitor_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/world"
)

// tunnelsTo returns those of six sites.
func tunnelsTo(gateway string) (links []string) {
	for i := range 6 {
		links = append(links, fmt.Sprint(gateway, "-n", i))
	}
	return links
}

// twoGateways returns a world whose feed marks g and h.
func twoGateways(t *testing.T, links ...string) (*world.World, *world.Feed) {
	w := world.New(t, 1)
	f := w.AddFeed("map", world.Interval, links...)
	f.Nodes = []observe.ListedNode{{ID: "g", Gateway: true}, {ID: "h", Gateway: true}}
	f.Tunnels = true
	w.Start().Run(time.Minute)
	return w, f
}

func TestAnOfflineGatewayIsOneStoryThoughItsLinksAreStillListed(t *testing.T) {
	w, f := twoGateways(t, tunnelsTo("g")...)
	f.Nodes[0].Offline = true
	alerts := expectAlerts(t, w, time.Minute, "link_down g--n0 firing", "site_cut_off n0 firing")
	if !strings.Contains(alerts[0].Message, "all its 6 links") || len(alerts[1].Sites) != 6 || alerts[1].Cause[0] != "g" || w.View().Nodes[0].Site != model.SiteUnknown {
		t.Errorf("got %+v, and the gateway is %s", alerts, w.View().Nodes[0].Site)
	}
	f.Nodes[0].Offline = false
	expectAlerts(t, w, time.Minute, "site_cut_off n0 resolved", "link_down g--n0 resolved")
}

func TestAGatewayThatGoesWithAllItsSitesIsToldOf(t *testing.T) {
	w, f := twoGateways(t, "g-a", "h-x", "x-y")
	f.Nodes[1].Offline = true
	f.Drop("h-x", "x-y")
	if lost := expectAlerts(t, w, time.Hour, "feed_trouble map firing")[0]; !strings.Contains(lost.Message, "lost gateway h") {
		t.Errorf("got %+v", lost)
	}
	f.Nodes[1].Offline = false
	f.Add("h-x", "x-y")
	expectAlerts(t, w, time.Minute, "feed_trouble map resolved")
}

func TestASiteMayMoveItsTunnel(t *testing.T) {
	w, f := twoGateways(t, tunnelsTo("g")...)
	f.Drop("g-n0")
	f.Add("h-n0")
	expectAlerts(t, w, time.Minute)

	f.Nodes[0].Offline = true
	f.Links = tunnelsTo("h")
	if down := expectAlerts(t, w, time.Minute, "link_down g--n5 firing", "redundancy_lost g firing"); !strings.Contains(down[1].Message, "router g has gone") {
		t.Errorf("got %+v", down)
	}
	f.Nodes[0].Offline = false
	w.Run(time.Minute)
	if got := linksOf(w); strings.Count(got, " up") != 6 || len(w.View().Links) != 6 {
		t.Errorf("the links are %s", got)
	}
}

func TestAFirstDocumentsOldNewsPagesNobody(t *testing.T) {
	w := world.New(t, 1)
	f := w.AddFeed("map", world.Interval, append(slices.Clone(ringWithSpur), "b-gone")...)
	f.Nodes = []observe.ListedNode{{ID: "a", Gateway: true}, {ID: "gone", Offline: true}}
	f.Unheard = []string{"a-c", "b-d", "f-far"}
	expectAlerts(t, w.Start(), time.Minute, "link_down f--far firing", "site_cut_off far firing")
	if len(w.View().Links) != len(ringWithSpur)+1 {
		t.Errorf("the links are %s", linksOf(w))
	}
}

func TestAFeedThatKeepsFailingIsToldOfThreeTimes(t *testing.T) {
	w, f := meshOf(t, ringWithSpur...)
	for range 10 {
		f.Err = errors.New("refused")
		w.Run(time.Minute)
		f.Err = nil
		w.Run(time.Minute)
	}
	const fires, resolves = "feed_trouble map firing", "feed_trouble map resolved"
	expectAlerts(t, w, 0, fires, resolves, fires, resolves, fires)
	expectAlerts(t, w, 15*time.Minute, resolves)
}
