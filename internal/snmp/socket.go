package snmp

import (
	"errors"
	"net"
	"net/netip"
	"syscall"

	"github.com/gosnmp/gosnmp"
)

// A socket sends to one agent, and reads only the answers to its present request.
//
// It is not connected, for two reasons. Some agents answer from whichever of their
// addresses is nearest. And connecting would fix the source address as that of the port
// by which the route then leaves: once that port is cut, no route leads back to it.
type socket struct {
	// Conn is udp, less the methods by which gosnmp would go round the witness.
	net.Conn
	udp    *net.UDPConn
	remote netip.AddrPort
	// asked has a header for each try of the present request.
	asked []header
}

func openSocket(remote netip.AddrPort) (*socket, error) {
	network := "udp6"
	if remote.Addr().Is4() {
		network = "udp4"
	}
	udp, err := net.ListenUDP(network, nil)
	if err != nil {
		return nil, err
	}
	prepareForRequests(udp, remote.Addr().Is4())
	return &socket{Conn: udp, udp: udp, remote: remote}, nil
}

// begin starts a request. Answers to earlier ones no longer count.
func (s *socket) begin() { s.asked = s.asked[:0] }

// Write sends a packet to the agent, from the address that the route now calls for.
func (s *socket) Write(p []byte) (int, error) {
	if h, ok := readHeader(p); ok {
		s.asked = append(s.asked, h)
	}
	n, err := s.udp.WriteToUDPAddrPort(p, s.remote)
	if isErrno(err) {
		// The error may be ICMP's late word on an earlier packet.
		_, _ = s.takeRefusal()
		return s.udp.WriteToUDPAddrPort(p, s.remote)
	}
	return n, err
}

// receive waits for an answer, a refusal or the deadline.
func (s *socket) receive() ([]byte, error) {
	for {
		packet, from, err := s.nextPacket()
		switch {
		case err == nil:
			if s.isAnswer(packet, from) {
				return packet, nil
			}
		case !isErrno(err):
			return nil, err
		default:
			refusal, explained := s.takeRefusal()
			if refusal != 0 {
				return nil, refusal
			}
			if !explained {
				return nil, err
			}
		}
	}
}

func (s *socket) nextPacket() ([]byte, netip.AddrPort, error) {
	size, err := awaitPacket(s.udp)
	if err != nil {
		return nil, netip.AddrPort{}, err
	}
	packet := make([]byte, size)
	n, from, err := s.udp.ReadFromUDPAddrPort(packet)
	return packet[:max(n, 0)], from, err
}

// isAnswer reports whether gosnmp may see a packet. It would take one with request-id 0,
// with no variables or with any report, and would spend a try on one that it cannot parse.
// So a packet must have the id of a try, which is random. One from another address must
// also repeat the community, or else pass version 3's own checks.
func (s *socket) isAnswer(packet []byte, from netip.AddrPort) bool {
	fromAgent := from.Port() == s.remote.Port() && from.Addr().WithZone("") == s.remote.Addr().WithZone("")
	h, ok := readHeader(packet)
	if !ok {
		return fromAgent // which is then said to be malformed
	}
	request, ok := s.tryWith(h.id)
	if !ok || fromAgent {
		return ok
	}
	isResponse := h.version == gosnmp.Version3 || h.kind == gosnmp.GetResponse
	return isResponse && h.version == request.version && h.community == request.community
}

func (s *socket) tryWith(id uint32) (header, bool) {
	for _, request := range s.asked {
		if request.id == id {
			return request, true
		}
	}
	return header{}, false
}

// isErrno tells the system's errors from a deadline and from a closed socket.
func isErrno(err error) bool {
	_, ok := errors.AsType[syscall.Errno](err)
	return ok
}
