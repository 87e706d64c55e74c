// Package snmp gets and walks an agent's variables in bounded time and memory,
// whatever the agent does.
package snmp

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"github.com/gosnmp/gosnmp"
)

// A Target is an agent and how to speak to it.
type Target struct {
	Host      string
	Port      uint16
	Version   gosnmp.SnmpVersion
	Community string
	// User is for version 3. Each session works on its own copy.
	User    *gosnmp.UsmSecurityParameters
	Context string
	// Timeout covers a request and all its Retries.
	Timeout time.Duration
	Retries int
}

func (t *Target) flags() gosnmp.SnmpV3MsgFlags {
	switch {
	case t.User == nil:
		return gosnmp.NoAuthNoPriv
	case t.User.PrivacyProtocol > gosnmp.NoPriv:
		return gosnmp.AuthPriv | gosnmp.Reportable
	case t.User.AuthenticationProtocol > gosnmp.NoAuth:
		return gosnmp.AuthNoPriv | gosnmp.Reportable
	}
	return gosnmp.Reportable
}

// A Session is a conversation with one agent. It connects when first used, and
// again after Close. It is not safe for concurrent use.
type Session struct {
	target Target

	conn     *witness
	remote   netip.AddrPort
	user     gosnmp.SnmpV3SecurityParameters
	engineID string
	nextID   uint32
	// working says that the last request was answered.
	working bool

	// What the agent has been found to bear.
	getSize     int
	repetitions uint32
	lacks       map[string]bool
}

// NewSession returns a session that has sent nothing yet.
func NewSession(t Target) *Session {
	return &Session{target: t, nextID: rand.Uint32(), getSize: maxGetSize, repetitions: firstRepetitions}
}

// Remote returns the address that the target's host last resolved to.
func (s *Session) Remote() netip.AddrPort { return s.remote }

// Close frees the socket and forgets the agent's engine.
func (s *Session) Close() {
	if s.conn != nil {
		_ = s.conn.Close()
	}
	s.conn, s.user, s.engineID = nil, nil, ""
}

// clients holds idle gosnmp clients. Each has a 64 KiB buffer, so sessions
// borrow one for a request rather than own one.
var clients sync.Pool

// connect gives a client a socket, a buffer and fresh keys.
func (s *Session) connect(ctx context.Context, client *gosnmp.GoSNMP, host string) error {
	t := &s.target
	*client = gosnmp.GoSNMP{Target: host, Port: t.Port, Version: t.Version, Context: ctx, Timeout: t.Timeout}
	if t.User != nil {
		client.SecurityModel, client.MsgFlags, client.SecurityParameters = gosnmp.UserSecurityModel, t.flags(), t.User.Copy()
	}
	if err := client.Connect(); err != nil {
		if dns, ok := errors.AsType[*net.DNSError](err); ok {
			return fmt.Errorf("%w: cannot resolve %q: %s", ErrNoAnswer, host, dns.Err)
		}
		if errno, ok := errors.AsType[syscall.Errno](err); ok {
			err = errno // such as "network is unreachable", as a request on an open socket would say
		}
		return fmt.Errorf("%w: %w", ErrNoAnswer, err)
	}
	return nil
}

// borrow returns a client set up for this session.
func (s *Session) borrow(ctx context.Context) (*gosnmp.GoSNMP, error) {
	client, idle := clients.Get().(*gosnmp.GoSNMP)
	if !idle {
		client = new(gosnmp.GoSNMP)
	}
	if s.conn == nil {
		if err := s.connect(ctx, client, s.target.Host); err != nil {
			return nil, err
		}
		s.conn = &witness{Conn: &socket{Conn: client.Conn}}
		s.user = client.SecurityParameters
		s.remote, _ = netip.ParseAddrPort(client.Conn.RemoteAddr().String())
	} else if !idle {
		// Only Connect gives a client its buffer.
		if err := s.connect(ctx, client, s.remote.Addr().String()); err != nil {
			return nil, err
		}
		_ = client.Close()
	}
	t := &s.target
	client.Conn, client.Context = s.conn, context.Background()
	client.Version, client.Community, client.ContextName = t.Version, t.Community, t.Context
	client.SecurityModel, client.MsgFlags = gosnmp.UserSecurityModel, t.flags()
	client.SecurityParameters, client.ContextEngineID = s.user, s.engineID
	client.Timeout, client.Retries = t.Timeout/time.Duration(t.Retries+1), t.Retries
	client.SetRequestID(s.nextID)
	client.SetMsgID(s.nextID)
	// Version 3 may need three exchanges: engine, time, and the request itself.
	s.nextID += 3 * uint32(t.Retries+1)
	return client, nil
}

type request func(*gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error)

// exchange sends a request and returns the agent's response.
func (s *Session) exchange(ctx context.Context, send request) (*gosnmp.SnmpPacket, error) {
	established := s.working && s.target.User != nil
	response, err := s.attempt(ctx, send)
	if established && (errors.Is(err, ErrMalformed) || errors.Is(err, ErrRefused)) {
		// The agent may have come back as a new engine, which gosnmp never
		// rediscovers. The failure has closed the session, so this starts afresh.
		return s.attempt(ctx, send)
	}
	return response, err
}

func (s *Session) attempt(ctx context.Context, send request) (*gosnmp.SnmpPacket, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.working = false
	client, err := s.borrow(ctx)
	if err != nil {
		return nil, err
	}
	conn := s.conn
	conn.err, conn.report = nil, 0
	// Cancelling a context would not interrupt gosnmp's read.
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	response, err := send(client)
	s.engineID = client.ContextEngineID
	client.Conn, client.Context, client.SecurityParameters = nil, nil, nil
	clients.Put(client)

	if !stop() {
		s.Close()
		return nil, ctx.Err()
	}
	if err == nil && response.PDUType == gosnmp.GetResponse {
		s.working = true
		_ = conn.SetDeadline(time.Time{}) // or it would wake the process when it passes
		return response, nil
	}
	// A new socket resolves the name anew.
	s.Close()
	return nil, conn.explain(s.target.flags()&gosnmp.AuthPriv == gosnmp.AuthPriv)
}

// failure returns the error that a response's status stands for.
func failure(response *gosnmp.SnmpPacket) error {
	if response.Error == gosnmp.AuthorizationError || response.Error == gosnmp.NoAccess {
		return fmt.Errorf("%w: not authorized; check the security level, the context and the agent's view", ErrRefused)
	}
	return fmt.Errorf("%w: the agent says %v", ErrMalformed, response.Error)
}
