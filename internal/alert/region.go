package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// raiseRegions fires one alert for each followed daemon that is lost, however much it watched.
func (t *Tracker) raiseRegions(s *scene) {
	for _, r := range s.Regions {
		if r.State != model.RegionOffline || s.covered[about{model.KindRegionOffline, r.Name}] {
			continue
		}
		var sites []string
		for i := range s.Nodes {
			if n := &s.Nodes[i]; n.Region == r.Name && n.Polled {
				sites = append(sites, n.ID)
			}
		}
		effect := "nothing is known of its devices"
		if len(sites) > 0 {
			effect = "the state of " + names(sites) + " is unknown"
		} else if r.Devices > 0 {
			effect = "its devices are watched only by others"
		}
		t.fire(s.At, model.Alert{
			Kind: model.KindRegionOffline, Subject: r.Name, Sites: sites, Cause: []string{r.Name},
			Message: text.Safe(fmt.Sprintf("Region %s is offline, so %s: %s.", r.Name, effect, r.Cause)),
		})
	}
}

func (s *scene) regionEnding(f *firing) (message string, over bool) {
	how := "is no longer followed"
	if i := slices.IndexFunc(s.Regions, func(r model.Region) bool { return r.Name == f.Subject }); i >= 0 {
		if s.Regions[i].State != model.RegionOnline {
			return "", false
		}
		how = "is online again" + s.aftermath(f)
	}
	return fmt.Sprintf("Region %s %s.", text.Safe(f.Subject), how), true
}
