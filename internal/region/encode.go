package region

import (
	"bytes"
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
	for i := range r.Links {
		for _, shared := range r.Links[i].Risks {
			g.Properties.Risks[shared].Links = append(g.Properties.Risks[shared].Links, i)
		}
	}
	payload, err := r.encodeGraph(&g)
	if len(payload) > MaxSize && r.Experience != nil {
		// Followers would refuse it all, and can do without the experience.
		bare := *r
		bare.Experience = nil
		return bare.Encode(name)
	}
	return payload, err
}

// encodeGraph adds the nodes and links to a graph that has none, one at a time. To marshal the whole would take five times its size.
func (r *Report) encodeGraph(g *networkGraph) ([]byte, error) {
	const usualItemSize = 450
	head, err := json.Marshal(g)
	payload := bytes.NewBuffer(make([]byte, 0, len(head)+usualItemSize*(len(r.Nodes)+len(r.Links))))
	payload.Write(bytes.TrimSuffix(head, []byte(`"nodes":null,"links":null}`)))
	encoder := json.NewEncoder(payload)
	list := func(name string, count int, encode func(i int) error) {
		payload.WriteString(`"` + name + `":[`)
		for i := 0; i < count && err == nil; i++ {
			if i > 0 {
				payload.WriteByte(',')
			}
			err = encode(i)
			payload.Truncate(payload.Len() - len("\n"))
		}
		payload.WriteByte(']')
	}

	var node graphNode
	list("nodes", len(r.Nodes), func(i int) error {
		node = r.encodeNode(r.Nodes[i])
		return encoder.Encode(&node)
	})
	payload.WriteByte(',')
	var link graphLink
	list("links", len(r.Links), func(i int) error {
		link = r.encodeLink(r.Links[i])
		return encoder.Encode(&link)
	})
	payload.WriteByte('}')
	if err != nil {
		return nil, err
	}
	return payload.Bytes(), nil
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
