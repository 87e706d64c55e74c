package snmp

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"
)

func listenAt(t *testing.T, address string) *net.UDPConn {
	t.Helper()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort(address)))
	if err != nil {
		t.Skip(err) // not every system has all of loopback
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// answerTo returns an answer that gives a name, after spoil has had its way.
func answerTo(request *gosnmp.SnmpPacket, name string, spoil func(*gosnmp.SnmpPacket)) []byte {
	p := &gosnmp.SnmpPacket{
		Version: request.Version, Community: request.Community, PDUType: gosnmp.GetResponse, RequestID: request.RequestID,
		Variables: []gosnmp.SnmpPDU{{Name: testName, Type: gosnmp.OctetString, Value: name}},
	}
	spoil(p)
	packet, _ := p.MarshalMsg()
	return packet
}

func TestOnlyTheAnswerIsTakenFromAnotherAddress(t *testing.T) {
	door, other := listenAt(t, "127.0.0.2:0"), listenAt(t, "127.0.0.3:0")
	go func() {
		buf := make([]byte, 1500)
		var last []byte
		for {
			n, from, err := door.ReadFromUDPAddrPort(buf)
			if err != nil {
				return
			}
			request, _ := new(gosnmp.GoSNMP).SnmpDecodePacket(buf[:n])
			for _, spoil := range []func(*gosnmp.SnmpPacket){
				func(p *gosnmp.SnmpPacket) { p.RequestID = 0 },
				func(p *gosnmp.SnmpPacket) { p.RequestID++ },
				func(p *gosnmp.SnmpPacket) { p.RequestID, p.Variables = 7, nil },
			} {
				_, _ = door.WriteToUDPAddrPort(answerTo(request, "stray", spoil), from)
				_, _ = other.WriteToUDPAddrPort(answerTo(request, "stray", spoil), from)
			}
			for _, stray := range [][]byte{
				{}, []byte("junk"), buf[:n], last,
				answerTo(request, "stray", func(p *gosnmp.SnmpPacket) { p.Community = "other" }),
				answerTo(request, "stray", func(p *gosnmp.SnmpPacket) { p.Version = gosnmp.Version1 }),
			} {
				_, _ = other.WriteToUDPAddrPort(stray, from)
			}
			last = answerTo(request, "stray", func(*gosnmp.SnmpPacket) {})
			_, _ = other.WriteToUDPAddrPort(answerTo(request, "router", func(*gosnmp.SnmpPacket) {}), from)
		}
	}()
	// The other address answers nothing, so each request must have gone to the first.
	s := sessionWith(t, targetAt(door.LocalAddr().String(), 20*time.Second))
	for range 3 {
		if name := nameOf(t, s); name != "router" || s.Remote().String() != door.LocalAddr().String() {
			t.Fatalf("read %s at %s", name, s.Remote())
		}
	}
}

func FuzzReadHeader(f *testing.F) {
	f.Add(answerTo(&gosnmp.SnmpPacket{Version: gosnmp.Version2c, Community: "public", RequestID: 1 << 30}, "a", func(*gosnmp.SnmpPacket) {}))
	f.Add([]byte("\x30\x84\xff\xff\xff\xff\x02\x84\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, packet []byte) {
		whole, _ := readHeader(packet)
		for n := range packet {
			if part, ok := readHeader(packet[:n]); ok && part != whole {
				t.Fatalf("the first %d bytes give %v, and all give %v", n, part, whole)
			}
		}
	})
}
