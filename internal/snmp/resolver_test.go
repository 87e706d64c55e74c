package snmp

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// A zone is a name server for one name, and an agent called "one" at 127.0.0.1.
type zone struct {
	one     *sim.Agent
	target  Target
	records atomic.Pointer[string]
	lookups atomic.Int64
	// release ends the lookups that hang.
	release chan struct{}
}

func newZone(t *testing.T, records string, options ResolverOptions) *zone {
	t.Parallel()
	z := &zone{one: serveAt(t, "127.0.0.1:0", "one"), release: make(chan struct{})}
	z.set(records)
	z.target = targetAt(z.one.Addr(), time.Second)
	z.target.Resolver = NewResolver("router.test")
	options.Lookup = func(context.Context, string) ([]netip.Addr, error) {
		z.lookups.Add(1)
		if *z.records.Load() == "hang" {
			select {
			case <-z.release:
			case <-t.Context().Done():
			}
		}
		var found []netip.Addr
		for word := range strings.FieldsSeq(*z.records.Load()) {
			addr, err := netip.ParseAddr(word)
			if err != nil {
				return nil, &net.DNSError{IsNotFound: word == "unknown"}
			}
			found = append(found, addr)
		}
		return found, nil
	}
	z.target.Resolver.Configure(options)
	return z
}

func (z *zone) set(records string) { z.records.Store(&records) }

func (z *zone) serve(t *testing.T, host, name string) *sim.Agent {
	return serveAt(t, net.JoinHostPort(host, strconv.Itoa(int(z.target.Port))), name)
}

func TestSessionsShareALookupAndTheAddressThatAnswers(t *testing.T) {
	z := newZone(t, "127.0.0.2 127.0.0.3 127.0.0.1", ResolverOptions{})
	mute := z.serve(t, "127.0.0.3", "mute")
	mute.Silence(true)
	if name := nameOf(t, sessionWith(t, z.target)); name != "one" {
		t.Fatal(name)
	}
	lookups := z.lookups.Load()
	for range 3 {
		if name := nameOf(t, sessionWith(t, z.target)); name != "one" {
			t.Fatal(name)
		}
	}
	// A lookup that the failures began may not have been counted yet.
	if mute.Requests() != 1 || z.lookups.Load() > lookups+1 {
		t.Errorf("%d requests to the silent address, and %d more lookups", mute.Requests(), z.lookups.Load()-lookups)
	}
}

func TestAllSessionsLeaveAnAddressThatStops(t *testing.T) {
	z := newZone(t, "127.0.0.1 127.0.0.2", ResolverOptions{})
	z.serve(t, "127.0.0.2", "two")
	polls, tables := sessionWith(t, z.target), sessionWith(t, z.target)
	if names := nameOf(t, polls) + nameOf(t, tables); names != "oneone" {
		t.Fatal(names)
	}
	z.one.Silence(true)
	lab.Eventually(t, "the other address", func() bool { return nameOf(t, polls) == "two" })
	z.one.Silence(false)
	if name := nameOf(t, tables); name != "two" {
		t.Errorf("the other session reads %s", name)
	}
}

func TestANameIsFollowedWhileItsOldAddressStillAnswers(t *testing.T) {
	z := newZone(t, "127.0.0.1", ResolverOptions{})
	z.serve(t, "127.0.0.2", "two")
	s := sessionWith(t, z.target)
	if name := nameOf(t, s); name != "one" {
		t.Fatal(name)
	}
	z.set("127.0.0.2")
	r := z.target.Resolver
	r.mu.Lock()
	r.ended = r.ended.Add(-lookupInterval)
	r.mu.Unlock()
	lab.Eventually(t, "the new address", func() bool { return nameOf(t, s) == "two" })
	if good := r.Resolution().Good.String(); good != "127.0.0.2" {
		t.Errorf("%s would be stored", good)
	}
}

func TestARememberedAddressWaitsForNoNameServer(t *testing.T) {
	z := newZone(t, "hang", ResolverOptions{Remembered: netip.MustParseAddr("127.0.0.1")})
	s := sessionWith(t, z.target)
	if name := nameOf(t, s); name != "one" {
		t.Fatal(name)
	}
	close(z.release)
	lab.Eventually(t, "the lookup to fail", func() bool { return z.target.Resolver.Resolution().Failure != nil })
	z.one.Silence(true)
	const want = `no answer (at its last known address, 127.0.0.1; cannot resolve "router.test": no name server gives an answer)`
	if got := nameOf(t, s); got != want {
		t.Error(got)
	}
	z.one.Silence(false)
	if name := nameOf(t, s); name != "one" {
		t.Error(name)
	}
}

func TestALookupOutlastsTheRequestThatBeganIt(t *testing.T) {
	z := newZone(t, "hang", ResolverOptions{Patience: time.Millisecond})
	s := sessionWith(t, z.target)
	lab.Eventually(t, "the lookup", func() bool {
		if _, err := s.Get(t.Context(), []string{testName}); !errors.Is(err, ErrNoAnswer) {
			t.Fatal(err)
		}
		return z.lookups.Load() > 0
	})
	z.set("127.0.0.1")
	close(z.release)
	lab.Eventually(t, "an answer", func() bool { return nameOf(t, s) == "one" })
}

func TestANameWithNoAddressSaysWhy(t *testing.T) {
	for records, want := range map[string]string{"unknown": "no such host", "0.0.0.0 ff02::1": "it has no usable address"} {
		t.Run(records, func(t *testing.T) {
			z := newZone(t, records, ResolverOptions{})
			if got := nameOf(t, sessionWith(t, z.target)); got != `no answer: cannot resolve "router.test": `+want {
				t.Error(got)
			}
		})
	}
}
