package daemon

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// reportWait is how long a reader waits for the reports to catch up with the
// links. On all but wide networks, nobody then sees the two disagree.
const reportWait = 300 * time.Millisecond

// A board is where the loop posts what it knows, for any goroutine to read.
type board struct{ latest atomic.Pointer[notice] }

// A notice is the makings of a snapshot, which is built by its first reader.
type notice struct {
	name     string
	view     *monitor.View
	reports  reports
	alerts   []model.Alert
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
	n.snapshot, n.replaced = sync.OnceValue(n.build), make(chan struct{})
	close(b.latest.Swap(n).replaced)
}

// read returns the latest notice, after a short wait if it is being analysed.
func (b *board) read(ctx context.Context) *notice {
	ctx, cancel := context.WithTimeout(ctx, reportWait)
	defer cancel()
	for {
		n := b.latest.Load()
		if n.view != nil && !n.analyzing() {
			return n
		}
		select {
		case <-n.replaced:
		case <-ctx.Done():
			return b.latest.Load()
		}
	}
}

func (n *notice) analyzing() bool { return n.reports.version() != n.view.Version }

func (n *notice) build() *snapshot.Snapshot {
	s := n.view.Snapshot()
	s.Name, s.Alerts, s.Problems = n.name, n.alerts, n.problems
	s.LongRun, s.Now, s.Analyzing = n.reports.longRun, n.reports.now, n.analyzing()
	longRun, now := cutOffs(s.LongRun), cutOffs(s.Now)
	for i := range s.Sites {
		site := &s.Sites[i]
		site.LongRunCutOff, site.CutOff = longRun[site.ID], now[site.ID]
	}
	return s
}

func cutOffs(r *connectivity.Report) map[string]*float64 {
	if r == nil {
		return nil
	}
	bySite := make(map[string]*float64, len(r.Sites))
	for i := range r.Sites {
		bySite[r.Sites[i].ID] = &r.Sites[i].CutOff
	}
	return bySite
}
