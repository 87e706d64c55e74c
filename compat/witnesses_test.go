package compat

import (
	"fmt"
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/regiontest"
)

// TestReleaseOpensAFileWithSilentTime goes back to the release, and forward again.
func TestReleaseOpensAFileWithSilentTime(t *testing.T) {
	if recording() {
		t.Skip("nothing to record")
	}
	current := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		released := releasedBinary(t, r)
		n := startNetwork(t)
		d := newDaemon(t, "north", current, n.devicesSetting([]string{"core", "farm", "shop"}))
		d.start(t)
		lab.Eventually(t, "farm and shop to be seen up", func() bool {
			return siteHistory(t, d, "farm").ObservedSeconds > 0 && siteHistory(t, d, "shop").ObservedSeconds > 0
		})
		n.agents["farm"].Silence(true)
		n.Cut("core", "shop")
		lab.Eventually(t, "silence and an outage", func() bool {
			return siteHistory(t, d, "farm").SilentSeconds > 0 && siteHistory(t, d, "shop").Outages == 1
		})
		silent := siteHistory(t, d, "farm").SilentSeconds
		d.stop(t)

		for _, binary := range []string{released, current} {
			d.binary = binary
			d.start(t)
			now := d.status(t)
			damaged := slices.ContainsFunc(now.Alerts, func(a alert) bool { return a.Kind == "store_trouble" })
			farm, shop := siteHistory(t, d, "farm"), siteHistory(t, d, "shop")
			if damaged || len(now.Problems) > 0 || farm.ObservedSeconds == 0 || farm.Outages != 0 || shop.Outages == 0 {
				t.Errorf("%s finds %+v and %+v, with alerts %+v and problems %v", binary, farm, shop, now.Alerts, now.Problems)
			}
			if binary == current && farm.SilentSeconds < silent {
				t.Errorf("%g s of silence have become %g s", silent, farm.SilentSeconds)
			}
			d.stop(t)
		}
	})
}

type siteRecord struct {
	availability
	SilentSeconds float64 `json:"silent_seconds"`
}

func siteHistory(t *testing.T, d *daemon, id string) siteRecord {
	history := decode[struct {
		Sites []siteRecord `json:"sites"`
	}](t, output(t, d.command("history", "--json")))
	for _, site := range history.Sites {
		if site.ID == id {
			return site
		}
	}
	return siteRecord{}
}

func TestReleaseFollowsALinkThatFailedBehindPortsThatAreUp(t *testing.T) {
	if recording() {
		t.Skip("nothing to record")
	}
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		report := regiontest.Operator(3)[0]
		faded := report.Links[0]
		faded.Condition = model.Condition{Verdict: observe.Down, Faulty: true, Reason: "ospf", Loss: "OSPF lost its neighbour"}
		faded.FailedBy = "ospf"
		faded.Sources = []string{"port", "ospf", "radio"}
		faded.Signal = new(-88.0)
		payload, err := report.Encode("north")
		must(t, err)

		broker := lab.Mosquitto(t, "allow_anonymous true")
		broker.Subscribe("#").Retain(northTopics+"network", string(payload))
		d := newDaemon(t, "centre", releasedBinary(t, r), fmt.Sprintf("mqtt: {broker: %q, follow: [north]}\n", broker.URL()))
		d.start(t)
		lab.Eventually(t, "the release to raise link_down", func() bool {
			return slices.ContainsFunc(d.status(t).Alerts, func(a alert) bool { return a.Kind == "link_down" })
		})
	})
}
