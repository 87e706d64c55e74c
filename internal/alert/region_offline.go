package alert

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// RegionOffline says that a followed daemon is no longer heard.
const RegionOffline model.AlertKind = "region_offline"

type regionOffline struct{}

func (regionOffline) kind() Kind { return Kind{Name: RegionOffline, Severity: model.Warning} }

// raise fires one alert for each followed daemon that is lost, however much it watched.
func (regionOffline) raise(e *evaluation) {
	for _, r := range e.Regions {
		if r.State != model.RegionOffline || e.isCovered(RegionOffline, r.Name) {
			continue
		}
		var sites []string
		for i := range e.Nodes {
			if n := e.Nodes[i]; n.Region == r.Name && n.Polled {
				sites = append(sites, n.ID)
			}
		}
		effect := "nothing is known of its devices"
		if len(sites) > 0 {
			effect = "the state of " + names(sites) + " is unknown"
		} else if r.Devices > 0 {
			effect = "its devices are watched only by others"
		}
		e.fire(model.Alert{
			Kind:    RegionOffline,
			Subject: r.Name,
			Sites:   sites,
			Cause:   []string{r.Name},
			Message: text.Safe(fmt.Sprintf("Region %s is offline, so %s: %s.", r.Name, effect, r.Cause)),
		})
	}
}

func (regionOffline) ending(e *evaluation, f *firing) (message string, over bool) {
	name := text.Safe(f.Subject)
	i := slices.IndexFunc(e.Regions, func(r model.Region) bool { return r.Name == f.Subject })
	switch {
	case i < 0:
		return fmt.Sprintf("Region %s is no longer followed.", name), true
	case e.Regions[i].State == model.RegionOnline:
		return fmt.Sprintf("Region %s is online again%s.", name, e.aftermath(f)), true
	}
	return "", false
}
