package snmp

import (
	"errors"
	"net"
	"net/netip"
)

// maxTrap is the largest trap read, in bytes.
const maxTrap = 8192

// ListenForTraps opens a socket for ServeTraps at a host:port.
func ListenForTraps(address string) (*net.UDPConn, error) {
	addr, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	conn, err := net.ListenUDP("udp", addr)
	if err != nil {
		return nil, err
	}
	askForDestinations(conn)
	return conn, nil
}

// ServeTraps gives each packet to handle until the socket is closed. A reply that is not nil
// leaves from the address that the packet was sent to (RFC 1122, section 4.1.3.5), or a
// firewall or a connected socket would drop it.
func ServeTraps(conn *net.UDPConn, handle func(packet []byte, from netip.AddrPort) (reply []byte)) {
	buf := make([]byte, maxTrap)
	oob := make([]byte, 64)
	for {
		n, oobn, _, from, err := conn.ReadMsgUDPAddrPort(buf, oob)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			continue
		}
		reply := handle(buf[:n], from)
		if reply == nil {
			continue
		}
		if _, _, err := conn.WriteMsgUDPAddrPort(reply, asSource(oob[:oobn]), from); err != nil {
			// A broadcast address cannot be a source. If this fails too, the sender tries again.
			_, _ = conn.WriteToUDPAddrPort(reply, from)
		}
	}
}
