package snmp

import (
	"context"
	"math/rand/v2"

	"github.com/gosnmp/gosnmp"
)

// sendAsUser makes a request in version 3, through a gosnmp client.
func (s *Session) sendAsUser(ctx context.Context, conn *witness, r request) (*gosnmp.SnmpPacket, error) {
	client, err := s.borrow(ctx, conn)
	if err != nil {
		conn.err = err
		return nil, err
	}
	defer s.giveBack(client)
	switch r.kind {
	case gosnmp.GetRequest:
		return client.Get(r.oids)
	case gosnmp.GetNextRequest:
		return client.GetNext(r.oids)
	default:
		return client.GetBulk(r.oids, 0, r.repetitions)
	}
}

// clients holds idle gosnmp clients. Each has a 64 KiB buffer, so sessions
// borrow one for a request rather than own one. A sync.Pool would lose them to the daemon's frequent collections.
// There is room for the ten devices that are polled at a time, and for some discoveries.
var clients = make(chan *gosnmp.GoSNMP, 14)

// idleClient returns one from clients, or nil.
func idleClient() *gosnmp.GoSNMP {
	select {
	case client := <-clients:
		return client
	default:
		return nil
	}
}

// borrow returns a client set up for this session.
func (s *Session) borrow(ctx context.Context, conn *witness) (*gosnmp.GoSNMP, error) {
	client := idleClient()
	if client == nil || s.user == nil {
		client = new(gosnmp.GoSNMP)
		if err := s.prepare(ctx, client); err != nil {
			return nil, err
		}
	}
	if s.user == nil {
		s.user = client.SecurityParameters
	}
	t := &s.target
	client.Conn = conn
	client.Context = context.Background()
	client.ContextName = t.Context
	client.ContextEngineID = s.engineID
	client.MsgFlags = t.flags()
	client.SecurityParameters = s.user
	client.Timeout = t.tryTimeout()
	client.Retries = t.Retries
	// Anyone can send to the socket, so an id must not follow from the last. This source is ChaCha8.
	id := rand.Uint32()
	client.SetRequestID(id)
	client.SetMsgID(id)
	return client, nil
}

// prepare gives a client a buffer and fresh keys. Only Connect does that, and it sends nothing.
func (s *Session) prepare(ctx context.Context, client *gosnmp.GoSNMP) error {
	t := &s.target
	*client = gosnmp.GoSNMP{
		Target:             s.remote.Addr().String(),
		Port:               t.Port,
		Version:            gosnmp.Version3,
		Context:            ctx,
		Timeout:            t.Timeout,
		MaxOids:            max(maxGetSize, maxNextSize),
		SecurityModel:      gosnmp.UserSecurityModel,
		MsgFlags:           t.flags(),
		SecurityParameters: t.User.Copy(),
	}
	if err := client.Connect(); err != nil {
		return err
	}
	_ = client.Close()
	return nil
}

// giveBack keeps the engine that a client has found, and makes the client idle.
func (s *Session) giveBack(client *gosnmp.GoSNMP) {
	s.engineID = client.ContextEngineID
	client.Conn = nil
	client.SecurityParameters = nil
	select {
	case clients <- client:
	default:
	}
}
