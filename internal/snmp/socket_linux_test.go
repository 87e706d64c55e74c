package snmp

import (
	"errors"
	"net"
	"net/netip"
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

// counters returns those of a for one protocol.
func (n *triangle) counters(protocol string) string {
	counters, err := n.Command("grep", protocol, "/proc/net/snmp").Output()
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
	before := n.counters("^Udp:")
	done := make(chan error, 1)
	go func() { done <- n.poll() }()
	lab.Eventually(t, "the first try", func() bool { return n.counters("^Udp:") != before })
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

func TestAClosedPortIsToldFromSilence(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", "[::1]:0"} {
		closed := listenAt(t, address)
		_ = closed.Close()
		target := targetAt(closed.LocalAddr().String(), time.Minute)
		target.Retries = 1
		if got := nameOf(t, sessionWith(t, target)); got != "no answer: nothing listens on that port" {
			t.Errorf("%s: %s", address, got)
		}
	}
}

func TestARouterThatHasNoRouteYetDoesNotEndTheRequest(t *testing.T) {
	t.Parallel()
	n := newTriangle(t, 19)
	n.IP("c", "route replace unreachable 198.18.0.2")
	n.moveRoute()
	before := n.counters("^Icmp:")
	done := make(chan error, 1)
	go func() { done <- n.poll() }()
	lab.Eventually(t, "the router's word", func() bool { return n.counters("^Icmp:") != before })
	n.IP("c", "route replace 198.18.0.2 via 198.19.3.2")
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestAReplyLeavesFromTheAddressThatWasAsked(t *testing.T) {
	t.Parallel()
	field := lab.NewField(t, lab.FieldOptions{}, "a-b")
	if output, err := field.Command("sh", "-c", "echo 0 >/proc/sys/net/ipv6/conf/lo/disable_ipv6").CombinedOutput(); err != nil {
		t.Skipf("no IPv6: %s", output)
	}
	field.IP("a", "address add 2001:db8::2/128 dev lo nodad")
	for _, tt := range []struct{ listen, from, to string }{
		{":162", "127.0.0.1", "127.0.0.2"},
		{"0.0.0.0:162", "127.0.0.1", "127.0.0.2"},
		{"127.0.0.2:162", "127.0.0.1", "127.0.0.2"},
		{":162", "::1", "2001:db8::2"},
	} {
		err := field.OnGateway(func() error {
			conn, err := ListenForTraps(tt.listen)
			if err != nil {
				return err
			}
			defer conn.Close()
			go ServeTraps(conn, func(packet []byte, _ netip.AddrPort) []byte { return packet })
			// A connected socket hears no other address.
			sender, err := net.DialUDP("udp", &net.UDPAddr{IP: net.ParseIP(tt.from)}, &net.UDPAddr{IP: net.ParseIP(tt.to), Port: 162})
			if err != nil {
				return err
			}
			defer sender.Close()
			_ = sender.SetDeadline(time.Now().Add(20 * time.Second))
			_, _ = sender.Write([]byte("inform"))
			_, err = sender.Read(make([]byte, 16))
			return err
		})
		if err != nil {
			t.Errorf("%+v: %v", tt, err)
		}
	}
}
