package daemon

import (
	"fmt"
	"maps"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// trouble is what is wrong with the daemon itself. Each part is logged when it
// starts and ends, and is in the status meanwhile.
type trouble struct {
	unwritable string
	damage     *store.Damage
	config     string
	unmatched  []model.Problem
}

// checkStore notices a change in the store's health.
func (l *loop) checkStore() {
	health := l.d.store.Health()
	if failing := health.WriteError != nil; failing != (l.trouble.unwritable != "") {
		l.trouble.unwritable, l.stale = "", true
		if failing {
			l.trouble.unwritable = fmt.Sprintf(
				"History cannot be written (%v), so it is kept only in memory: free some space or mend the disk before reliad is restarted.",
				health.WriteError)
		}
	}
	if damage, known := health.Damage, l.trouble.damage; damage != nil && (known == nil || *damage != *known) {
		if known == nil || known.Cause != damage.Cause || known.SetAside != "" {
			l.tracker.Announce(l.d.clock.now(), damage.String())
		}
		l.trouble.damage, l.stale = damage, true
	}
}

// receive takes in the outcome of an analysis.
func (l *loop) receive(r reports) {
	if r.failure != l.reports.failure {
		if r.failure != "" {
			l.d.log.Error("analysis failed", "error", r.failure)
		} else {
			l.d.log.Info("analysis works again")
		}
	}
	r.checked = l.reports.checked
	if r.longRun != l.reports.longRun || r.now != l.reports.now || r.failure != l.reports.failure ||
		r.version() != l.reports.version() {
		l.stale = true
	}
	l.reports = r
}

func (l *loop) problems() []model.Problem {
	problems := []model.Problem{}
	add := func(part, message string) {
		if message != "" {
			problems = append(problems, model.Problem{Part: part, Message: message})
		}
	}
	add("store", l.trouble.unwritable)
	if l.trouble.damage != nil {
		add("store", l.trouble.damage.String())
	}
	add("config", l.trouble.config)
	add("analysis", l.reports.failure)
	// Devices are given time to say their names before one is missed in the log.
	settled := l.view.At.Mono > l.view.Shaped+l.view.Interval+l.view.Lag
	for _, problem := range l.view.Unmatched {
		problems = append(problems, problem)
		if settled && !slices.Contains(l.trouble.unmatched, problem) {
			l.d.log.Warn("a name in the configuration matches nothing", "detail", problem.Message)
		}
	}
	if settled {
		l.trouble.unmatched = l.view.Unmatched
	}
	return problems
}

func sortedKeys[T any](m map[string]T) []string { return slices.Sorted(maps.Keys(m)) }
