package analysis

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// A slowDaemon runs the analysis and the forecasts in virtual time. Each turn of either takes cost.
type slowDaemon struct {
	view            model.View
	jobs, forecasts chan Job

	mu sync.Mutex
	// busy is the time of all the turns so far, and analysed the version of the latest reports.
	busy     time.Duration
	analysed uint64
}

// withSlowDaemon gives the view no gateway, so that all the work is in the cost.
func withSlowDaemon(t *testing.T, cost time.Duration, test func(*testing.T, *slowDaemon)) {
	view := *world.New(t, 1, "a-b").Start().View()
	view.Gateways = nil
	synctest.Test(t, func(t *testing.T) {
		d := &slowDaemon{view: view, jobs: make(chan Job, 1), forecasts: make(chan Job, 1)}
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		defer running.Wait()
		defer cancel()
		work := func(record func()) {
			sleep(ctx, cost)
			d.mu.Lock()
			defer d.mu.Unlock()
			d.busy += cost
			record()
		}
		running.Go(func() {
			Run(ctx, d.jobs, func(r model.Reports) { work(func() { d.analysed = r.Of.Version }) })
		})
		running.Go(func() {
			noHistory := func() (*store.History, error) { return &store.History{}, nil }
			RunForecasts(ctx, d.forecasts, noHistory, func(ForecastOutcome) { work(func() {}) })
		})
		test(t, d)
	})
}

// change offers a view of a new topology, which is worth a forecast too, and lets some time pass.
func (d *slowDaemon) change(then time.Duration) {
	d.view.Version++
	d.view.Shaped++
	d.offer(then)
}

func (d *slowDaemon) offer(then time.Duration) {
	for _, mailbox := range []chan Job{d.jobs, d.forecasts} {
		select {
		case <-mailbox:
		default:
		}
		mailbox <- Job{View: new(d.view)}
	}
	time.Sleep(then)
	synctest.Wait()
}

// state returns the time spent so far, and how many versions the reports trail by.
func (d *slowDaemon) state() (busy time.Duration, behind uint64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.busy, d.view.Version - d.analysed
}

var turnCosts = []time.Duration{5 * time.Millisecond, 300 * time.Millisecond, 4 * time.Second, 40 * time.Second}

func TestSustainedChangeTakesASmallShareOfACore(t *testing.T) {
	for _, cost := range turnCosts {
		for _, period := range []time.Duration{time.Second, 10 * time.Second, 25 * time.Second} {
			t.Run(fmt.Sprint(cost, " every ", period), func(t *testing.T) {
				withSlowDaemon(t, cost, func(t *testing.T, d *slowDaemon) {
					const whole = 4 * time.Hour
					var longest uint64
					for range whole / period {
						d.change(period)
						_, behind := d.state()
						longest = max(longest, behind)
					}
					// The rest of the twentieth is for the draws.
					if busy, _ := d.state(); busy > whole/20-whole/(drawingRest+1)+2*unpacedTurns*cost {
						t.Errorf("busy for %v of %v", busy, whole)
					}
					if trailed := time.Duration(longest) * period; trailed > (reportRest+2)*cost {
						t.Errorf("the reports trailed by %v", trailed)
					}

					time.Sleep(calm + 2*cost)
					if _, behind := d.state(); behind > 0 {
						t.Errorf("after the last change, the reports stay %d behind", behind)
					}
					time.Sleep(calm + cost)
					d.change(cost)
					if _, behind := d.state(); behind > 0 {
						t.Error("a change after the storm had to wait")
					}
				})
			})
		}
	}
}

func TestAFailureAndItsRepairAreAnalysedAtOnce(t *testing.T) {
	for _, cost := range turnCosts {
		withSlowDaemon(t, cost, func(t *testing.T, d *slowDaemon) {
			for i := range 5 * unpacedTurns {
				d.change(cost)
				if _, behind := d.state(); behind > 0 {
					t.Errorf("at %v a turn, change %d had to wait", cost, i)
				}
				time.Sleep(time.Second)
				if (i+1)%unpacedTurns == 0 {
					time.Sleep(calm)
				}
			}
		})
	}
}

func TestDriftTakesASmallShareOfACore(t *testing.T) {
	withSlowDaemon(t, 4*time.Second, func(t *testing.T, d *slowDaemon) {
		const whole, period = time.Hour, 5 * time.Second
		for range whole / period {
			d.offer(period)
		}
		if busy, _ := d.state(); busy > whole/reportRest+10*time.Second {
			t.Errorf("busy for %v of %v", busy, whole)
		}
	})
}

// Drawing takes no time in a virtual clock, so its pace is tried by itself.
func TestDrawsThatNeverEndKeepToTheirShare(t *testing.T) {
	const whole = time.Hour
	p := pace{rest: drawingRest}
	start := time.Unix(0, 0)
	var busy time.Duration
	for now := start; now.Sub(start) < whole; now = now.Add(drawingSlice) {
		p.see(uint64(now.Sub(start)/(10*time.Second)), now)
		if !p.due().After(now) {
			p.worked(now, now.Add(drawingSlice), false)
			busy += drawingSlice
		}
	}
	if share := whole / (drawingRest + 1); busy < share || busy > share+unpacedWork+drawingSlice {
		t.Errorf("drew for %v of %v", busy, whole)
	}
}
