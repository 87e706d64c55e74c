// Package memlimit keeps a process's garbage from taking it past its memory budget.
//
// The engine keeps what it holds within the budget, but by default the collector
// lets the heap grow to twice that. The runtime's soft limit makes it collect
// sooner. That limit is the whole process's, so only a main package may use this one.
package memlimit

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// allowance is for the network, its report and the runtime. The rest of the 32 MB
	// that a process may take beyond its budget is for the binary's own pages.
	allowance = 16 << 20
	// A network of more than ordinaryLinks gets bytesPerLink for each further link.
	// That is about twice what one takes in a daemon, which is the collector's usual room.
	ordinaryLinks = 10_000
	bytesPerLink  = 12 << 10
	// leastRoom is the share of the live heap that garbage may always take. With
	// no room, the collector would run without pause.
	leastRoom = 1.0 / 8
)

// A Limiter sets the runtime's soft memory limit. The zero value is ready to use.
type Limiter struct {
	mu sync.Mutex
	// wanted is 0 before the first Set.
	wanted int64
}

// Set limits the process to what a budget, in bytes, and a network of so many
// links call for. It does nothing if GOMEMLIMIT is set.
func (l *Limiter) Set(budget int64, links int) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	wanted := wantedLimit(budget, links)
	if wanted == l.wanted {
		return
	}
	if l.wanted == 0 {
		l.awaitCollection()
	}
	l.wanted = wanted
	l.applyLocked()
}

func wantedLimit(budget int64, links int) int64 {
	extra := allowance + bytesPerLink*int64(max(links-ordinaryLinks, 0))
	return min(budget, math.MaxInt64-extra) + extra
}

// awaitCollection has the limit worked out again after each collection.
func (l *Limiter) awaitCollection() {
	// The runtime packs smaller objects together, and might then never free this one.
	type garbage [32]byte
	runtime.AddCleanup(new(garbage), (*Limiter).collected, l)
}

func (l *Limiter) collected() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.applyLocked()
	l.awaitCollection()
}

func (l *Limiter) applyLocked() { debug.SetMemoryLimit(max(l.wanted, leastLimit())) }

// leastLimit returns what the process cannot do without, and the least room for garbage.
func leastLimit() int64 {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"},
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	bytes := func(i int) int64 { return int64(min(samples[i].Value.Uint64(), math.MaxInt64)) }
	live := bytes(0)
	overhead := bytes(1) - bytes(2) - bytes(3) - bytes(4)
	return overhead + live + int64(leastRoom*float64(live))
}
