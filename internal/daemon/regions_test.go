package daemon_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/topology/graphfile"
)

var (
	wideRing     = []string{"a-b", "b-c", "c-d", "d-e", "e-f", "f-a"}
	northernHalf = []string{"a", "b", "c"}
	southernHalf = []string{"d", "e", "f"}
)

// startRegion starts a daemon that polls some of a rig's routers. The settings go in its mqtt section.
func (r *rig) startRegion(name string, polled []string, broker *lab.Broker, settings string) *rig {
	d := r.another(name)
	extra := fmt.Sprintf("mqtt: {broker: %q, %s}", broker.URL(), settings)
	if slices.Contains(polled, "a") {
		extra += "\ngateways: [a]"
	}
	d.configure(extra, slices.DeleteFunc(r.Names(), func(name string) bool { return slices.Contains(polled, name) })...)
	d.start()
	return d
}

func (r *rig) history() (h history.Report) {
	body, err := r.Get(r.tb.Context(), history.HistoryPath, nil)
	if err == nil {
		defer body.Close()
		err = json.NewDecoder(body).Decode(&h)
	}
	if err != nil {
		r.tb.Fatal(err)
	}
	return h
}

// documented returns the block of docs/regions.md that begins so.
func documented(t *testing.T, beginning string) string {
	page, err := os.ReadFile("../../docs/regions.md")
	block := regexp.MustCompile("```\n(" + beginning + "[^`]*)```").FindSubmatch(page)
	if block == nil {
		t.Fatalf("no block begins with %q: %v", beginning, err)
	}
	return string(block[1])
}

func fired(t *testing.T, s *lab.Subscriber, kind model.AlertKind) (subjects []string) {
	for _, m := range s.Messages() {
		if a := lab.Decode[model.Alert](t, m); a.Kind == kind && a.State == model.Firing {
			subjects = append(subjects, a.Subject)
		}
	}
	return subjects
}

// sameReport allows for the seconds by which two daemons' observations differ.
// Those also decide the order of a ring's narrow places, which are all alike.
func sameReport(t *testing.T, want, got *connectivity.Report) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-4, 0),
		cmpopts.IgnoreFields(connectivity.Report{}, "DisconnectionInterval"), cmpopts.IgnoreFields(connectivity.Site{}, "CutOffInterval"),
		cmpopts.IgnoreFields(connectivity.NarrowPlace{}, "Links", "Isolates")); diff != "" {
		t.Errorf("reports (-want +got):\n%s", diff)
	}
}

// tellsTheRingsStory checks a follower of both halves, which it leaves cut.
func tellsTheRingsStory(t *testing.T, centre *rig, alerts *lab.Subscriber) {
	single := centre.another("single")
	single.configure("")
	single.start()
	sameReport(t, single.awaitWell(6).LongRun, centre.awaitWell(6).LongRun)
	single.stop()

	centre.Cut("c", "d")
	awaitAlert(t, alerts, alert.RedundancyLost)
	centre.Mend("c", "d")
	if l := link(centre.awaitWell(6), id("c", "d")); l.Failures != 1 {
		t.Errorf("a failure that both halves saw gives %+v", l)
	}
	centre.Cut("b", "c")
	centre.Cut("e", "f")
	if a := awaitAlert(t, alerts, alert.SiteCutOff); !slices.Equal(a.Sites, []string{"c", "d", "e"}) ||
		!slices.Equal(a.Cause, []string{id("b", "c"), id("e", "f")}) {
		t.Errorf("a cut in each half gives %+v", a)
	}
	down := slices.Sorted(slices.Values(fired(t, alerts, alert.LinkDown)))
	if want := []string{id("b", "c"), id("c", "d"), id("e", "f")}; !slices.Equal(down, want) {
		t.Errorf("link_down fired for %v, want %v", down, want)
	}
}

func TestAFollowerJoinsTwoHalvesOfARing(t *testing.T) {
	t.Parallel()
	r, broker := newOpenRig(t, wideRing...), lab.Mosquitto(t)
	alerts := broker.Subscribe("reliad/centre/alerts")
	r.startRegion("north", northernHalf, broker, "")
	south := r.startRegion("south", southernHalf, broker, "follow: []")
	centre := r.startRegion("centre", nil, broker, "follow: [north, south]")
	tellsTheRingsStory(t, centre, alerts)

	r.Mend("b", "c")
	r.Mend("e", "f")
	before := centre.awaitWell(6)
	if h := centre.history(); len(h.Outages) != 3 || len(h.SiteOutages) != 3 || len(h.Links) != 6 {
		t.Errorf("the follower's history is %+v", h)
	}
	south.stop()
	s := centre.await("the loss", fires(alert.RegionOffline))
	if l := link(s, id("e", "f")); len(s.Alerts) != 1 || l.State != model.LinkUnknown || l.Failures != 1 ||
		l.MTTRSeconds != link(before, l.ID).MTTRSeconds || link(s, id("c", "d")).State != model.LinkUp {
		t.Errorf("alerts: %+v\nlinks: %+v", s.Alerts, s.Links)
	}
	south.start()
	centre.awaitWell(6)
	if lost := fired(t, alerts, alert.RegionOffline); !slices.Equal(lost, []string{"south"}) {
		t.Errorf("region_offline fired for %v", lost)
	}
}

