package snmp

import (
	"cmp"
	"encoding/binary"
	"errors"
	"net"
	"syscall"
)

// control runs do on a socket's descriptor, unless the socket is closed.
func control(conn *net.UDPConn, do func(fd int)) {
	raw, err := conn.SyscallConn()
	if err == nil {
		_ = raw.Control(func(fd uintptr) { do(int(fd)) })
	}
}

// prepareForRequests asks for ICMP's errors, which otherwise reach only a connected socket.
// It also forbids broadcasts, which any device might answer.
func prepareForRequests(conn *net.UDPConn, ipv4 bool) {
	control(conn, func(fd int) {
		_ = syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_BROADCAST, 0)
		if ipv4 {
			_ = syscall.SetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_RECVERR, 1)
		} else {
			_ = syscall.SetsockoptInt(fd, syscall.IPPROTO_IPV6, syscall.IPV6_RECVERR, 1)
		}
	})
}

// awaitPacket returns the size of the next packet once it has come, so that no buffer is held meanwhile.
func awaitPacket(conn *net.UDPConn) (size int, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, err
	}
	var peekErr error
	err = raw.Read(func(fd uintptr) bool {
		size, _, peekErr = syscall.Recvfrom(int(fd), nil, syscall.MSG_PEEK|syscall.MSG_TRUNC)
		return !errors.Is(peekErr, syscall.EAGAIN)
	})
	return size, cmp.Or(err, peekErr)
}

// maxQueuedErrors bounds the work that a flood of ICMP can cause at a time.
const maxQueuedErrors = 256

// takeRefusal empties the socket's queue of errors, and returns one that ends the present
// request, or 0. It reports whether the queue held any error at all.
func (s *socket) takeRefusal() (refusal syscall.Errno, explained bool) {
	control(s.udp, func(fd int) {
		quoted := make([]byte, 512)
		oob := make([]byte, 128)
		for range maxQueuedErrors {
			n, oobn, _, _, err := syscall.Recvmsg(fd, quoted, oob, syscall.MSG_ERRQUEUE|syscall.MSG_DONTWAIT)
			if err != nil {
				return
			}
			explained = true
			errno := hardError(controlData(oob[:oobn]))
			if errno != 0 && s.mayBeOfRequest(quoted[:n]) {
				refusal = errno
			}
		}
	})
	return refusal, explained
}

// mayBeOfRequest judges what ICMP quotes of a packet, which may be nothing (RFC 792).
func (s *socket) mayBeOfRequest(quoted []byte) bool {
	h, readable := readHeader(quoted)
	_, asked := s.tryWith(h.id)
	return asked || !readable
}

// hardError returns the error in a sock_extended_err, or 0 if it may pass. Routers say that
// a host or network is unreachable while their routes settle, and the next try may well get
// through (RFC 1122, section 3.2.2.1).
func hardError(extended []byte) syscall.Errno {
	const (
		originICMP  = 2
		unreachable = 3
		// The codes that say "unknown", "isolated" or "prohibited" (RFC 1812, section 5.2.7.1).
		hardCodes = 1<<2 | 1<<6 | 1<<7 | 1<<8 | 1<<9 | 1<<10 | 1<<13 | 1<<14 | 1<<15
	)
	if len(extended) < 7 {
		return 0
	}
	errno := syscall.Errno(binary.NativeEndian.Uint32(extended))
	origin, kind, code := extended[4], extended[5], extended[6]
	prohibited := origin == originICMP && kind == unreachable && (uint32(hardCodes)>>code)&1 == 1
	if prohibited || errno == syscall.ECONNREFUSED || errno == syscall.EACCES {
		return errno
	}
	return 0
}

// controlData returns the data of a packet's only control message, in place.
func controlData(oob []byte) []byte { return oob[min(syscall.CmsgLen(0), len(oob)):] }

// askForDestinations has each packet come with the address that it was sent to. An IPv6
// socket gives that of an IPv4 packet too.
func askForDestinations(conn *net.UDPConn) {
	control(conn, func(fd int) {
		if syscall.SetsockoptInt(fd, syscall.IPPROTO_IPV6, syscall.IPV6_RECVPKTINFO, 1) != nil {
			_ = syscall.SetsockoptInt(fd, syscall.IPPROTO_IP, syscall.IP_PKTINFO, 1)
		}
	})
}

// asSource turns the control message that names a packet's destination into one that names
// its answer's source. It clears the interface, since the way back may be another.
func asSource(oob []byte) []byte {
	info := controlData(oob)
	switch {
	case len(info) >= syscall.SizeofInet6Pktinfo:
		if !net.IP(info[:net.IPv6len]).IsLinkLocalUnicast() {
			clear(info[net.IPv6len:])
		}
	case len(info) >= syscall.SizeofInet4Pktinfo:
		clear(info[:4])
	}
	return oob
}
