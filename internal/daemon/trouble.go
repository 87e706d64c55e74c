package daemon

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// trouble is what is wrong with the daemon itself. Each part is announced when it
// starts, and is in the status while it lasts.
type trouble struct {
	log *slog.Logger

	// unwritable, config and analysis are sentences, and are empty while all is well.
	unwritable, config, analysis string
	damage                       *store.Damage
	// importDropped is the date that the log was last told of.
	importDropped time.Time
	// unmatched holds the names that the log has been told of.
	unmatched []model.Problem
}

// noteStore tells the core of any change in the store's health.
func (t *trouble) noteStore(health store.Health, c *core.Core) {
	failing := health.WriteError != nil
	wasFailing := t.unwritable != ""
	if failing != wasFailing {
		t.unwritable = ""
		if failing {
			t.unwritable = fmt.Sprintf(
				"History cannot be written (%v), so it is kept only in memory: free some space or mend the disk before reliad is restarted.",
				health.WriteError)
		}
		c.SetStoreTrouble(t.unwritable)
	}

	if !health.ImportDropped.Equal(t.importDropped) {
		t.importDropped = health.ImportDropped
		t.log.Warn("imported outages were dropped to stay under store.max_size; raise it to keep the rest", "before", t.importDropped)
	}

	if health.Damage == nil {
		return
	}
	if t.damage != nil && *t.damage == *health.Damage {
		return
	}
	if isNewDamage(health.Damage, t.damage) {
		c.AnnounceDamage(health.Damage.String())
	}
	t.damage = health.Damage
	c.Refresh()
}

// isNewDamage reports whether the store was damaged again. It was not if the known
// damage has only now had its file set aside.
func isNewDamage(latest, known *store.Damage) bool {
	return known == nil || known.Cause != latest.Cause || known.SetAside != ""
}

// noteAnalysis logs when the analysis starts or stops failing.
func (t *trouble) noteAnalysis(failure string) {
	if failure == t.analysis {
		return
	}
	t.analysis = failure
	if failure == "" {
		t.log.Info("analysis works again")
	} else {
		t.log.Error("analysis failed", "error", failure)
	}
}

// noteUnmatched logs each name in the configuration that has come to match nothing.
// After a change of topology, devices are first given a poll in which to say their names.
func (t *trouble) noteUnmatched(v *model.View) {
	if v.At.Mono <= v.Shaped+v.Interval+v.Lag {
		return
	}
	for _, problem := range v.Unmatched {
		switch {
		case slices.Contains(t.unmatched, problem):
		case problem.Part == model.SourcesPart:
			t.log.Warn("a table is no longer read", "detail", problem.Message)
		default:
			t.log.Warn("a name in the configuration matches nothing", "detail", problem.Message)
		}
	}
	t.unmatched = v.Unmatched
}

// problems returns the list for the status.
func (t *trouble) problems(state *core.State) []model.Problem {
	problems := []model.Problem{}
	add := func(part, message string) {
		if message != "" {
			problems = append(problems, model.Problem{Part: part, Message: message})
		}
	}
	add("store", t.unwritable)
	if t.damage != nil {
		add("store", t.damage.String())
	}
	add("config", t.config)
	add("analysis", state.Reports.Failure)
	return append(problems, state.View.Unmatched...)
}
