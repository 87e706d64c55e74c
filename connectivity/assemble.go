package connectivity

import (
	"context"
)

// Report returns all that is known of the loaded network, less the excluded links.
func (a *Analyzer) Report(ctx context.Context) (*Report, error) {
	a.solving = 0
	f, err := a.refresh(ctx)
	if err != nil {
		return nil, err
	}
	a.solved = a.solving
	r := &Report{
		Gateways: a.nodeIDs(a.gateways), Method: a.method(),
		Disconnection: f.Disconnection, ExpectedCutOff: f.ExpectedCutOff,
	}
	if r.Method != Asymptotic {
		r.Error = new(f.Error)
		r.SamplingError = ifSampled(f.SamplingError)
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

func (a *Analyzer) addSites(r *Report, f *Figures) {
	network, rates, known := a.outageRates()
	var outages [][2]float64
	if known {
		r.Outages = newOutages(f.Disconnection, network, new([2]float64))
		outages = make([][2]float64, len(a.net.Nodes))
	}
	r.Sites = make([]Site, 0, len(a.net.Nodes))
	for v := range a.net.Nodes {
		node := &a.net.Nodes[v]
		if node.Junction {
			continue
		}
		site := Site{ID: node.ID, Name: node.Name(), CutOff: f.CutOff[v]}
		if known {
			site.Outages = newOutages(site.CutOff, rates[v], &outages[v])
		}
		r.Sites = append(r.Sites, site)
	}
}

func (a *Analyzer) addLinks(r *Report, f *Figures) {
	r.Links = make([]Link, 0, len(a.net.Links))
	for i := range a.net.Links {
		if a.isExcluded(int32(i)) {
			continue
		}
		link := &a.net.Links[i]
		entry := Link{ID: link.ID, A: a.net.Nodes[link.A].ID, B: a.net.Nodes[link.B].ID, Unavailability: a.layout.reliability[i].Down}
		// Beyond the gateways' reach, a replay leaves only its rounding.
		if a.reaches(int32(link.A)) {
			entry.Importance = f.Importance[i]
			entry.Impact = f.Impact[i]
		}
		r.Links = append(r.Links, entry)
	}
}
