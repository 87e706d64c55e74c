package snmp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

const (
	// lookupInterval is how often a name is looked up while its agent answers. Go's
	// resolver does not tell a record's time to live.
	lookupInterval = time.Minute
	// lookupGap is the least time from the end of one lookup to the next.
	lookupGap = time.Second
	// lookupLimit leaves time to try three servers twice, at the usual 5 s each.
	lookupLimit = 40 * time.Second
	// maxAddresses is the most that are kept of a name.
	maxAddresses = 16
)

// A Lookup returns a name's addresses, the preferred one first.
type Lookup func(ctx context.Context, name string) ([]netip.Addr, error)

func systemLookup(ctx context.Context, name string) ([]netip.Addr, error) {
	return net.DefaultResolver.LookupNetIP(ctx, "ip", name)
}

// A Resolver knows at which address an agent is to be asked. All the sessions with the agent
// share one. It looks its name up in the background, so that once it knows an address no
// request waits for a name server. It is safe for concurrent use.
type Resolver struct {
	name string
	// fixed holds the name itself, if that is an address.
	fixed []netip.Addr

	mu      sync.Mutex
	options ResolverOptions
	// addresses are from the last lookup that gave any.
	addresses []netip.Addr
	// good is the address that last answered. turn says which of the others is tried first.
	good netip.Addr
	turn int
	// failure is why the last lookup failed, if it did.
	failure error
	// ended is when it did so, and doubted says that the next should not wait for its interval.
	ended   time.Time
	doubted bool
	// looking is closed when the lookup under way ends. It is nil if there is none.
	looking chan struct{}
}

// ResolverOptions are what a long-lived caller may add to a Resolver.
type ResolverOptions struct {
	// Remembered is an address that answered in an earlier run. It serves until the name resolves.
	Remembered netip.Addr
	// Patience, unless it is 0, is how long a request may go on waiting for a first
	// lookup and moving on to other addresses.
	Patience time.Duration
	// Lookup defaults to the system's resolver.
	Lookup Lookup
}

// NewResolver returns a resolver for a name or an IP address. It has looked nothing up yet.
func NewResolver(name string) *Resolver {
	r := &Resolver{name: name}
	if addr, err := netip.ParseAddr(name); err == nil {
		r.fixed = []netip.Addr{addr.Unmap()}
	}
	return r
}

// Configure must be called before the first request, if at all.
func (r *Resolver) Configure(options ResolverOptions) {
	r.options = options
	if options.Remembered.IsValid() {
		r.good = options.Remembered
		r.addresses = []netip.Addr{options.Remembered}
	}
}

// A Resolution is what has come of a name. It is empty for a host that is an IP address.
type Resolution struct {
	// Good is the address that last answered, if any has.
	Good netip.Addr
	// Failure says why the name does not resolve now, if it does not.
	Failure error
}

// Resolution returns the state of the name.
func (r *Resolver) Resolution() Resolution {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Resolution{Good: r.good, Failure: r.failure}
}

// candidates returns the addresses to try, in order. It waits only if it knows of none.
func (r *Resolver) candidates(ctx context.Context) ([]netip.Addr, error) {
	if r.fixed != nil {
		return r.fixed, nil
	}
	r.mu.Lock()
	r.lookUpIfDue()
	looking := r.looking
	known := len(r.addresses) > 0
	r.mu.Unlock()
	if !known && looking != nil {
		if err := r.await(ctx, looking); err != nil {
			return nil, err
		}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case len(r.addresses) > 0:
		return r.inOrder(), nil
	case r.failure != nil:
		return nil, fmt.Errorf("%w: %w", ErrNoAnswer, r.failure)
	}
	return nil, fmt.Errorf("%w: cannot resolve %q: no name server has answered yet", ErrNoAnswer, r.name)
}

func (r *Resolver) await(ctx context.Context, looking <-chan struct{}) error {
	var impatient <-chan time.Time
	if r.options.Patience > 0 {
		impatient = time.After(r.options.Patience)
	}
	select {
	case <-looking:
	case <-impatient:
	case <-ctx.Done():
		if errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		}
	}
	return nil
}

// inOrder puts the good address first, unless the name has left it. The others take
// turns, since a request may not have time for them all.
func (r *Resolver) inOrder() []netip.Addr {
	var first, others []netip.Addr
	for _, addr := range r.addresses {
		if addr == r.good {
			first = append(first, addr)
		} else {
			others = append(others, addr)
		}
	}
	for i := range others {
		first = append(first, others[(i+r.turn)%len(others)])
	}
	return first
}

// outOfPatience reports whether a request that began at some time should try no more addresses.
func (r *Resolver) outOfPatience(began time.Time) bool {
	return r.options.Patience > 0 && time.Since(began) > r.options.Patience
}

// answered notes that the agent was reached at an address.
func (r *Resolver) answered(addr netip.Addr) {
	if r.fixed != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.good = addr
}

// failed notes that it was not. The name may have moved.
func (r *Resolver) failed(addr netip.Addr) {
	r.mu.Lock()
	if addr != r.good {
		r.turn = (r.turn + 1) % (1 << 30)
	}
	r.mu.Unlock()
	r.doubt()
}

// doubt has the name looked up as soon as it may be.
func (r *Resolver) doubt() {
	if r.fixed != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.doubted = true
	r.lookUpIfDue()
}

// annotate adds to a request's error that its address was only remembered.
func (r *Resolver) annotate(err error, addr netip.Addr) error {
	failure := r.Resolution().Failure
	if failure == nil {
		return err
	}
	return fmt.Errorf("%w (at its last known address, %s; %w)", err, addr, failure)
}

// lookUpIfDue needs mu held.
func (r *Resolver) lookUpIfDue() {
	wait := lookupInterval
	if r.doubted || len(r.addresses) == 0 {
		wait = lookupGap
	}
	if r.looking != nil || (!r.ended.IsZero() && time.Since(r.ended) < wait) {
		return
	}
	r.doubted = false
	r.looking = make(chan struct{})
	go r.lookUp()
}

// lookUp keeps the old addresses if it fails, even on word that there is no such name: a
// router that serves its leases' names forgets them when it restarts.
func (r *Resolver) lookUp() {
	ctx, cancel := context.WithTimeout(context.Background(), lookupLimit)
	defer cancel()
	lookup := r.options.Lookup
	if lookup == nil {
		lookup = systemLookup
	}
	found, err := lookup(ctx, r.name)
	addresses := usable(found)

	r.mu.Lock()
	defer r.mu.Unlock()
	r.failure = nil
	if len(addresses) > 0 {
		r.addresses = addresses
	} else {
		r.failure = fmt.Errorf("cannot resolve %q: %s", r.name, lookupFailure(err))
	}
	r.ended = time.Now()
	close(r.looking)
	r.looking = nil
}

// usable leaves out repeats, and what is no one device's address. Name servers that
// block a name give 0.0.0.0 for it.
func usable(found []netip.Addr) []netip.Addr {
	var addresses []netip.Addr
	for _, addr := range found {
		addr = addr.Unmap()
		unicast := !addr.IsUnspecified() && !addr.IsMulticast()
		if unicast && len(addresses) < maxAddresses && !slices.Contains(addresses, addr) {
			addresses = append(addresses, addr)
		}
	}
	return addresses
}

// lookupFailure gives the same words each time. The resolver's own name a port that changes.
func lookupFailure(err error) string {
	dns, ok := errors.AsType[*net.DNSError](err)
	switch {
	case err == nil:
		return "it has no usable address"
	case ok && dns.IsNotFound:
		return "no such host"
	}
	return "no name server gives an answer"
}
