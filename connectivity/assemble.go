package connectivity

import (
	"context"

	"github.com/reliad/reliad/topology"
)

// Report returns all that is known of the loaded network.
func (a *Analyzer) Report(ctx context.Context) (*Report, error) {
	a.recall.turn()
	return a.report(ctx)
}

func (a *Analyzer) report(ctx context.Context) (*Report, error) {
	f, err := a.refresh(ctx)
	if err != nil {
		return nil, err
	}
	r := &Report{
		Gateways: a.nodeIDs(a.gateways), Method: a.method(),
		Disconnection: f.Disconnection, ExpectedCutOff: f.ExpectedCutOff,
	}
	if r.Method != Asymptotic {
		r.Error = new(f.Error)
	}
	a.addBlocks(r)
	a.addSites(r, f)
	a.addLinks(r, f)
	if err := a.addCuts(ctx, r); err != nil {
		return nil, err
	}
	return r, nil
}

func (a *Analyzer) nodeIDs(nodes []int) []string {
	ids := make([]string, len(nodes))
	for i, v := range nodes {
		ids[i] = a.net.Nodes[v].ID
	}
	return ids
}

func (a *Analyzer) addBlocks(r *Report) {
	blocks := a.net.Blocks(a.gateways)
	r.Form, r.Blocks = topology.FormOf(blocks), make([]Block, len(blocks))
	for i, b := range blocks {
		r.Blocks[i] = Block{Form: b.Form, Nodes: a.nodeIDs(b.Nodes)}
		if b.Hub >= 0 {
			r.Blocks[i].Hub = a.net.Nodes[b.Hub].ID
		}
	}
}

func (a *Analyzer) addSites(r *Report, f *Figures) {
	network, rates, known := a.outageRates()
	if known {
		r.Outages = newOutages(f.Disconnection, network)
	}
	r.Sites = make([]Site, 0, len(a.net.Nodes))
	for v := range a.net.Nodes {
		if node := &a.net.Nodes[v]; !node.Junction {
			site := Site{ID: node.ID, Name: node.Name(), CutOff: f.CutOff[v]}
			if known {
				site.Outages = newOutages(site.CutOff, rates[v])
			}
			r.Sites = append(r.Sites, site)
		}
	}
}

func (a *Analyzer) addLinks(r *Report, f *Figures) {
	r.Links = make([]Link, len(a.net.Links))
	for i := range a.net.Links {
		link := &a.net.Links[i]
		r.Links[i] = Link{
			ID: link.ID, A: a.net.Nodes[link.A].ID, B: a.net.Nodes[link.B].ID,
			Unavailability: a.layout.reliability[i].Down, Importance: f.Importance[i], Impact: f.Impact[i],
		}
	}
}
