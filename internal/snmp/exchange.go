package snmp

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/gosnmp/gosnmp"
)

// exchange sends a request and returns the agent's response. It stays at an address that
// is answering, so that one walk is not of two devices. Otherwise it tries each in turn.
func (s *Session) exchange(ctx context.Context, r request) (*gosnmp.SnmpPacket, error) {
	resolver := s.target.Resolver
	began := time.Now()
	var tried []netip.Addr
	var failure error
	if s.working && s.conn != nil {
		response, err := s.exchangeAt(ctx, s.remote.Addr(), r)
		// Silence may be loss or the request's size. The next request will show.
		if err == nil || errors.Is(err, errTimeout) || ctx.Err() != nil {
			return response, err
		}
		tried = append(tried, s.remote.Addr())
		failure = err
	}
	for len(tried) < maxAddresses {
		// A lookup may have ended during the last try.
		addresses, err := resolver.candidates(ctx)
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(addresses, func(addr netip.Addr) bool { return !slices.Contains(tried, addr) })
		if at < 0 || (failure != nil && resolver.outOfPatience(began)) {
			break
		}
		response, err := s.exchangeAt(ctx, addresses[at], r)
		if err == nil || ctx.Err() != nil {
			return response, err
		}
		tried = append(tried, addresses[at])
		if saysMore(err, failure) {
			failure = err
		}
	}
	return nil, failure
}

// saysMore reports whether one address's error is of more use than another's. An agent's
// own word comes first. Then comes silence, which is how a wrong community looks.
func saysMore(err, than error) bool {
	if than == nil {
		return true
	}
	if !errors.Is(err, ErrNoAnswer) {
		return errors.Is(than, ErrNoAnswer)
	}
	return errors.Is(err, errTimeout) && errors.Is(than, ErrNoAnswer)
}

// follow leaves an address that the name or the other sessions have left.
func (s *Session) follow(ctx context.Context) {
	if s.conn == nil {
		return
	}
	addresses, err := s.target.Resolver.candidates(ctx)
	if err == nil && addresses[0] != s.remote.Addr() {
		s.Close()
	}
}

// exchangeAt asks at one address, and tells the resolver how that went.
func (s *Session) exchangeAt(ctx context.Context, addr netip.Addr, r request) (*gosnmp.SnmpPacket, error) {
	resolver := s.target.Resolver
	opening := s.conn == nil
	s.remote = netip.AddrPortFrom(addr, s.target.Port)
	response, err := s.attemptAfresh(ctx, r)
	switch {
	case err != nil && ctx.Err() == nil:
		resolver.failed(addr)
		err = resolver.annotate(err, addr)
	case err == nil && opening:
		resolver.answered(addr)
	}
	return response, err
}
