package snmp

import (
	"errors"
	"syscall"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// A triangle is a session from a to b. Its route leads over their own cable, until the
// test moves it round by c.
type triangle struct {
	*lab.Field
	t       *testing.T
	session *Session
}

func newTriangle(t *testing.T, retries int) *triangle {
	field := lab.NewField(t, lab.FieldOptions{}, "a-b", "a-c", "c-b")
	field.IP("a", "route add 198.18.0.2 via 198.19.1.2")
	field.IP("c", "route add 198.18.0.2 via 198.19.3.2")
	field.IP("b", "route add 198.19.2.0/30 via 198.19.3.1")
	target := Target{Host: field.Address("b"), Port: 161, Version: gosnmp.Version2c, Community: "public", Timeout: 20 * time.Second, Retries: retries}
	n := &triangle{field, t, NewSession(target)}
	lab.Eventually(t, "b's agent", func() bool { return n.poll() == nil })
	t.Cleanup(n.session.Close)
	return n
}

func (n *triangle) poll() error {
	return n.OnGateway(func() error { return n.session.ping(n.t.Context()) })
}

func (n *triangle) moveRoute() { n.IP("a", "route replace 198.18.0.2 via 198.19.2.2") }

// udpCounters returns a's, which move when it sends.
func (n *triangle) udpCounters() string {
	counters, err := n.Command("grep", "^Udp:", "/proc/net/snmp").Output()
	if err != nil {
		n.t.Fatal(err)
	}
	return string(counters)
}

func TestFirstPollAfterTheRouteMovesIsAnswered(t *testing.T) {
	t.Parallel()
	n := newTriangle(t, 0)
	n.Cut("a-b")
	n.moveRoute()
	if err := n.poll(); err != nil {
		t.Error(err)
	}
}

func TestRetryFollowsARouteThatMovesDuringTheRequest(t *testing.T) {
	t.Parallel()
	n := newTriangle(t, 19)
	// A port with no carrier would have its packets refused after 3 s of ARP. With the
	// far address fixed, they are lost in silence.
	n.Cut("a-b")
	n.IP("a", "neighbour replace 198.19.1.2 dev to-b lladdr 02:00:00:00:00:01")
	before := n.udpCounters()
	done := make(chan error, 1)
	go func() { done <- n.poll() }()
	lab.Eventually(t, "the first try", func() bool { return n.udpCounters() != before })
	n.moveRoute()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestNetworkErrorsStayClearAfterTheRouteMoves(t *testing.T) {
	t.Parallel()
	n := newTriangle(t, 0)
	n.IP("c", "route replace prohibit 198.18.0.2")
	n.moveRoute()
	if err := n.poll(); !errors.Is(err, syscall.EHOSTUNREACH) {
		t.Errorf("behind a router that refuses: %v", err)
	}

	n.IP("a", "route replace 198.18.0.2 via 198.19.1.2")
	if err := n.poll(); err != nil {
		t.Fatal(err)
	}
	n.IP("a", "route del 198.18.0.2")
	for _, socket := range []string{"the old socket", "a new one"} {
		if err := n.poll(); !errors.Is(err, ErrNoAnswer) || err.Error() != "no answer: network is unreachable" {
			t.Errorf("with no route, on %s: %v", socket, err)
		}
	}
}
