//go:build !linux

package snmp

import (
	"net"
	"syscall"
)

// Only Linux gives ICMP's errors to a socket that is not connected. Elsewhere a refusal
// looks like silence, and an inform is acknowledged from the address that the route calls for.

func prepareForRequests(*net.UDPConn, bool) {}

func (*socket) takeRefusal() (refusal syscall.Errno, explained bool) { return 0, false }

// awaitPacket returns room for any packet, since only Linux tells the size of one that is unread.
func awaitPacket(*net.UDPConn) (size int, err error) { return 1 << 16, nil }

func askForDestinations(*net.UDPConn) {}

func asSource([]byte) []byte { return nil }
