package poller

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reliad/reliad/internal/snmp"
)

// A trapListener turns authentic traps into polls, and into nothing else.
type trapListener struct {
	senders atomic.Pointer[map[netip.Addr][]sender]
	engine  atomic.Pointer[snmp.Engine]

	mu      sync.Mutex
	address string
	conn    *net.UDPConn
	closed  bool
	readers sync.WaitGroup
}

// A sender is a device that may send traps from some address.
type sender struct {
	target *target
	// port is the agent's own.
	port        uint16
	credentials []snmp.Target
}

// listen moves to an address, or to none if it is empty. On an error it stays where it was.
func (l *trapListener) listen(address string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if address == l.address || l.closed {
		return nil
	}
	// The old socket goes first, since the new may need its port.
	old := l.address
	err := l.bind(address)
	if err != nil {
		return errors.Join(fmt.Errorf("listening for traps: %w", err), l.bind(old))
	}
	return nil
}

// bind closes the socket, and opens one at an address unless that is empty.
func (l *trapListener) bind(address string) error {
	if l.conn != nil {
		_ = l.conn.Close()
	}
	l.conn = nil
	l.address = ""
	if address == "" {
		return nil
	}
	conn, err := snmp.ListenForTraps(address)
	if err != nil {
		return err
	}
	l.conn = conn
	l.address = address
	l.readers.Go(func() { snmp.ServeTraps(conn, l.handle) })
	return nil
}

func (l *trapListener) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	_ = l.bind("")
	l.closed = true
	l.readers.Wait()
}

// expect sets whose traps count: each polled device's, from any of its addresses.
func (l *trapListener) expect(targets []*target, community string) {
	senders := map[netip.Addr][]sender{}
	for _, t := range targets {
		if t.agent.ID() == "" {
			continue
		}
		endpoint := t.endpoint()
		s := sender{t, endpoint.Port(), []snmp.Target{t.credentials}}
		if community != "" {
			s.credentials = append(s.credentials, snmp.Target{Community: community})
		}
		addresses := []netip.Addr{endpoint.Addr()}
		if t.inventory != nil {
			addresses = append(addresses, t.inventory.Addresses[1:]...)
		}
		for _, addr := range addresses {
			senders[addr] = append(senders[addr], s)
		}
	}
	l.senders.Store(&senders)
}

// handle asks for a poll of each device that a packet is an authentic trap of. It
// returns what to send back, if anything.
func (l *trapListener) handle(packet []byte, from netip.AddrPort) (reply []byte) {
	all := l.senders.Load()
	engine := l.engine.Load()
	if all == nil || engine == nil {
		return nil
	}
	// Several agents may share an address. The port tells them apart only if the
	// trap comes from an agent's own.
	senders := (*all)[from.Addr().Unmap().WithZone("")]
	at := slices.IndexFunc(senders, func(s sender) bool { return s.port == from.Port() })
	if at >= 0 {
		senders = senders[at : at+1]
	}
	for _, s := range senders {
		for _, credentials := range s.credentials {
			poll, answer := engine.ReadTrap(credentials, packet)
			if poll {
				signal(s.target.trapped)
			}
			if answer != nil {
				reply = answer
			}
		}
	}
	return reply
}
