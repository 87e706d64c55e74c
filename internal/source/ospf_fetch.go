package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/sorting"
)

// These bound one fetch of a router's database, with all its areas.
const (
	maxAreas          = 32
	maxAdvertisements = 8192
	maxDatabaseBytes  = 2 << 20
	maxDatabaseLinks  = 16384
	fetchLimit        = 5 * time.Minute
)

// A fetch reads a router's database on a goroutine and a socket of its own, so that a
// large area delays no poll.
type fetch struct {
	cancel context.CancelFunc
	// done is closed once the fields below are set.
	done chan struct{}

	// links is sorted, and reachable holds the routers to which they lead from this one.
	links     []areaLink
	reachable map[uint32]bool
	// outdated holds the routers that claim a link which the far end does not.
	outdated map[uint32]bool
	// electing says that some network is changing its designated router.
	electing bool
	// size counts the advertisements.
	size int
	// err is ErrPartial if the links are right, but may not be all.
	err error
}

func startFetch(target snmp.Target, self uint32, areas []string) *fetch {
	ctx, cancel := context.WithTimeout(context.Background(), fetchLimit)
	f := &fetch{cancel: cancel, done: make(chan struct{}), outdated: map[uint32]bool{}}
	go func() {
		defer close(f.done)
		defer cancel()
		session := snmp.NewSession(target)
		defer session.Close()
		f.run(ctx, session, self, areas)
	}()
	return f
}

func (f *fetch) run(ctx context.Context, session *snmp.Session, self uint32, areas []string) {
	bytesLeft := maxDatabaseBytes
	hasOwn := false
	for _, area := range areas {
		var advertisements []advertisement
		// Summaries and external routes can be far more, and say nothing of links.
		for _, kind := range []int{routerAdvertisement, networkAdvertisement} {
			column := ospfLsdbAdvertisement + "." + area + "." + strconv.Itoa(kind)
			rows, err := session.WalkLong(ctx, column, maxAdvertisements-f.size, bytesLeft)
			if err != nil {
				f.err = err
			}
			if err != nil && !errors.Is(err, snmp.ErrPartial) {
				return
			}
			f.size += len(rows)
			for _, row := range rows {
				bytesLeft -= len(row.Value.Octets())
				a, ok := parseAdvertisement(row.Value.Octets())
				if !ok {
					f.err = fmt.Errorf("%w: an advertisement is cut short", snmp.ErrPartial)
					continue
				}
				hasOwn = hasOwn || (a.router == self && !a.withdrawn)
				advertisements = append(advertisements, a)
			}
		}
		links, electing := linksOfArea(advertisements)
		noteOutdated(f.outdated, advertisements, links)
		f.links = append(f.links, links...)
		f.electing = f.electing || electing
	}
	sorting.Sort(f.links, compareAreaLinks)
	f.links = slices.Compact(f.links)
	f.reachable = reachableFrom(self, f.links)
	if len(f.links) > maxDatabaseLinks {
		f.links = slices.Clone(f.links[:maxDatabaseLinks])
		f.err = fmt.Errorf("%w: it has more than %d links", snmp.ErrPartial, maxDatabaseLinks)
	}
	if f.err != nil {
		return
	}
	// If the routing daemon went in the middle, the walks ended as if all were well.
	values, err := session.Get(ctx, []string{ospfRouterID + ".0"})
	f.err = err
	if err == nil && (!hasOwn || !values[0].Exists()) {
		f.err = errNoOwnAdvertisement
	}
}

var errNoOwnAdvertisement = fmt.Errorf("%w: the router's own advertisement is missing", snmp.ErrPartial)

// wait reports whether the fetch ends within some time.
func (f *fetch) wait(ctx context.Context, limit time.Duration) bool {
	select {
	case <-f.done:
		return true
	default:
	}
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case <-f.done:
		return true
	case <-timer.C:
	case <-ctx.Done():
	}
	return false
}

// stop ends the fetch, and returns when its socket is closed.
func (f *fetch) stop() {
	f.cancel()
	<-f.done
}
