package mqtt

import (
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/lab"
)

func awaitRetained(t *testing.T, broker *lab.Broker, want ...string) (held map[string]string) {
	t.Helper()
	slices.Sort(want)
	lab.Eventually(t, "the broker to retain just "+strings.Join(want, " "), func() bool {
		held = retainedNow(broker)
		return slices.Equal(slices.Sorted(maps.Keys(held)), want)
	})
	return held
}

// awaitAlerts checks that alerts 1 to last all arrive, and none before its predecessor.
func awaitAlerts(t *testing.T, s *lab.Subscriber, last uint64) {
	t.Helper()
	var highest uint64
	s.Await(func(m lab.Message) bool {
		seq := lab.Decode[model.Alert](t, m).Seq
		if seq > highest+1 || m.Retained {
			t.Fatalf("after alert %d came %+v", highest, m)
		}
		highest = max(highest, seq)
		return highest == last
	})
}

func TestRetainedTopicsFollowTheNetwork(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	s := broker.Subscribe("reliad/#")
	s.Retain(base+"links/left-by-an-earlier-run", "{}")
	s.Retain(base+"sites/hill", "outdated")
	s.Retain("reliad/south/links/not-ours", "{}")

	p := start(t, at(broker.URL()), newQueue())
	p.Publish(network("a:Gi0/1--b:#+%", "c\x00\u0085\uffff\xff é"))
	always := []string{"status", "summary", "narrow-places", "sites/hill", "reliad/south/links/not-ours"}
	held := awaitRetained(t, broker, append(always, "links/a:Gi0%2F1--b:%23%2B%25", "links/c%00%C2%85%EF%BF%BF%FF é")...)
	if held["status"] != "online" || !strings.Contains(held["sites/hill"], `"cut_off":0.001`) {
		t.Errorf("got %q", held)
	}

	p.Publish(network("d"))
	p.stop()
	if held = awaitRetained(t, broker, append(always, "links/d")...); held["status"] != "offline" {
		t.Errorf("the status is %q after a clean stop", held["status"])
	}
}

func TestCatchesUpWithABrokerThatComesLateAndForgets(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	broker.Stop()
	p := start(t, at(broker.URL()), newQueue())
	p.Publish(network("a"))
	lab.Eventually(t, "a complaint", func() bool { return strings.Contains(p.logged(), "connection refused") })
	for range 2 {
		lab.Eventually(t, "the broker to be missed", func() bool { return !p.Connected() })
		broker.Start()
		awaitRetained(t, broker, "status", "summary", "narrow-places", "sites/hill", "links/a")
		if !p.Connected() {
			t.Error("connected, but does not say so")
		}
		broker.Stop()
	}
}

func TestStateDoesNotWaitForASlowAnalysis(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	s := broker.Subscribe(base + "summary")
	p := start(t, at(broker.URL()), newQueue())
	for _, analyzing := range []bool{true, false} {
		state := network("a")
		state.View.Links[0].Verdict = observe.Down
		if analyzing {
			state.View.Version++
		}
		p.Publish(state)
		if got := lab.Decode[summary](t, s.AwaitTopic(base+"summary")); got.LinksDown != 1 || got.Analyzing != analyzing {
			t.Errorf("got %+v", got)
		}
	}
}

func TestAlertsOutlastRestartsOfEitherSide(t *testing.T) {
	t.Parallel()
	broker, outbox := lab.Mosquitto(t, "persistence true"), newQueue()
	s := broker.Subscribe(base + "alerts")
	p := start(t, at(broker.URL()), outbox)
	outbox.add(5)
	lab.Eventually(t, "the first alerts to leave", outbox.empty)

	broker.Stop()
	outbox.add(100)
	p.stop()
	p = start(t, at(broker.URL()), outbox)
	outbox.add(100)
	broker.Start()
	lab.Eventually(t, "the backlog to leave", outbox.empty)

	outbox.add(1) // raised just before a stop
	p.stop()
	awaitAlerts(t, s, 206)
}

// faultyPath leads to the broker, and drops each connection after as many bytes
// as budget gives for that direction.
func faultyPath(t *testing.T, broker *lab.Broker, budget func() (up, down int64)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	relay := func(to, from net.Conn, bytes int64) {
		_, _ = io.CopyN(to, from, bytes)
		to.Close()
		from.Close()
	}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", broker.Address()); err == nil {
				up, down := budget()
				go relay(far, near, up)
				go relay(near, far, down)
			}
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func TestAlertsKeepTheirOrderOverAPathThatBreaks(t *testing.T) {
	t.Parallel()
	const alerts, breaks = 400, 4
	broker, outbox := lab.Mosquitto(t), newQueue()
	s, states := broker.Subscribe(base+"alerts"), broker.Subscribe(base+"status")
	random := rand.New(rand.NewPCG(1, 2))
	var connections atomic.Int32
	path := faultyPath(t, broker, func() (up, down int64) {
		switch n := connections.Add(1); {
		case n > breaks:
			return 1 << 30, 1 << 30
		case n%2 == 0: // the broker has alerts whose acknowledgements are lost
			return 1 << 30, 50 + random.Int64N(200)
		}
		return 1000 + random.Int64N(10_000), 1 << 30
	})
	outbox.add(alerts)
	start(t, at(path), outbox)

	awaitAlerts(t, s, alerts)
	if got := len(s.Messages()); connections.Load() != breaks+1 || got > alerts+breaks*window {
		t.Errorf("%d connections carried %d messages", connections.Load(), got)
	}
	awaitStatus(states, "offline") // the will
	awaitStatus(states, "online")
}

func TestStopsAlthoughTheBrokerHangs(t *testing.T) {
	t.Parallel()
	for name, reply := range map[string]string{"before accepting": "", "after accepting": "\x20\x02\x00\x00"} {
		t.Run(name, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			check(t, err)
			defer listener.Close()
			outbox := newQueue()
			outbox.add(1)
			p := start(t, at("tcp://"+listener.Addr().String()), outbox)
			conn, err := listener.Accept()
			check(t, err)
			defer conn.Close()
			_, err = io.WriteString(conn, reply)
			check(t, err)
			lab.Eventually(t, "the connection", func() bool { return p.Connected() == (reply != "") })

			p.stop()
			if _, err := io.Copy(io.Discard, conn); err != nil || outbox.empty() {
				t.Errorf("hanging up gave %v; the unacknowledged alert is gone: %v", err, outbox.empty())
			}
		})
	}
}
