package sim

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gosnmp/gosnmp"
)

const (
	defaultCommunity = "public"
	// maxBulk keeps a GETBULK answer within a datagram.
	maxBulk = 64
)

var loopback = netip.MustParseAddrPort("127.0.0.1:0")

// An Agent answers SNMP v1 and v2c on a loopback address.
type Agent struct {
	conn      *net.UDPConn
	community string
	done      chan struct{}
	requests  atomic.Int64
	silent    atomic.Bool

	// mu guards the fields below, and whatever view reads.
	mu *sync.Mutex
	// view returns the objects as they are now, or nil if no answer is due.
	view     func() mib
	recorded mib
	fault    Fault
}

// A Fault makes an agent misbehave. It may change the response, take its time,
// or return false to send nothing.
type Fault func(request, response *gosnmp.SnmpPacket) bool

// ServeRecording serves a .snmprec file to the community "public".
func ServeRecording(r io.Reader) (*Agent, error) { return ServeRecordingAt(loopback, r) }

// ServeRecordingAt is ServeRecording on a given loopback address.
func ServeRecordingAt(addr netip.AddrPort, r io.Reader) (*Agent, error) {
	m, err := readRecording(r)
	if err != nil {
		return nil, err
	}
	a := &Agent{community: defaultCommunity, mu: new(sync.Mutex), recorded: m}
	a.view = func() mib { return a.recorded }
	if err := a.listen(addr); err != nil {
		return nil, err
	}
	return a, nil
}

// Update adds .snmprec lines to a recording, replacing objects with their OIDs.
func (a *Agent) Update(lines string) error {
	m, err := readRecording(strings.NewReader(lines))
	a.mu.Lock()
	defer a.mu.Unlock()
	a.recorded = append(a.recorded, m...).sorted()
	return err
}

// Remove takes the objects at or under an OID out of a recording.
func (a *Agent) Remove(oid string) {
	root := parseOID(oid)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.recorded = slices.DeleteFunc(a.recorded, func(o object) bool {
		return len(o.oid) >= len(root) && slices.Equal(o.oid[:len(root)], root)
	})
}

// Addr returns the agent's host:port.
func (a *Agent) Addr() string { return a.conn.LocalAddr().String() }

// Requests counts the packets received, answered or not.
func (a *Agent) Requests() int { return int(a.requests.Load()) }

// Silence stops the agent answering, or lets it answer again.
func (a *Agent) Silence(silent bool) { a.silent.Store(silent) }

// Misbehave applies f to every answer from now on. Nil ends it.
func (a *Agent) Misbehave(f Fault) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.fault = f
}

// Close stops the agent and frees its port.
func (a *Agent) Close() {
	_ = a.conn.Close()
	<-a.done
}

func (a *Agent) listen(addr netip.AddrPort) (err error) {
	if a.conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(addr)); err != nil {
		return err
	}
	a.done = make(chan struct{})
	go a.serve()
	return nil
}

func (a *Agent) serve() {
	defer close(a.done)
	decoder := &gosnmp.GoSNMP{}
	buf := make([]byte, 4096)
	for {
		n, from, err := a.conn.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			continue
		}
		a.requests.Add(1)
		request, err := decoder.SnmpDecodePacket(buf[:n])
		if err != nil || request.Community != a.community || a.silent.Load() {
			continue
		}
		if response := a.answer(request); response != nil {
			a.send(response, from)
		}
	}
}

// send drops what cannot be sent, as UDP may.
func (a *Agent) send(p *gosnmp.SnmpPacket, to netip.AddrPort) {
	if out, err := p.MarshalMsg(); err == nil {
		_, _ = a.conn.WriteToUDPAddrPort(out, to)
	}
}

func (a *Agent) answer(request *gosnmp.SnmpPacket) (response *gosnmp.SnmpPacket) {
	a.mu.Lock()
	if m := a.view(); m != nil {
		response = m.respond(request)
	}
	fault := a.fault
	a.mu.Unlock()
	if response != nil && fault != nil && !fault(request, response) {
		return nil
	}
	return response
}

func (m mib) respond(request *gosnmp.SnmpPacket) *gosnmp.SnmpPacket {
	response := &gosnmp.SnmpPacket{
		Version: request.Version, Community: request.Community,
		PDUType: gosnmp.GetResponse, RequestID: request.RequestID,
	}
	v1 := request.Version == gosnmp.Version1
	lookup := m.next
	switch {
	case request.PDUType == gosnmp.GetRequest:
		lookup = m.get
	case request.PDUType == gosnmp.GetNextRequest:
	case request.PDUType == gosnmp.GetBulkRequest && !v1:
	default:
		return nil
	}
	for i, v := range request.Variables {
		found := lookup(v.Name)
		if v1 && found.Value == nil {
			response.Error, response.ErrorIndex, response.Variables = gosnmp.NoSuchName, uint8(i+1), request.Variables
			return response
		}
		response.Variables = append(response.Variables, found)
	}
	if request.PDUType == gosnmp.GetBulkRequest {
		width := max(len(request.Variables)-int(request.NonRepeaters), 0)
		more := width * (int(min(request.MaxRepetitions, maxBulk)) - 1)
		for range min(more, maxBulk) {
			response.Variables = append(response.Variables, m.next(response.Variables[len(response.Variables)-width].Name))
		}
	}
	return response
}
