package tape

import (
	"cmp"
	"context"
	"math"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/internal/sorting"
)

// A trial is a plan compiled at some threshold.
type trial struct {
	plan      *plan
	threshold float64
	dropped   float64
	// bytes is the memory of the tape in use, and compiling that of making it.
	bytes, compiling int64
}

// cost compares trials. What is dropped falls about as this power of the tape's size.
func (t trial) cost() float64 {
	const power = 3
	return math.Log(max(t.dropped, Resolution)) + power*math.Log(float64(t.bytes))
}

// Resolution is the least dropped probability worth aiming for: it is found as
// 1 less what was kept, and so has no digits far below this.
const Resolution = 1e-13

// A Goal says when a pruned tape is good enough.
type Goal struct {
	Dropped  float64
	MaxBytes int64
	// Progress is told the share of the work that is done.
	Progress func(done float64)
}

// Pruned compiles a tape without its least likely products. It goes on refining
// until the goal is met, the memory is used, or ctx ends, and returns the best
// tape by then, or nil if there is none.
func (j *Job) Pruned(ctx context.Context, chances []block.Chance[float64], goal Goal) (t *Tape, dropped float64) {
	r := refiner{job: j, chances: chances, goal: goal, dropped: 1}
	if j.search(ctx) != nil {
		return nil, 1
	}
	if winner, ok := r.race(ctx, j.plans); ok {
		r.refine(ctx, winner)
	}
	return r.best, r.dropped
}

type refiner struct {
	job     *Job
	chances []block.Chance[float64]
	goal    Goal
	best    *Tape
	dropped float64
}

func (r *refiner) met() bool { return r.dropped <= r.goal.Dropped }

// spare returns the memory for compiling, which the best tape so far is held beside.
func (r *refiner) spare() int64 {
	if r.best == nil {
		return r.goal.MaxBytes
	}
	return r.goal.MaxBytes - r.best.held
}

// room returns how many times larger than a trial the next one can be.
func (r *refiner) room(last trial) float64 {
	return min(float64(r.goal.MaxBytes)/float64(last.bytes), float64(r.spare())/float64(last.compiling))
}

func (r *refiner) run(ctx context.Context, p *plan, threshold float64, maxBytes int64) (trial, bool) {
	t, dropped, err := r.job.compile(ctx, p, r.chances, threshold, limit{inUse: maxBytes, compiling: r.spare()})
	if err != nil {
		return trial{}, false
	}
	if dropped < r.dropped {
		r.best, r.dropped = t, dropped
		r.goal.Progress(min(1, max(float64(t.Bytes())/float64(r.goal.MaxBytes), math.Log(dropped)/math.Log(r.goal.Dropped)/2)))
	}
	return trial{plan: p, threshold: threshold, bytes: t.Bytes(), compiling: t.compiling, dropped: dropped}, true
}

// race finds the plan that prunes best, which the count of all products does
// not foretell: at ever finer thresholds, the better quarter goes on.
func (r *refiner) race(ctx context.Context, plans []*plan) (winner trial, ok bool) {
	// Each edge drops about the threshold, and the first heat must keep most of the probability.
	const firstDropped, step, share = 1e-3, 100, 4
	for threshold := firstDropped / float64(len(r.job.block.Edges)); !r.met(); threshold /= step {
		trials := r.heat(ctx, plans, threshold)
		if len(trials) == 0 {
			break
		}
		winner, ok = trials[0], true
		if len(trials) <= share {
			break
		}
		plans = nil
		for _, t := range trials[:(len(trials)+share-1)/share] {
			plans = append(plans, t.plan)
		}
	}
	return winner, ok
}

// heat returns the plans' trials, best first. It stops one that grows far past the leader.
func (r *refiner) heat(ctx context.Context, plans []*plan, threshold float64) []trial {
	const lead = 2
	var trials []trial
	for _, p := range plans {
		maxBytes := r.goal.MaxBytes
		if len(trials) > 0 {
			maxBytes = min(maxBytes, lead*trials[0].bytes)
		}
		if t, fits := r.run(ctx, p, threshold, maxBytes); fits {
			trials = append(trials, t)
			sorting.Stable(trials, func(a, b trial) int { return cmp.Compare(a.cost(), b.cost()) })
		}
	}
	return trials
}

// refine lowers the threshold, foretelling from the last step how size and
// dropped probability will follow, so that few tapes are compiled in vain.
func (r *refiner) refine(ctx context.Context, last trial) {
	const (
		longestStep, shortestStep = 7.0, 0.4 // in ln threshold
		fill                      = 0.9      // of the memory, to allow for a bad forecast
		finest                    = 1e-25
	)
	growth, shrinkage, longest := 0.35, 0.7, longestStep
	for !r.met() && ctx.Err() == nil && last.threshold > finest {
		step := min(longest, math.Log(fill*r.room(last))/growth)
		if step < shortestStep {
			return
		}
		step = min(step, math.Log(last.dropped/r.goal.Dropped)/shrinkage+shortestStep)
		next, fits := r.run(ctx, last.plan, last.threshold/math.Exp(step), r.goal.MaxBytes)
		if !fits {
			longest = step / 2
			continue
		}
		// Equal links make both move in stairs, so one step is only half believed.
		growth = (growth + math.Log(float64(next.bytes)/float64(last.bytes))/step) / 2
		shrinkage = (shrinkage + max(0, math.Log(last.dropped/max(next.dropped, Resolution))/step)) / 2
		last = next
	}
}