func TestAFollowerOutlastsABrokenBridge(t *testing.T) {
	t.Parallel()
	r, bridge := newOpenRig(t, wideRing...), lab.Bridged(t, documented(t, "topic "))
	alerts := bridge.Far.Subscribe("reliad/centre/alerts")
	r.startRegion("north", northernHalf, bridge.Far, "")
	r.startRegion("south", southernHalf, bridge.Near, "")
	centre := r.startRegion("centre", nil, bridge.Far, `follow: ["*"]`)
	tellsTheRingsStory(t, centre, alerts)
	r.Mend("b", "c")
	r.Mend("e", "f")
	centre.awaitWell(6)

	// The follower's broker still retains south's "online", and its word that all is up.
	bridge.Break()
	r.Cut("d", "e")
	s := centre.await("the loss", fires(alert.RegionOffline))
	if len(s.Alerts) != 1 || s.Alerts[0].Subject != "south" || link(s, id("d", "e")).State != model.LinkUnknown {
		t.Errorf("alerts: %+v\nlinks: %+v", s.Alerts, s.Links)
	}
	bridge.Restore()
	centre.await("the news", func(s *snapshot.Status) bool {
		return link(s, id("d", "e")).State == model.LinkDown && !fires(alert.RegionOffline)(s)
	})
	r.Mend("d", "e")
	if l := link(centre.awaitWell(6), id("d", "e")); l.Failures != 1 || len(fired(t, alerts, alert.RegionOffline)) != 1 {
		t.Errorf("after the bridge was restored: %+v\n%v", l, alerts.Messages())
	}
}

func TestDaemonsThatFollowEachOtherPassNothingOn(t *testing.T) {
	t.Parallel()
	r, broker := newOpenRig(t, wideRing...), lab.Mosquitto(t)
	north := r.startRegion("north", northernHalf, broker, "follow: [north, south]")
	south := r.startRegion("south", southernHalf, broker, `follow: ["*"]`)
	sameReport(t, north.awaitWell(6).LongRun, south.awaitWell(6).LongRun)

	r.Cut("d", "e")
	north.await("news from the south", fires(alert.LinkDown))
	sent := broker.Subscribe("reliad/north/+")
	sent.AwaitTopic("reliad/north/heartbeat")
	sent.AwaitTopic("reliad/north/heartbeat")
	for _, m := range sent.Messages() {
		if m.Topic != "reliad/north/network" {
			continue
		}
		file, err := graphfile.Read(strings.NewReader(m.Payload))
		if err != nil || len(file.Network.Links) != 4 || slices.Contains(file.States, "down") {
			t.Errorf("north says %s: %v", m.Payload, err)
		}
	}
}

func TestARefusedPayloadLeavesTheLastGoodOne(t *testing.T) {
	t.Parallel()
	r, broker := newOpenRig(t, wideRing...), lab.Mosquitto(t)
	centre := r.startRegion("centre", nil, broker, "follow: [north]")
	r.startRegion("north", r.Names(), broker, "")
	centre.awaitWell(6)
	const topic = "reliad/north/network"
	s := broker.Subscribe(topic)
	good := s.AwaitTopic(topic).Payload
	for cause, payload := range map[string]string{
		"malformed":          good[:len(good)/2],
		"version 2 is newer": strings.Replace(good, `"version":"1"`, `"version":"2"`, 1),
		"over the limit":     good + strings.Repeat(" ", region.MaxSize),
	} {
		s.Retain(topic, payload)
		lab.Eventually(t, "the log to say "+cause, func() bool { return strings.Contains(centre.log.String(), cause) })
		if status := centre.awaitWell(6); status.Regions[0].State != model.RegionOnline {
			t.Errorf("%s: %+v", cause, status.Regions)
		}
	}
	r.Cut("a", "b")
	if status := centre.await("the next good one", fires(alert.LinkDown)); status.Regions[0].Refused != "" ||
		strings.Contains(centre.log.String(), "lost the MQTT broker") {
		t.Errorf("%+v", status.Regions)
	}
}

func TestUnderTheDocumentedACLADaemonWritesOnlyBeneathItsName(t *testing.T) {
	t.Parallel()
	dir := lab.Dir(t)
	passwords := lab.WriteFile(t, dir, "passwords", "north:secret\nsouth:secret\ncentre:secret\n")
	if output, err := exec.Command(lab.Need(t, "mosquitto_passwd"), "-U", passwords).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	lab.WriteFile(t, dir, "reliad.acl", documented(t, "pattern "))
	broker := lab.Mosquitto(t, strings.ReplaceAll(documented(t, "allow_anonymous "), "/etc/mosquitto", dir))
	as := func(user string) string { return "password: secret, username: " + user }
	r, written := newOpenRig(t, wideRing...), broker.Subscribe("reliad/north/#")

	// The broker handles a client's messages in order, so once this daemon has
	// said its farewell, all that it sent in north's name has been judged.
	impostor := r.startRegion("north", southernHalf, broker, as("south"))
	impostor.awaitWell(4)
	impostor.await("the broker", func(s *snapshot.Status) bool { return s.MQTT.Connected })
	impostor.stop()
	written.Retain("reliad/north/end", "")
	if written.AwaitTopic("reliad/north/end"); len(written.Messages()) != 1 {
		t.Errorf("south wrote %v", written.Messages())
	}

	r.startRegion("north", northernHalf, broker, as("north"))
	r.startRegion("south", southernHalf, broker, as("south"))
	r.startRegion("centre", nil, broker, as("centre")+`, follow: ["*"]`).awaitWell(6)
	written.AwaitTopic("reliad/north/heartbeat")
}
