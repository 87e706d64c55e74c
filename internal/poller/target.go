package poller

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/collector"
)

// A target is an address that is polled.
type target struct {
	device Device
	client *collector.Client
	// phase is its place in the poll interval, from 0 to 1.
	phase    float64
	results  chan<- result
	schedule atomic.Pointer[schedule]
	// answering says that the last poll was answered.
	answering atomic.Bool

	pollNow, trapped, replan, discoverNow chan struct{}

	// The rest belongs to Run.
	stop       context.CancelFunc
	configured bool
	// id is empty while the target stands for no node: it is a candidate of the
	// crawl, or a second address of the node sameAs.
	id, sameAs string
	// announced is the id under which the last survey listed it.
	announced string
	inventory *collector.Inventory
	// down names the ports that were not working at the last answered poll.
	down []string
	// pending says that it has yet to be discovered or to fail.
	pending         bool
	silent, retired bool
	// vouched says that a neighbour's word is enough to make a candidate a site.
	vouched bool
}

// A schedule is what Run wants of a target.
type schedule struct {
	epoch          time.Time
	poll, discover time.Duration
	ports          []string
	// standby polls ever more rarely, since the target stands for no node.
	standby bool
	// discovered says that the device had an inventory when this was planned.
	discovered bool
}

// A result holds a reading, or else ends a discovery, which may have failed.
type result struct {
	target    *target
	reading   *Reading
	inventory *collector.Inventory
}

// batch is how many devices are polled at the same moment. Waking the process
// costs more than a poll does, and so few requests make no burst.
const batch = 10

func newTarget(d Device, client *collector.Client, number int, results chan<- result) *target {
	flag := func() chan struct{} { return make(chan struct{}, 1) }
	// Multiples of the golden ratio are evenly spread, however many there are.
	_, phase := math.Modf(float64(number/batch) * math.Phi)
	return &target{
		device: d, client: client, phase: phase, results: results,
		pollNow: flag(), trapped: flag(), replan: flag(), discoverNow: flag(),
	}
}

// next returns the first time after now that has a phase in an interval.
func (s *schedule) next(now time.Time, interval time.Duration, phase float64) time.Time {
	past := (now.Sub(s.epoch) + interval - time.Duration(phase*float64(interval))) % interval
	return now.Add(interval - past)
}

const (
	// An unscheduled poll may come at once this many times, and then once a refill.
	burst  = 4
	refill = 500 * time.Millisecond
	// echoDelay is when a trap's poll is repeated: a trap may come before the
	// agent's own tables show the change.
	echoDelay = 500 * time.Millisecond
)

// A limiter is a token bucket, kept as the time at which it will be full.
type limiter struct{ full time.Time }

// earliest returns when a token will be there.
func (l *limiter) earliest() time.Time { return l.full.Add(-(burst - 1) * refill) }

func (l *limiter) take(now time.Time) { l.full = later(l.full, now).Add(refill) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// doubled is the next step of a back-off from least to most.
func doubled(wait, least, most time.Duration) time.Duration { return min(max(2*wait, least), most) }

// An agenda says when a target is next polled.
type agenda struct {
	regular time.Time
	// asked and echo are zero unless a poll has been asked for.
	asked, echo time.Time
	limiter     limiter
}

func (a *agenda) due() time.Time {
	due := a.regular
	for _, extra := range []time.Time{a.asked, a.echo} {
		if at := later(extra, a.limiter.earliest()); !extra.IsZero() && at.Before(due) {
			due = at
		}
	}
	return due
}

// begin notes that a poll begins, which serves all that were due.
func (a *agenda) begin(now time.Time) {
	if now.Before(a.regular) {
		a.limiter.take(now)
	}
	if a.asked = (time.Time{}); !now.Before(a.echo) {
		a.echo = time.Time{}
	}
}

func (t *target) pollLoop(ctx context.Context, delay time.Duration) {
	defer t.client.Close()
	a := agenda{regular: time.Now().Add(delay)}
	timer := time.NewTimer(delay)
	defer timer.Stop()
	var backoff time.Duration
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.pollNow:
			a.asked = time.Now()
		case <-t.trapped:
			a.asked, a.echo = time.Now(), time.Now().Add(echoDelay)
		case <-t.replan:
			s := t.schedule.Load()
			if next := s.next(time.Now(), s.poll, t.phase); !s.standby && next.Before(a.regular) {
				a.regular = next
			}
		case <-timer.C:
			a.begin(time.Now())
			s := t.schedule.Load()
			t.poll(ctx, s.ports)
			if a.regular = s.next(time.Now(), s.poll, t.phase); s.standby {
				backoff = doubled(backoff, s.poll, s.discover)
				a.regular = a.regular.Add(backoff)
			}
		}
		timer.Reset(time.Until(a.due()))
	}
}

func (t *target) poll(ctx context.Context, ports []string) {
	r := &Reading{Began: time.Now()}
	r.Status, r.Err = t.client.Poll(ctx, ports)
	r.Ended = time.Now()
	for i := range r.Ports {
		t.device.correct(&r.Ports[i])
	}
	if t.answering.Store(r.Err == nil); r.Stale {
		signal(t.discoverNow)
	}
	t.report(ctx, result{reading: r})
}

// correct applies what the operator knows of the device's faults.
func (d *Device) correct(p *collector.PortStatus) {
	if p.Dormant && d.DormantIsUp {
		p.State = collector.Up
	}
	if p.State != collector.Shut && slices.Contains(d.Distrust, p.Name) {
		*p = collector.PortStatus{Name: p.Name}
	}
}

func (t *target) report(ctx context.Context, r result) {
	if r.target = t; ctx.Err() == nil {
		select {
		case t.results <- r:
		case <-ctx.Done():
		}
	}
}

// discoverLoop discovers the device when a poll finds that it has changed, and
// once a discovery interval.
func (t *target) discoverLoop(ctx context.Context, patience time.Duration) {
	// Past this, surveys no longer wait for a first discovery that drags on.
	overdue := time.AfterFunc(patience, func() { t.report(ctx, result{}) })
	defer overdue.Stop()
	timer := time.NewTimer(patience)
	defer timer.Stop()
	var retry time.Duration
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.discoverNow:
		case <-timer.C:
		}
		began, whole := time.Now(), false
		if t.answering.Load() {
			inventory, err := t.client.Discover(ctx)
			whole = err == nil && len(inventory.Problems) == 0
			// Polls during the walk compared the device with the last inventory.
			select {
			case <-t.discoverNow:
			default:
			}
			overdue.Stop()
			t.report(ctx, result{inventory: inventory})
		}
		s, took := t.schedule.Load(), time.Since(began)
		if whole {
			retry = 0
			timer.Reset(time.Until(s.next(time.Now().Add(s.discover/2), s.discover, t.phase)))
		} else {
			retry = doubled(retry, 2*s.poll, s.discover)
			timer.Reset(retry)
		}
		// However a device behaves, it is walked for at most a third of the time.
		select {
		case <-ctx.Done():
		case <-time.After(2 * took):
		}
	}
}
