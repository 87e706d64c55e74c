package daemon_test

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/daemon"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/store"
)

var ring = []string{"a-b", "b-c", "c-d", "d-a"}

const alertsTopic = "reliad/test/alerts"

func brokerSetting(b *lab.Broker) string { return fmt.Sprintf("mqtt: {broker: %q}", b.URL()) }

func TestAStoryOutlastsARestartAndABrokerOutage(t *testing.T) {
	t.Parallel()
	r, broker := newRig(t, ring...), lab.Mosquitto(t)
	subscriber := broker.Subscribe(alertsTopic)
	r.configure(brokerSetting(broker))
	r.start()
	r.awaitWell(4)

	r.Cut("a", "b")
	awaitAlert(t, subscriber, alert.RedundancyLost)
	broker.Stop()
	r.Cut("c", "d")
	s := r.await("the cut", func(s *snapshot.Status) bool { return fires(alert.SiteCutOff)(s) && !s.Analyzing })
	if s.Now.Disconnection != 1 || s.Now.ExpectedCutOff < 2 || s.LongRun.Disconnection > 0.01 || len(s.Now.Links) != 2 {
		t.Errorf("now: %+v\nin the long run: %+v", s.Now, s.LongRun)
	}
	firing := s.Alerts[0]

	r.stop()
	r.Mend("a", "b")
	r.Mend("c", "d")
	broker.Start()
	before := subscriber.Messages()[:2]
	subscriber = broker.Subscribe(alertsTopic)
	r.start()
	if sent := awaitAlert(t, subscriber, alert.SiteCutOff); sent.ID != firing.ID || sent.Seq != firing.Seq ||
		!slices.Equal(sent.Cause, []string{id("a", "b"), id("c", "d")}) {
		t.Errorf("sent %+v, but the status had %+v", sent, firing)
	}
	if s = r.awaitWell(4); link(s, id("a", "b")).Failures != 1 || link(s, id("b", "c")).Failures != 0 {
		t.Errorf("after the restart: %+v", s.Links)
	}

	// Delivery is at least once: a subscriber drops repeats by seq.
	var seq uint64
	open := map[string]bool{}
	lab.Eventually(t, "four alerts to resolve", func() bool {
		for _, m := range slices.Concat(before, subscriber.Messages()) {
			if a := lab.Decode[model.Alert](t, m); a.Seq > seq {
				if seq++; a.Seq != seq || open[a.ID] != (a.State == model.Resolved) {
					t.Fatalf("message %d is %+v", seq, a)
				}
				open[a.ID] = a.State == model.Firing
			}
		}
		return seq == 8 && len(open) == 4
	})
}

func TestAnOverflowOfTheQueueIsAnnounced(t *testing.T) {
	t.Parallel()
	var star []string
	for i := range 8 {
		star = append(star, fmt.Sprint("a-n", i))
	}
	r, broker := newRig(t, star...), lab.Mosquitto(t)
	broker.Stop()
	r.configure(brokerSetting(broker) + "\nstore: {max_queued_alerts: 10}")
	r.start()
	r.awaitWell(8)
	for _, name := range r.Names()[1:] {
		r.Cut("a", name)
	}
	r.await("all the alerts", func(s *snapshot.Status) bool { return len(s.Alerts) == 16 })
	r.stop()
	broker.Start()
	subscriber := broker.Subscribe(alertsTopic)
	r.start()
	if a := awaitAlert(t, subscriber, alert.AlertsDropped); a.Seq != 6 || !strings.Contains(a.Message, "6 alerts") {
		t.Errorf("the notice is %+v", a)
	}
}

func TestASecondDaemonIsRefusedAndHarmsNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b")
	r.configure("")
	r.start()
	sameSocket, sameState := r.mustLoad(), r.mustLoad()
	sameSocket.StateDir, sameState.Socket = r.path("other-state"), r.path("other-socket")
	if err := daemon.Run(t.Context(), daemon.Options{Config: sameSocket}); !errors.Is(err, status.ErrInUse) {
		t.Errorf("on the same socket: %v", err)
	}
	if err := daemon.Run(t.Context(), daemon.Options{Config: sameState}); !errors.Is(err, store.ErrLocked) {
		t.Errorf("on the same state: %v", err)
	}
	for _, path := range []string{sameSocket.StateDir, sameState.Socket} {
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s was left behind", path)
		}
	}
	r.awaitWell(1)
}

func TestReloadKeepsHistoryAndRefusesABadConfiguration(t *testing.T) {
	t.Parallel()
	r, broker := newRig(t, ring...), lab.Mosquitto(t)
	subscriber := broker.Subscribe(alertsTopic)
	r.configure("", "c")
	r.start()
	r.awaitWell(4)
	r.Cut("b", "c")
	r.await("the failure", fires(alert.LinkDown))
	r.Mend("b", "c")
	r.awaitWell(4)

	r.configure("gatewais: [b]")
	r.hangUp()
	if s := r.await("the refusal", troubled("config")); !strings.Contains(s.Problems[0].Message, "gatewais") || s.LongRun.Gateways[0] != "a" {
		t.Errorf("after a bad configuration: %+v", s)
	}

	r.configure("gateways: [b]\n" + brokerSetting(broker))
	r.hangUp()
	s := r.await("the new configuration", func(s *snapshot.Status) bool {
		return len(s.Problems) == 0 && s.MQTT.Connected && s.LongRun.Gateways[0] == "b" &&
			len(s.Devices) == 4 && s.Devices[2].State == model.DeviceUp
	})
	if len(s.Links) != 4 || link(s, id("b", "c")).Failures != 1 {
		t.Errorf("after the reload: %+v", s.Links)
	}
	r.Cut("a", "d")
	if a := awaitAlert(t, subscriber, alert.LinkDown); a.Subject != id("a", "d") {
		t.Errorf("a new broker was sent the past: %+v", a)
	}

	r.configure("gateways: [bb]\nstore: {max_size: 32MB}")
	r.hangUp()
	r.await("both problems", func(s *snapshot.Status) bool {
		return troubled("config")(s) && troubled("gateways")(s) && s.LongRun == nil && !s.MQTT.Configured
	})
}

