package connectivity

import (
	"errors"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/topology"
)

var errAsymptotic = errors.New("the asymptotic method works only on a network as it was loaded")

// Exclude takes these links out of service, and puts all others back. The Report is
// then that of the network without them, at the cost of a replay: a link that is out
// is one that is always down, so no block is compiled again. Load puts every link back.
func (a *Analyzer) Exclude(links []int) error {
	if a.net == nil {
		return errNotLoaded
	}
	if a.options.Method == Asymptotic {
		return errAsymptotic
	}
	wanted := make(map[int32]bool, len(links))
	for _, link := range links {
		if err := a.checkLink(link); err != nil {
			return err
		}
		wanted[int32(link)] = true
	}

	changed := false
	for link, stated := range a.excluded {
		if !wanted[link] {
			delete(a.excluded, link)
			a.set(link, a.partOfLink[link], stated)
			changed = true
		}
	}
	if a.excluded == nil {
		a.excluded = make(map[int32]topology.Reliability)
	}
	for link := range wanted {
		if !a.isExcluded(link) {
			a.excluded[link] = a.layout.reliability[link]
			a.set(link, a.partOfLink[link], topology.Unavailability(1))
			changed = true
		}
	}

	if changed {
		a.inService = nil
		a.setPieces(a.structure().layout.piece)
		a.intervals.withdraw()
	}
	return nil
}

func (a *Analyzer) isExcluded(link int32) bool {
	if a.layout.reliability[link].Up > 0 {
		return false // which spares nearly every link the map
	}
	_, excluded := a.excluded[link]
	return excluded
}

// loopExcluded turns the excluded links into loops, which keep their numbers and belong to no block.
func (a *Analyzer) loopExcluded(edges []graph.Edge) {
	for link := range a.excluded {
		edges[link][1] = edges[link][0]
	}
}
