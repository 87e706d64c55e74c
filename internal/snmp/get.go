package snmp

import (
	"context"
	"errors"
	"fmt"

	"github.com/gosnmp/gosnmp"
)

// SysUpTime is the one variable that every agent has.
const SysUpTime = ".1.3.6.1.2.1.1.3.0"

// maxGetSize is the most variables in a request. Their answer fits an Ethernet
// frame, and they are enough for eight ports and the device's own.
const maxGetSize = 56

// Get returns a value for each OID, in as few requests as the agent allows.
func (s *Session) Get(ctx context.Context, oids []string) ([]Value, error) {
	if len(oids) == 0 {
		return nil, nil
	}
	s.follow(ctx)
	// An agent may drop a large request in silence. After a failure, a small one
	// tells that apart from an agent that is not there.
	doubted := !s.working && s.remote.IsValid() && len(oids) > 1
	if doubted {
		if err := s.ping(ctx); err != nil {
			return nil, err
		}
	}
	values := make([]Value, len(oids))
	pending := make([]int, 0, len(oids))
	for i, oid := range oids {
		if !s.lacks[oid] {
			pending = append(pending, i)
		}
	}
	z := s.gets.begin(oids[0], len(pending))
	for len(pending) > 0 {
		batch := pending[:min(z.size, len(pending))]
		first := oids[batch[0]]
		response, err := s.getBatch(ctx, oids, batch)
		silent := errors.Is(err, errTimeout)
		tooBig := err == nil && len(batch) > 1 && oversized(response, len(batch))
		switch {
		case (silent || tooBig) && z.failTest():
		case tooBig:
			z.lower(half(len(batch)))
		case silent && doubted && s.ping(ctx) == nil:
			if !z.silentAgain(first) {
				continue
			}
			if len(batch) == 1 {
				z.acquit()
				return nil, err
			}
			z.lower(half(len(batch)))
		case err != nil:
			return nil, err
		case response.Error == gosnmp.NoError:
			if err := store(values, oids, batch, response); err != nil {
				z.undo()
				return nil, err
			}
			z.answered(first)
			pending = pending[len(batch):]
		default:
			culprit, ok := blamed(response, len(batch))
			if !ok {
				z.undo()
				return nil, failure(response)
			}
			s.noteLack(oids[batch[culprit]], response)
			pending = append(pending[:culprit], pending[culprit+1:]...)
		}
	}
	z.succeed()
	return values, nil
}

func half(size int) int { return (size + 1) / 2 }

// GetLong returns one variable that may be a long string. One that the agent cannot
// send is missing.
func (s *Session) GetLong(ctx context.Context, oid string) (Value, error) {
	response, err := s.getBatch(ctx, []string{oid}, []int{0})
	if err != nil {
		return Value{}, err
	}
	if response.Error != gosnmp.NoError || len(response.Variables) == 0 || response.Variables[0].Name != oid {
		return Value{}, nil
	}
	return valueUpTo(response.Variables[0], maxLongOctets), nil
}

// Refresh makes Get ask again for the variables that the agent has lacked, and has its
// name looked up again.
func (s *Session) Refresh() {
	s.lacks = nil
	s.target.Resolver.doubt()
}

func (s *Session) ping(ctx context.Context) error {
	_, err := s.getBatch(ctx, []string{SysUpTime}, []int{0})
	return err
}

func (s *Session) getBatch(ctx context.Context, oids []string, batch []int) (*gosnmp.SnmpPacket, error) {
	names := make([]string, len(batch))
	for i, at := range batch {
		names[i] = oids[at]
	}
	return s.exchange(ctx, request{kind: gosnmp.GetRequest, oids: names})
}

// oversized reports whether a smaller request might fare better.
func oversized(response *gosnmp.SnmpPacket, asked int) bool {
	return response.Error == gosnmp.TooBig ||
		response.Error == gosnmp.NoError && len(response.Variables) < asked ||
		response.Error == gosnmp.GenErr && response.ErrorIndex == 0
}

// blamed returns the one variable for which the agent failed a whole request.
func blamed(response *gosnmp.SnmpPacket, asked int) (int, bool) {
	at := int(response.ErrorIndex) - 1
	return at, (response.Error == gosnmp.NoSuchName || response.Error == gosnmp.GenErr) && at >= 0 && at < asked
}

// noteLack remembers what a version 1 agent does not have, since each such
// variable costs a request.
func (s *Session) noteLack(oid string, response *gosnmp.SnmpPacket) {
	if response.Error != gosnmp.NoSuchName {
		return
	}
	if s.lacks == nil {
		s.lacks = map[string]bool{}
	}
	s.lacks[oid] = true
}

func store(values []Value, oids []string, batch []int, response *gosnmp.SnmpPacket) error {
	for i, at := range batch {
		if i >= len(response.Variables) || response.Variables[i].Name != oids[at] {
			return fmt.Errorf("%w: it is not about what was asked", ErrMalformed)
		}
		values[at] = valueOf(response.Variables[i])
	}
	return nil
}
