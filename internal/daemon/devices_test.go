package daemon_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func TestALinkIsFollowedThroughFlapsRebootsAndMaintenance(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b", "b-c", "c-a")
	r.configure("")
	r.start()
	r.awaitWell(3)
	ab := id("a", "b")

	// Neither end is heard from while the link is down.
	r.Device("a").Silence(true)
	r.Device("b").Silence(true)
	r.Cut("a", "b")
	r.Mend("a", "b")
	r.Device("a").Silence(false)
	r.Device("b").Silence(false)
	r.await("the flap", func(s *snapshot.Status) bool { return link(s, ab).Failures > 0 })

	r.Device("c").Reboot()
	r.Shut("c", "a")
	r.await("maintenance", func(s *snapshot.Status) bool {
		l := link(s, id("a", "c"))
		return l.State == model.LinkMaintenance && l.ShutPort == "c:to-a"
	})
	r.Unshut("c", "a")
	for _, l := range r.awaitWell(3).Links {
		if want := map[string]int64{ab: 1}[l.ID]; l.Failures != want {
			t.Errorf("%s has %d failures, want %d", l.ID, l.Failures, want)
		}
	}
}

func TestADeclaredLinkOnPortsThatDoNotExistIsReported(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b")
	r.configure("links: [{a: a, a_port: wg0, b: b, b_port: wg0}]")
	r.start()
	if got := r.await("the slip", troubled("links")).Problems[0].Message; !strings.Contains(got, `has no port "wg0"`) {
		t.Errorf("the problem is %q", got)
	}
	r.Plug(sim.Cable{A: "a", APort: "wg0", B: "b", BPort: "wg0"})
	if got := r.awaitWell(2).Problems; len(got) > 0 {
		t.Errorf("with the ports there, the problems are %v", got)
	}
}

func TestAHostileNameStaysText(t *testing.T) {
	t.Parallel()
	r, broker := newRig(t, "a-<b>/#+\x1b[2J\nlevel=ERROR"), lab.Mosquitto(t)
	subscriber := broker.Subscribe("reliad/test/sites/+")
	r.configure(brokerSetting(broker))
	r.start()
	r.awaitWell(1)
	subscriber.Await(func(m lab.Message) bool {
		return strings.HasSuffix(m.Topic, `/sites/<b>%2F%23%2B\x1b[2J\x0alevel=ERROR`)
	})
	if log := r.log.String(); strings.Contains(log, "\x1b") || strings.Contains(log, "\nlevel") || !strings.Contains(log, "<b>") {
		t.Errorf("logged %q", log)
	}
}

// BenchmarkTrapLatency times a cut's way to a subscriber of a real Mosquitto when
// polls are a minute apart, so that only a trap can tell. worst/allowed is the
// longest time over one second.
func BenchmarkTrapLatency(b *testing.B) {
	const routers = 50
	var pairs []string
	for i := range routers {
		pairs = append(pairs, fmt.Sprintf("r%d-r%d", i, (i+1)%routers))
	}
	r, broker, traps := newRig(b, pairs...), lab.Mosquitto(b), lab.FreeUDP(b)
	subscriber := broker.Subscribe(alertsTopic)
	r.interval = "60s"
	r.configure(fmt.Sprintf("%s\ntraps: {listen: %q}", brokerSetting(broker), traps))
	r.start()
	r.awaitWell(routers)
	if err := r.SendTraps(traps); err != nil {
		b.Fatal(err)
	}

	var times []time.Duration
	for i := 0; b.Loop(); i++ {
		// An alert lasts two polls, and until then its link cannot fire another.
		if i > 0 && i%routers == 0 {
			r.stop()
			if err := os.RemoveAll(r.path("state")); err != nil {
				b.Fatal(err)
			}
			r.start()
			r.awaitWell(routers)
		}
		near, far := fmt.Sprint("r", 7*i%routers), fmt.Sprint("r", (7*i+1)%routers)
		began := time.Now()
		r.Cut(near, far)
		a := awaitAlert(b, subscriber, alert.LinkDown)
		times = append(times, time.Since(began))
		r.Mend(near, far)
		r.await("the repair", func(s *snapshot.Status) bool { return link(s, a.Subject).State == model.LinkUp })
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op") // which would include the mending
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)-1].Seconds(), "worst/allowed")
}

func TestAnAddressThatNeverAnsweredIsNotASiteCutOff(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b", "a-c")
	r.Unplug("a", "c")
	r.timeout = "200ms"
	r.configure("")
	r.start()
	s := r.await("the silence", func(s *snapshot.Status) bool {
		return fires(alert.DeviceSilent)(s) && len(s.Links) == 1 && !s.Analyzing
	})
	if s.Now.Disconnection > 0.01 || len(s.Now.Sites) != 2 || len(s.Sites) != 3 || s.Sites[0].State != model.SiteUnknown {
		t.Errorf("sites are %+v, and the report %+v", s.Sites, s.Now)
	}
	r.Plug(sim.Cable{A: "a", APort: "to-c", B: "c", BPort: "to-a"})
	r.await("the site to count", func(s *snapshot.Status) bool {
		return len(s.Links) == 2 && len(s.Now.Sites) == 3 && s.Now.Disconnection < 0.01
	})
}
