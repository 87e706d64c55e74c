package lab

import (
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A Broker is a Mosquitto with two doors: a port on loopback for the code under
// test, and a unix socket, open to all topics, for the test's own clients.
type Broker struct {
	Port int

	tb      testing.TB
	dir     string
	command func(name string, args ...string) *exec.Cmd
	process *Process
}

// Mosquitto starts a broker. The lines of conf apply to its port; those that
// guard it must include allow_anonymous.
func Mosquitto(tb testing.TB, conf ...string) *Broker {
	tb.Helper()
	return startBroker(tb, Command, conf)
}

func startBroker(tb testing.TB, command func(string, ...string) *exec.Cmd, conf []string) *Broker {
	tb.Helper()
	b := &Broker{Port: freePort(tb), tb: tb, dir: Dir(tb), command: command}
	// Only a guarded port gets settings of its own: with them, Mosquitto 2.0
	// queues nothing for a session that it has restored from disk.
	guarded := strings.Contains(strings.Join(conf, "\n"), "allow_anonymous")
	WriteFile(tb, b.dir, "mosquitto.conf", fmt.Sprintf(`per_listener_settings %t
user root
log_dest stderr
set_tcp_nodelay true
max_queued_messages 100000
persistence_location %s/
listener 0 %s
allow_anonymous true
listener %d 127.0.0.1
%s
`, guarded, b.dir, b.socket(), b.Port, strings.Join(conf, "\n")))
	b.Start()
	return b
}

func freePort(tb testing.TB) int {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	defer listener.Close()
	return int(netip.MustParseAddrPort(listener.Addr().String()).Port())
}

func (b *Broker) socket() string { return filepath.Join(b.dir, "mosquitto.sock") }

// Address returns the port as host:port.
func (b *Broker) Address() string { return fmt.Sprintf("127.0.0.1:%d", b.Port) }

// URL returns the port as a configuration names it, if it is without TLS.
func (b *Broker) URL() string { return "tcp://" + b.Address() }

// Start starts a stopped broker again. It remembers retained messages and
// subscribers only if conf had "persistence true".
func (b *Broker) Start() {
	b.tb.Helper()
	b.process = Start(b.tb, b.command(Need(b.tb, "mosquitto"), "-c", filepath.Join(b.dir, "mosquitto.conf")))
	b.process.AwaitOutput(" running")
}

// Stop stops the broker cleanly.
func (b *Broker) Stop() {
	b.tb.Helper()
	// Mosquitto misses a signal that comes just as it starts.
	Eventually(b.tb, "Mosquitto to stop", func() bool {
		b.process.Signal(syscall.SIGTERM)
		return b.process.Ended()
	})
}

// Subscribe is [Subscribe] through the broker's unix socket.
func (b *Broker) Subscribe(filter string) *Subscriber {
	b.tb.Helper()
	return Subscribe(b.tb, "unix://"+b.socket(), filter)
}
