package source

import (
	"slices"
	"sync"
	"time"
)

// A rota shares out the reading of OSPF's database, which is the same on every router of
// an area. It is safe for concurrent use.
type rota struct {
	mu sync.Mutex
	// readers holds the routers that are reading theirs.
	readers map[*database]cover
}

// A cover is what one router's database spares the others from reading.
type cover struct {
	areas []string
	// reachable is nil until its first fetch ends. It is taken to cover its areas meanwhile.
	reachable map[uint32]bool
	// until is when the router counts as silent, unless it is read again.
	until time.Time
}

// take reports whether a router is to read its database, and if so records its cover.
// It need not if each of its areas is read by another router that can reach it.
func (r *rota) take(reader *database, self uint32, offer cover, now time.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.readers, reader)
	uncovered := slices.ContainsFunc(offer.areas, func(area string) bool {
		for _, other := range r.readers {
			// A guess must not displace a router that has the real thing.
			reaches := other.reachable[self] || (other.reachable == nil && offer.reachable == nil)
			if reaches && now.Before(other.until) && slices.Contains(other.areas, area) {
				return false
			}
		}
		return true
	})
	if uncovered {
		r.readers[reader] = offer
	}
	return uncovered
}

// leave makes way for another router.
func (r *rota) leave(reader *database) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.readers, reader)
}