func TestMaintenanceAndForgettingAreKept(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b", "b-c", "a-d")
	r.configure("", "d")
	r.start()
	r.awaitWell(3)
	if _, err := r.StartMaintenance(t.Context(), "b", time.Hour); err != nil {
		t.Fatal(err)
	}
	r.Cut("a", "b")
	r.Unplug("a", "d")
	r.await("the unplugging", fires(alert.SiteCutOff))
	if ids, err := r.Forget(t.Context(), "d"); err != nil || !slices.Equal(ids, []string{id("a", "d"), "d"}) {
		t.Fatalf("forgot %v, %v", ids, err)
	}
	r.stop()
	r.start()
	s := r.await("c to fall silent", func(s *snapshot.Status) bool { return s.Devices[2].State == model.DeviceSilent })
	if len(s.Alerts) != 0 || len(s.Links) != 2 || len(s.Devices) != 3 || len(s.Maintenance) != 1 || s.Sites[2].State != model.SiteMaintenance {
		t.Errorf("after the restart: %+v", s)
	}
}

func TestARecabledPortStartsANewLink(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b", "a-c", "b-c")
	r.configure("")
	r.start()
	r.awaitWell(3)
	r.Unplug("b", "c")
	r.await("the failure", fires(alert.LinkDown))
	r.Plug(sim.Cable{A: "b", APort: "to-c", B: "a", BPort: "spare"})
	s := r.awaitWell(3)
	if l := link(s, "a:spare--b:to-c"); l.ID == "" || l.Failures != 0 {
		t.Errorf("links are %+v", s.Links)
	}
}

func TestRiskHighFollowsTheAnalysis(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b")
	const settings = "alerts: {risk_high: 1%%}\nlinks: [{a: a, a_port: to-b, b: b, b_port: to-a, mtbf: %s, mttr: 1d}]"
	r.configure(fmt.Sprintf(settings, "10d"))
	r.start()
	if a := r.await("risk_high", fires(alert.RiskHigh)).Alerts[0]; a.Subject != "b" || !slices.Equal(a.Cause, []string{id("a", "b")}) {
		t.Errorf("the alert is %+v", a)
	}
	r.configure(fmt.Sprintf(settings, "10y"))
	r.hangUp()
	r.awaitWell(1)
}

func TestADamagedStoreIsAnnounced(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b")
	r.configure("")
	r.start()
	r.awaitWell(1)
	r.stop()
	if err := os.Truncate(r.path("state/reliad.db"), 5000); err != nil {
		t.Fatal(err)
	}
	r.start()
	if s := r.awaitWell(1); !troubled("store")(s) || strings.Count(r.log.String(), `"alert firing" kind=store_trouble`) != 1 {
		t.Errorf("problems are %+v", s.Problems)
	}
}

func TestTheLogIsSilentWhileNothingChanges(t *testing.T) {
	t.Parallel()
	r := newRig(t, ring...)
	r.timeout = "10s"
	r.configure("")
	r.start()
	observed := func(seconds float64) func(*snapshot.Status) bool {
		return func(s *snapshot.Status) bool { return s.Links[0].ObservedSeconds > seconds }
	}
	r.awaitWell(4)
	r.await("discovery to end", observed(1))
	before := r.log.String()
	r.await("more polls", observed(2.5))
	if after := r.log.String(); after != before {
		t.Errorf("logged %s", after[len(before):])
	}
}

func TestSystemdIsKeptInformed(t *testing.T) {
	r := newRig(t, "a-b")
	conn, err := net.ListenPacket("unixgram", r.path("notify"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	t.Setenv("NOTIFY_SOCKET", r.path("notify"))
	t.Setenv("WATCHDOG_USEC", "300000")
	t.Setenv("WATCHDOG_PID", "")
	var heard lines
	go func() {
		for buffer := make([]byte, 256); ; {
			n, _, err := conn.ReadFrom(buffer)
			if err != nil {
				return
			}
			fmt.Fprintf(&heard, "%s;", buffer[:n])
		}
	}()
	expect := func(text string, times int) {
		t.Helper()
		lab.Eventually(t, text, func() bool { return strings.Count(heard.String(), text) >= times })
	}
	r.notify = true
	r.configure("")
	r.start()
	expect("READY=1;", 1)
	expect("WATCHDOG=1;", 2)
	r.hangUp()
	expect("RELOADING=1\nMONOTONIC_USEC=", 1)
	expect("READY=1;", 2)
	r.stop()
	expect("STOPPING=1;", 1)
}
