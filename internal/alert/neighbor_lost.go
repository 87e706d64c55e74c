package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// NeighborLost says that a chain of links has stopped carrying traffic, and that nothing shows which of them failed.
const NeighborLost model.AlertKind = "neighbor_lost"

type neighborLost struct{}

func (neighborLost) kind() Kind { return Kind{Name: NeighborLost, Severity: model.Warning} }

// raise first gives the links' own sources a poll in which to explain the loss, and other
// neighbours the time to be lost too, or to clear some suspects.
func (neighborLost) raise(e *evaluation) {
	for _, loss := range e.Losses {
		if e.isCovered(NeighborLost, loss.ID()) || e.inMaintenance(loss.Suspects) {
			continue
		}
		c, _ := e.claim(string(NeighborLost) + loss.ID())
		due := c.since + e.Interval + e.Lag + loss.Lag/2
		if e.now < due {
			e.wake(due)
			continue
		}
		e.fire(model.Alert{
			Kind:    NeighborLost,
			Subject: loss.ID(),
			Sites:   loss.Devices[:],
			Cause:   loss.Suspects,
			Message: fmt.Sprintf("Devices %s no longer hear each other (%s), and no port says why: check links %s. The figures take them to work.",
				names(loss.Devices[:]), text.Safe(loss.How), text.Safe(text.List(loss.Suspects, mostSites))),
		})
	}
}

// inMaintenance reports whether any of the links with some ids is.
func (e *evaluation) inMaintenance(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool {
		link, known := e.LinkIndex(id)
		return known && e.Links[link].InMaintenance()
	})
}

// ending waits for the links to be seen, since a restart must not pass for good news.
func (neighborLost) ending(e *evaluation, f *firing) (message string, over bool) {
	stands := slices.ContainsFunc(e.Losses, func(loss model.Loss) bool { return loss.ID() == f.Subject })
	if e.inMaintenance(f.Cause) {
		return fmt.Sprintf("The lost neighbour between %s is now covered by maintenance.", names(f.Sites)), true
	}
	if stands || (f.since == model.Never && e.now < model.ConvergenceTime) {
		return "", false
	}
	if slices.ContainsFunc(e.blamedLinks(f), isFault) {
		return fmt.Sprintf("The lost neighbour between %s is now explained by a link that is down.", names(f.Sites)), true
	}
	return fmt.Sprintf("No link between %s is under suspicion any longer.", names(f.Sites)), true
}
