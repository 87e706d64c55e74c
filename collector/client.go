package collector

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/reliad/reliad/internal/snmp"
)

// The errors of Discover and Poll wrap one of these, or else the context's.
var (
	// ErrNoAnswer is also what a wrong community looks like.
	ErrNoAnswer = snmp.ErrNoAnswer
	// ErrRefused says that an agent is there but does not take the credentials.
	ErrRefused = snmp.ErrRefused
	// ErrMalformed says that the answer made no sense.
	ErrMalformed = snmp.ErrMalformed
)

const defaultPort = 161

// A Client speaks to one device. It is safe for concurrent use, and a slow
// Discover does not hold up Poll.
type Client struct {
	target snmp.Target
	// latest is how Discover hands its findings to Poll.
	latest atomic.Pointer[discovery]

	discovering sync.Mutex
	walks       *snmp.Session

	polling sync.Mutex
	polls   pollState
}

// NewClient returns a client for an address: a host name or an IPv4 or IPv6
// address, with or without a port. It sends nothing until it is used.
//
// Each of a name's addresses is tried, and the one that answers is kept. The name is looked
// up again in the background, and its last addresses serve while it does not resolve.
func NewClient(address string, settings Settings) (*Client, error) {
	target, err := settings.target()
	if err != nil {
		return nil, err
	}
	if target.Host, target.Port, err = SplitAddress(address); err != nil {
		return nil, err
	}
	target.Resolver = snmp.NewResolver(target.Host)
	return &Client{target: target, walks: snmp.NewSession(target), polls: pollState{session: snmp.NewSession(target)}}, nil
}

// Target is for reliad's own readers of other tables. Their sessions then share the
// client's lookups, and ask at the same address.
func (c *Client) Target() snmp.Target { return c.target }

// Close frees the client's socket, once any Poll has ended.
func (c *Client) Close() {
	c.polling.Lock()
	defer c.polling.Unlock()
	c.polls.session.Close()
}

// SplitAddress parts an agent's address into its host and port, 161 by default.
func SplitAddress(address string) (host string, port uint16, err error) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		host, digits = strings.TrimSuffix(strings.TrimPrefix(address, "["), "]"), strconv.Itoa(defaultPort)
	}
	_, notIP := netip.ParseAddr(host)
	if host == "" || notIP != nil && strings.ContainsAny(host, ":/ []") {
		return "", 0, fmt.Errorf("%q is not an address: write host or host:port", address)
	}
	n, err := strconv.ParseUint(digits, 10, 16)
	if err != nil || n == 0 {
		return "", 0, fmt.Errorf("the port in %q is not a number from 1 to 65535", address)
	}
	return host, uint16(n), nil
}

// engine receives the informs that ReadTrap is given, for as long as the process lasts.
var engine = sync.OnceValue(snmp.NewEngine)

// ReadTrap checks a packet from a device against s. It reports whether the
// packet is an authentic trap or inform that calls for a poll, and returns what
// to send back, if anything. It says nothing of a port's state: only a poll does.
func (s Settings) ReadTrap(packet []byte) (poll bool, reply []byte) {
	target, err := s.target()
	if err != nil {
		return false, nil
	}
	return engine().ReadTrap(target, packet)
}
