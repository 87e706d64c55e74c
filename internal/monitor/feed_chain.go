package monitor

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// A chain is a feed's row that runs over several links of other sources, as between two routers with polled radios between them.
type chain struct {
	// round is the last in which it was up, and lastUp when that was.
	round  uint32
	lastUp time.Duration
}

func (matched *match) noteChain(a, b *device, state observe.State) {
	if state != observe.Up {
		return
	}
	if a.Key > b.Key {
		a, b = b, a
	}
	matched.feed.chains[[2]*device{a, b}] = &chain{round: matched.feed.round, lastUp: matched.states.clock.Mono}
}

// followChains lists the chains that the feed has lost, and in which no link is known to be stopped.
func (fs *feeds) followChains(f *feed, matched *match) {
	var losses []model.Loss
	for ends, c := range f.chains {
		a, b := ends[0], ends[1]
		if c.round == f.round || (!matched.present[a] && !matched.present[b]) {
			continue
		}
		route, explained := matched.explainer.Explain(a.Device, b.Device)
		if !explained || fs.states.clock.Mono-c.lastUp > fs.settings.Forget {
			delete(f.chains, ends)
			continue
		}
		loss := model.Loss{Devices: [2]string{min(a.ID, b.ID), max(a.ID, b.ID)}, How: fs.settings.firstSource(isFeed).Loss}
		broken := false
		for _, hop := range route.Hops {
			before := len(loss.Suspects)
			for _, l := range hop {
				if !fs.states.linkOf(l).state.LastKnown().Stopped() {
					loss.Suspects = append(loss.Suspects, l.ID)
				}
			}
			broken = broken || len(loss.Suspects) == before
		}
		if !broken && len(loss.Suspects) > 0 {
			slices.Sort(loss.Suspects)
			losses = append(losses, loss)
		}
	}
	sorting.Sort(losses, func(a, b model.Loss) int { return cmp.Compare(a.ID(), b.ID()) })
	if len(losses) > 0 || len(f.losses) > 0 {
		fs.states.version++
	}
	f.losses = losses
}
