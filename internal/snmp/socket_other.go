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

func askForDestinations(*net.UDPConn) {}

func asSource([]byte) []byte { return nil }
