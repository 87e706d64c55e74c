package snmp

import (
	"net"
	"sync"
	"time"
)

// A socket is a connected UDP socket that follows its route.
//
// It is connected so that ICMP's errors reach it. But connecting also fixes its source
// address, as that of the port by which the route then leaves. Once that port is cut,
// requests go round the other way, and their answers are sent to an address that no
// route leads to.
type socket struct {
	// Conn is replaced by the goroutine that reads and writes, which holds mu to do so.
	net.Conn
	deadline time.Time

	mu     sync.Mutex
	closed bool
}

// Write sends a packet from the address that the route now calls for.
func (s *socket) Write(p []byte) (int, error) {
	s.followRoute()
	return s.Conn.Write(p)
}

// followRoute asks the kernel for the source address by connecting a second socket,
// which sends nothing and works on every system. If the address is the same, the old
// socket stays, so that a slow answer to an earlier try still finds its port.
func (s *socket) followRoute() {
	remote, ok := s.RemoteAddr().(*net.UDPAddr)
	if !ok {
		return
	}
	fresh, err := net.DialUDP("udp", nil, remote)
	if err != nil {
		return // if there is no route, the write says so
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || sameSource(s.Conn, fresh) {
		_ = fresh.Close()
		return
	}
	_ = s.Conn.Close()
	_ = fresh.SetDeadline(s.deadline)
	s.Conn = fresh
}

func sameSource(a, b net.Conn) bool {
	first, _ := a.LocalAddr().(*net.UDPAddr)
	second, _ := b.LocalAddr().(*net.UDPAddr)
	return first.AddrPort().Addr() == second.AddrPort().Addr()
}

// SetDeadline also holds for any socket that takes this one's place.
func (s *socket) SetDeadline(t time.Time) error {
	s.deadline = t
	return s.Conn.SetDeadline(t)
}

// Close may be called from any goroutine, and interrupts a read.
func (s *socket) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	return s.Conn.Close()
}
