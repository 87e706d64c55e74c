package snmp

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/testkit/sim"
)

const (
	testName   = ".1.3.6.1.2.1.1.5.0"
	testColumn = ".1.3.6.1.2.1.2.2.1.2"
	testRows   = 63
)

// serveAt starts an agent that has a name and one column.
func serveAt(tb testing.TB, address, name string) *sim.Agent {
	tb.Helper()
	var recording strings.Builder
	fmt.Fprintf(&recording, "%s|67|5\n%s|4|%s\n", SysUpTime, testName, name)
	for i := range testRows {
		fmt.Fprintf(&recording, "%s.%d|2|%d\n", testColumn, i+1, i+1)
	}
	agent, err := sim.ServeRecordingAt(netip.MustParseAddrPort(address), strings.NewReader(recording.String()))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(agent.Close)
	return agent
}

func targetAt(address string, timeout time.Duration) Target {
	addr := netip.MustParseAddrPort(address)
	return Target{Host: addr.Addr().String(), Port: addr.Port(), Version: gosnmp.Version2c, Community: "public", Timeout: timeout}
}

func sessionWith(tb testing.TB, target Target) *Session {
	s := NewSession(target)
	tb.Cleanup(s.Close)
	return s
}

// nameOf returns the agent's name, or the error.
func nameOf(t *testing.T, s *Session) string {
	values, err := s.Get(t.Context(), []string{testName})
	if err != nil {
		return err.Error()
	}
	return values[0].Octets()
}

func BenchmarkGet(b *testing.B) {
	s := sessionWith(b, targetAt(serveAt(b, "127.0.0.1:0", "a").Addr(), time.Minute))
	for b.Loop() {
		if _, err := s.Get(b.Context(), []string{testName}); err != nil {
			b.Fatal(err)
		}
	}
}
