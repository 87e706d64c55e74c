package core

import (
	"time"

	"github.com/reliad/reliad/internal/model"
)

// returning keeps a site cut off after its links are mended, until it is heard again. Routes
// and spanning tree can take a minute to carry traffic over a link that works.
type returning struct {
	// sites holds, by id, the polled sites that are cut off or have yet to be heard since.
	sites map[string]absence
}

type absence struct {
	// mended is when the site had a path again, or NoDeadline while it has none.
	mended time.Duration
	// silentBefore says that its device had stopped answering long before the cut, and is not to be waited for.
	silentBefore bool
}

// longestDetection is the longest that any source takes to tell of a failure.
const longestDetection = 5 * time.Minute

// hold marks the sites of a new view that are still awaited. It returns those that have only just got a path.
func (r *returning) hold(v *model.View) (mended []string) {
	var sites map[string]absence
	for i := range v.Nodes {
		n := v.Nodes[i]
		a, wasAbsent := r.sites[n.ID]
		switch {
		case !n.Polled || n.Site == model.SiteMaintenance:
			continue
		case n.Site == model.SiteCutOff:
			a.mended = model.NoDeadline
			if !wasAbsent {
				a.silentBefore = n.Region == "" && n.Missing() && n.Polls.FirstMissed < v.At.Mono-longestDetection
			}
		case !wasAbsent || a.silentBefore || !n.Missing():
			continue
		case a.mended == model.NoDeadline:
			a.mended = v.At.Mono
			mended = append(mended, n.ID)
		case v.MissedSince(n, a.mended+model.ConvergenceTime):
			continue
		}
		v.SetSite(i, model.SiteCutOff, a.mended != model.NoDeadline)
		if sites == nil {
			sites = map[string]absence{}
		}
		sites[n.ID] = a
	}
	r.sites = sites
	return mended
}
