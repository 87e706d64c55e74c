package monitor

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/region"
)

// report returns a view of the daemon's own devices as others are told it.
func (v *View) report(identities map[string]SeenIdentity, settings Settings) *region.Report {
	r := &region.Report{
		Heartbeat: region.HeartbeatFor(v.Interval), DefaultGateway: len(settings.Gateways) == 0,
		RouterFailures: v.RouterFailures, RouterPrior: settings.routerPrior(), Risks: v.Risks,
		Nodes: make([]region.Node, len(v.Nodes)), Links: make([]region.Link, len(v.Links)),
	}
	until := map[string]time.Time{}
	for _, m := range v.Maintenance {
		until[m.Subject] = m.Until
	}
	for i := range v.Nodes {
		n, identity := &v.Nodes[i], identities[v.Nodes[i].ID]
		r.Nodes[i] = region.Node{
			ID: n.ID, Name: identity.Name, Address: n.Address, Chassis: identity.Hardware, State: n.State,
			Polled: n.Polled, Junction: n.Junction, Gateway: n.Gateway, Maintenance: n.Maintenance, Evidence: n.Evidence,
			Until: until[n.ID],
		}
		if n.State == model.DeviceSilent {
			r.Nodes[i].Error = n.Error
		}
	}
	for _, risk := range v.Suspected {
		suspicion := region.Suspicion{Together: risk.Together, Expected: risk.Expected}
		for _, id := range risk.Links {
			if i, known := slices.BinarySearchFunc(v.Links, id, func(l Link, id string) int { return cmp.Compare(l.ID, id) }); known {
				suspicion.Links = append(suspicion.Links, i)
			}
		}
		if len(suspicion.Links) > 1 {
			r.Suspicions = append(r.Suspicions, suspicion)
		}
	}
	for i := range v.Links {
		l := &v.Links[i]
		r.Links[i] = region.Link{
			ID: l.ID, Kind: l.Kind, Prior: l.Prior, Evidence: l.Evidence, Risks: l.Risks, Until: until[l.ID],
			Ends: [2]region.End{{Node: l.A, Port: l.APort, Hearsay: l.hearsay[0]}, {Node: l.B, Port: l.BPort, Hearsay: l.hearsay[1]}},
			Condition: region.Condition{
				State: l.State, Working: l.Working, Stopped: l.Stopped, Disputed: l.Disputed,
				Faulty: l.Faulty, Flapping: l.Flapping, Muted: l.Muted, Told: l.told,
				Shut:   [2]bool{l.ShutPort == ident.End(v.Nodes[l.A].ID, l.APort), l.ShutPort == ident.End(v.Nodes[l.B].ID, l.BPort)},
				Blamed: [2]bool{l.Blamed == v.Nodes[l.A].ID, l.Blamed == v.Nodes[l.B].ID},
			},
		}
	}
	return r
}
