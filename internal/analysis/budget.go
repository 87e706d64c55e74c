package analysis

import (
	"cmp"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
)

// A Budget limits an analysis. Zero stands for the engine's default.
type Budget struct {
	// Time is for each report.
	Time time.Duration
	// Memory is in bytes, and the reports share it.
	Memory int64
}

// The shares of the memory, in eighths: for each of long_run and now, and for the forecast.
const (
	reportShare   = 3
	forecastShare = 2
)

// What a daemon holds beside its wide blocks, at its busiest, as measured on amd64.
const (
	bytesPerNodeOrLink   = 3 << 10
	bytesPerPolledDevice = 64 << 10
	// A feed has a document in flight, and changes some link, and so the whole view, at each reading.
	bytesPerListedLink = 5 << 10
)

// Beside returns what is left of a daemon's budget once it holds a view's network, and at least an
// eighth. It also returns the memory of the two together, which passes the budget if the network is too large for it.
func (b Budget) Beside(v *model.View) (left Budget, total int64) {
	held := bytesPerNodeOrLink * int64(len(v.Nodes)+len(v.Links))
	for _, n := range v.Nodes {
		if n.Polled && n.Region == "" {
			held += bytesPerPolledDevice
		}
	}
	if len(v.Feeds) > 0 {
		held += bytesPerListedLink * int64(len(v.Links))
	}
	// A new budget has everything compiled again, so it moves in steps.
	const step = 4 << 20
	held -= held % step
	b.Memory = max(b.memory()-held, (b.memory()+7)/8)
	return b, held + b.Memory
}

func (b Budget) memory() int64 { return cmp.Or(b.Memory, connectivity.DefaultMemoryBudget) }

func (b Budget) options(eighths int64) connectivity.Options {
	return connectivity.Options{TimeBudget: b.Time, MemoryBudget: (b.memory() + 7) / 8 * eighths}
}
