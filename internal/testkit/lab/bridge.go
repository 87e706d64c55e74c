package lab

import (
	"fmt"
	"io"
	"net"
	"sync"
	"testing"
)

// A Bridge joins two brokers over a path that can be broken.
type Bridge struct {
	Near, Far *Broker

	mu     sync.Mutex
	broken bool
	open   []net.Conn
}

// Bridged starts two brokers, of which the near one bridges to the far one by the given topic lines.
func Bridged(tb testing.TB, topics ...string) *Bridge {
	tb.Helper()
	path, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	b := &Bridge{Far: Mosquitto(tb, "allow_anonymous true")}
	tb.Cleanup(func() {
		path.Close()
		b.Break()
	})
	go func() {
		for conn, err := path.Accept(); err == nil; conn, err = path.Accept() {
			b.carry(conn)
		}
	}()
	bridge := fmt.Sprintf("allow_anonymous true\nconnection far\naddress %s\nrestart_timeout 1", path.Addr())
	b.Near = Mosquitto(tb, append([]string{bridge}, topics...)...)
	return b
}

func (b *Bridge) carry(near net.Conn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.broken {
		near.Close()
		return
	}
	far, err := net.Dial("tcp", b.Far.Address())
	if err != nil {
		near.Close()
		return
	}
	b.open = append(b.open, near, far)
	pour := func(to, from net.Conn) {
		_, _ = io.Copy(to, from) // until either hangs up
		to.Close()
	}
	go pour(near, far)
	go pour(far, near)
}

// Break breaks the path. Both brokers go on, and keep what they retain.
func (b *Bridge) Break() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, conn := range b.open {
		conn.Close()
	}
	b.broken, b.open = true, nil
}

// Restore lets the near broker's next attempt through.
func (b *Bridge) Restore() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.broken = false
}
