package daemon

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// reportWait is how long a reader waits for the reports to catch up with the
// links. On all but wide networks, nobody then sees the two disagree.
const reportWait = 300 * time.Millisecond

// A board is where the loop posts what it knows, for any goroutine to read.
type board struct{ latest atomic.Pointer[notice] }

// A notice is the makings of a snapshot, which is built by its first reader.
type notice struct {
	name string
	// state is nil in the blank notice with which a board starts.
	state    *core.State
	problems []model.Problem

	snapshot func() *snapshot.Snapshot
	// replaced is closed when a later notice is posted.
	replaced chan struct{}
}

// newBoard returns a board with a blank notice, which is only to be waited on.
func newBoard() *board {
	b := &board{}
	b.latest.Store(&notice{replaced: make(chan struct{})})
	return b
}

func (b *board) post(n *notice) {
	n.snapshot = sync.OnceValue(n.build)
	n.replaced = make(chan struct{})
	close(b.latest.Swap(n).replaced)
}

// read returns the latest notice, after a short wait if it is being analysed.
func (b *board) read(ctx context.Context) *notice {
	ctx, cancel := context.WithTimeout(ctx, reportWait)
	defer cancel()
	for {
		n := b.latest.Load()
		if n.state != nil && n.state.Reports.Describe(n.state.View) && n.state.Reports.ForecastFits(n.state.View) {
			return n
		}
		select {
		case <-n.replaced:
		case <-ctx.Done():
			return b.latest.Load()
		}
	}
}

func (n *notice) source() *snapshot.Source {
	return &snapshot.Source{View: n.state.View, Reports: n.state.Reports, Alerts: n.state.Firing}
}

func (n *notice) build() *snapshot.Snapshot {
	s := n.source().Snapshot()
	n.complete(&s.Status)
	return s
}

func (n *notice) listing() *snapshot.Listing {
	listing := n.source().Listing()
	n.complete(&listing.Status)
	return listing
}

func (n *notice) complete(s *snapshot.Status) {
	s.Name = n.name
	s.Problems = append(slices.Clip(n.problems), s.Problems...)
}
