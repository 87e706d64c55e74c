package region

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/model"
)

// Encode returns the report of the daemon of that name as NetJSON.
func (r *Report) Encode(name string) ([]byte, error) {
	g := networkGraph{
		Type:     "NetworkGraph",
		Protocol: protocol,
		Version:  strconv.Itoa(version),
		Metric:   "cost",
		Label:    name,
		Nodes:    make([]graphNode, len(r.Nodes)),
		Links:    make([]graphLink, len(r.Links)),
		Properties: graphProperties{
			Heartbeat:      r.Heartbeat.Seconds(),
			DefaultGateway: r.DefaultGateway,
			RouterFailures: r.RouterFailures,
			RouterPrior:    priorOf(r.RouterPrior),
			Suspicions:     r.Suspicions,
		},
	}
	for _, declared := range r.Risks {
		q := declared.Reliability
		g.Properties.Risks = append(g.Properties.Risks, risk{Name: declared.ID, Up: q.Up, Down: q.Down, FailureRate: q.FailureRate})
	}
	for i := range r.Nodes {
		g.Nodes[i] = r.encodeNode(r.Nodes[i])
	}
	for i := range r.Links {
		g.Links[i] = r.encodeLink(r.Links[i])
		for _, shared := range r.Links[i].Risks {
			g.Properties.Risks[shared].Links = append(g.Properties.Risks[shared].Links, i)
		}
	}
	payload, err := json.Marshal(g)
	if len(payload) > MaxSize && r.Experience != nil {
		// Followers would refuse it all, and can do without the experience.
		bare := *r
		bare.Experience = nil
		return bare.Encode(name)
	}
	return payload, err
}

func (r *Report) encodeNode(n *model.Node) graphNode {
	p := nodeProperties{
		Name:       n.Name,
		Address:    n.Address,
		Hardware:   n.Hardware,
		Polled:     n.Polled,
		Vanished:   n.Vanished,
		Junction:   n.Junction,
		Gateway:    n.Gateway,
		Planned:    n.Planned,
		State:      n.State,
		Until:      n.Until,
		Evidence:   evidence(n.Evidence),
		Experience: onTheWire(r.siteExperience(n)),
	}
	if n.State == model.DeviceSilent {
		p.Error = n.Error
	}
	if r.RouterFailures && !n.Junction {
		p.digest = digestOf(r.RouterPrior.Update(n.Evidence))
	}
	return graphNode{ID: n.ID, Properties: p}
}

func (r *Report) encodeLink(l *model.Link) graphLink {
	a, b := l.Ends[0], l.Ends[1]
	p := linkProperties{
		ID:           l.ID,
		APort:        a.Port,
		BPort:        b.Port,
		Unverified:   [2]bool{a.Unverified, b.Unverified},
		State:        l.State(),
		Working:      l.Working(),
		Stopped:      l.Stopped(),
		Disputed:     l.Disputed,
		Faulty:       l.Faulty,
		Flapping:     l.Flapping,
		Muted:        l.Muted,
		ReportedDown: l.ReportedDown,
		Shut:         l.Shut,
		Blamed:       l.Blamed,
		witnesses:    witnesses{Sources: l.Sources, Reason: l.Reason, Loss: l.Loss, FailedBy: l.FailedBy},
		Until:        l.Until,
		digest:       digestOf(l.Posterior()),
		Kind:         l.Kind,
		Prior:        priorOf(l.Prior),
		Evidence:     evidence(l.Evidence),
		Imported:     l.Imported,
		Experience:   onTheWire(r.linkExperience(l)),
	}
	if plausibleSignal(l.Signal) { // or one radio's nonsense would have the whole report refused
		p.Signal = l.Signal
	}
	var risks []string
	for _, shared := range l.Risks {
		risks = append(risks, riskEntry(r.Risks[shared]))
	}
	p.Risk = strings.Join(risks, " ")
	return graphLink{Source: r.Nodes[a.Node].ID, Target: r.Nodes[b.Node].ID, Cost: 1, Properties: p}
}
