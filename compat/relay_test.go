package compat

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// firstFixedPort is below the range from which systems hand out ports.
const firstFixedPort = 26161

// fixAddresses gives each device the same address in every run, since stored
// state knows a device by its address.
func (n *network) fixAddresses(t *testing.T) {
	for i, name := range slices.Sorted(maps.Keys(n.agents)) {
		n.addresses[name] = fmt.Sprintf("127.0.0.1:%d", firstFixedPort+i)
		relay(t, n.addresses[name], n.agents[name].Addr())
	}
}

// relay passes each request that arrives at one address on to another, and the answer back.
func relay(t *testing.T, from, to string) {
	var listener net.PacketConn
	// The same test in another checkout may have the port for some seconds.
	lab.Eventually(t, from+" to be free", func() bool {
		var err error
		listener, err = net.ListenPacket("udp", from)
		return err == nil
	})
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			request := make([]byte, 4096)
			size, client, err := listener.ReadFrom(request)
			if err != nil {
				return
			}
			go func() {
				if answer, err := exchange(to, request[:size]); err == nil {
					_, _ = listener.WriteTo(answer, client) // UDP may lose it
				}
			}()
		}
	}()
}

func exchange(address string, request []byte) ([]byte, error) {
	conn, err := net.Dial("udp", address)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(snmpTimeout)); err != nil {
		return nil, err
	}
	if _, err := conn.Write(request); err != nil {
		return nil, err
	}
	answer := make([]byte, 16<<10)
	size, err := conn.Read(answer)
	return answer[:size], err
}
