package store

import "time"

// A write costs some 40 KB however little it holds, and a checkpoint about three
// times that for 200 links. These figures keep a day of either within bounds.
const (
	// writeInterval is the pace of the writes that can wait, after a burst of writeBurst.
	writeInterval = 2 * time.Minute
	writeBurst    = 30

	// Checkpoints come soon after a start, so that a box that keeps losing power
	// still learns, and then further and further apart.
	firstCheckpoint    = 10 * time.Second
	checkpointBackoff  = 3
	checkpointInterval = time.Hour

	// firstHeartbeat is when the length of an open outage is first written.
	firstHeartbeat = time.Minute

	retryInterval = 5 * time.Second
)

// A policy decides when to write. Its times run from the first Commit.
type policy struct {
	waiting        bool // something has changed since the last write
	lastChange     time.Duration
	lastWrite      time.Duration
	lastCheckpoint time.Duration
	// paidUntil is when the writes so far will have been paid for, at one a writeInterval.
	paidUntil time.Duration
}

func (p *policy) changed(now time.Duration) { p.waiting, p.lastChange = true, now }

func (p *policy) checkpointed(now time.Duration) { p.lastCheckpoint = now }

func (p *policy) wrote(now time.Duration, ok bool) {
	p.waiting, p.lastWrite = false, now
	if ok {
		p.paidUntil = min(max(p.paidUntil, now)+writeInterval, now+(writeBurst+1)*writeInterval)
	}
}

func (p *policy) checkpointDue(now time.Duration) bool {
	return now-p.lastCheckpoint >= min(max(firstCheckpoint, checkpointBackoff*p.lastCheckpoint), checkpointInterval)
}

func (p *policy) retryDue(now time.Duration) bool { return now-p.lastWrite >= retryInterval }

// writeDue reports whether there is something to write, and the budget for it.
// An outage is written each time that its length doubles, so that a loss of
// power cannot hide most of it.
func (p *policy) writeDue(now time.Duration, outage bool) bool {
	heartbeat := outage && now-p.lastWrite >= max(firstHeartbeat, p.lastWrite-p.lastChange)
	return (p.waiting || heartbeat) && p.paidUntil-now <= writeBurst*writeInterval
}
