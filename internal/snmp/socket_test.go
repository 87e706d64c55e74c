package snmp

import (
	"net"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// BenchmarkFollowRoute is what following the route adds to each request.
func BenchmarkFollowRoute(b *testing.B) {
	conn, err := net.Dial("udp", lab.FreeUDP(b))
	if err != nil {
		b.Fatal(err)
	}
	s := &socket{Conn: conn}
	defer s.Close()
	for b.Loop() {
		s.followRoute()
	}
}
