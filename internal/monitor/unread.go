package monitor

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/model"
)

// findUnread explains each table that a device has stopped giving, or gives only in part, although it answers.
// The links that it watched would otherwise pass for working on the word of their ports alone.
func (s *states) findUnread() []model.Problem {
	var messages []string
	for _, d := range s.devices {
		for _, a := range d.Reported() {
			// A routing daemon that restarts is given one and a half dead times.
			overdue := d.contact.Answered-max(a.Heard, d.answeringSince) > 2*a.Lag+s.clock.LongestGap()
			if d.contact.Misses == 0 && overdue && isOnlyWitness(a) {
				messages = append(messages, fmt.Sprintf(
					"%s answers, but no longer with the whole of its %s table, so some links could fail unseen: "+
						"check it with reliad probe, or leave %[2]s out of its sources", d.ID, a.Source.Label()))
			}
		}
	}
	slices.Sort(messages)
	var problems []model.Problem
	for _, message := range slices.Compact(messages) {
		problems = append(problems, model.Problem{Part: model.SourcesPart, Message: message})
	}
	return problems
}

// isOnlyWitness reports whether an adjacency that is not heard leaves some link with no other that is.
func isOnlyWitness(a *inventory.Adjacency) bool {
	if a.Live || a.Source.Advisory || a.Source.OneSided {
		return false
	}
	for l := range a.Route.Links {
		if !slices.ContainsFunc(l.Adjacencies, func(other *inventory.Adjacency) bool { return other.Live && !other.Source.Advisory }) {
			return true
		}
	}
	return false
}
