// Package snmp gets and walks an agent's variables in bounded time and memory,
// whatever the agent does.
package snmp

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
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
	// Resolver, if it is set, stands for Host, and is shared by all the sessions with the agent.
	Resolver *Resolver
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

// tryTimeout is how long each try of a request waits.
func (t *Target) tryTimeout() time.Duration { return t.Timeout / time.Duration(t.Retries+1) }

// A Session is a conversation with one agent. It connects when first used, and
// again after Close. It is not safe for concurrent use.
type Session struct {
	target Target

	conn     *witness
	remote   netip.AddrPort
	user     gosnmp.SnmpV3SecurityParameters
	engineID string
	// working says that the last request was answered.
	working bool

	// What the agent has been found to bear.
	gets, nexts, bulks limit
	silences           nextSilences
	lacks              map[string]bool
}

// NewSession returns a session that has sent nothing yet.
func NewSession(t Target) *Session {
	if t.Resolver == nil {
		t.Resolver = NewResolver(t.Host)
	}
	return &Session{
		target: t,
		gets:   newLimit(maxGetSize, 2),
		nexts:  newLimit(maxNextSize, 2),
		bulks:  newLimit(maxRepetitions, bulkStep),
	}
}

// Remote returns the address that was last asked, whichever address the answer came from.
func (s *Session) Remote() netip.AddrPort { return s.remote }

// Close frees the socket and forgets the agent's engine.
func (s *Session) Close() {
	if s.conn != nil {
		_ = s.conn.Close()
	}
	s.conn, s.user, s.engineID = nil, nil, ""
}

// unreachable words the failure to open a socket as a request on an open one would.
func unreachable(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return fmt.Errorf("%w: %w", ErrNoAnswer, err)
}

// A request is a GET, a GETNEXT or a GETBULK. Only the last has repetitions.
type request struct {
	kind        gosnmp.PDUType
	oids        []string
	repetitions uint32
}

// attemptAfresh makes an attempt, and a second if version 3's state may be out of date.
func (s *Session) attemptAfresh(ctx context.Context, r request) (*gosnmp.SnmpPacket, error) {
	established := s.working && s.target.User != nil
	response, err := s.attempt(ctx, r)
	if established && (errors.Is(err, ErrMalformed) || errors.Is(err, ErrRefused)) {
		// The agent may have come back as a new engine, which gosnmp never
		// rediscovers. The failure has closed the session, so this starts afresh.
		return s.attempt(ctx, r)
	}
	return response, err
}

func (s *Session) attempt(ctx context.Context, r request) (*gosnmp.SnmpPacket, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.working = false
	if s.conn == nil {
		opened, err := openSocket(s.remote)
		if err != nil {
			return nil, unreachable(err)
		}
		s.conn = &witness{socket: opened}
	}
	conn := s.conn
	conn.err, conn.report = nil, 0
	conn.begin()
	// Cancelling a context would not interrupt a read.
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	response, err := s.send(ctx, conn, r)
	if !stop() {
		s.Close()
		return nil, ctx.Err()
	}
	if err == nil && response.PDUType == gosnmp.GetResponse {
		s.working = true
		_ = conn.SetDeadline(time.Time{}) // or it would wake the process when it passes
		return response, nil
	}
	s.Close()
	return nil, conn.explain(s.target.flags()&gosnmp.AuthPriv == gosnmp.AuthPriv)
}

func (s *Session) send(ctx context.Context, conn *witness, r request) (*gosnmp.SnmpPacket, error) {
	if s.target.User != nil {
		return s.sendAsUser(ctx, conn, r)
	}
	return s.sendWithCommunity(conn, r)
}

// failure returns the error that a response's status stands for.
func failure(response *gosnmp.SnmpPacket) error {
	if response.Error == gosnmp.AuthorizationError || response.Error == gosnmp.NoAccess {
		return fmt.Errorf("%w: not authorized; check the security level, the context and the agent's view", ErrRefused)
	}
	return fmt.Errorf("%w: the agent says %v", ErrMalformed, response.Error)
}
