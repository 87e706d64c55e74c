package forecast

import (
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/topology"
)

// A model holds what is expected of each link and site of one Input.
type model struct {
	in *Input
	*tree
	links, nodes []outlook
	// common is what is added to each site's own unavailability for links that fail together elsewhere.
	common []float64
	// commonIsLearnt says that it is the larger part, and rests on the site's own history.
	commonIsLearnt []bool
}

func newModel(in *Input) *model {
	m := &model{in: in, tree: newTree(in.Network, in.Gateways), common: make([]float64, len(in.Sites))}
	m.commonIsLearnt = make([]bool, len(in.Sites))
	linkPools := pools{}
	sitePools := pools{}
	m.links = outlooksOf(in.Links, in.Record.Links, linkPools)
	m.nodes = outlooksOf(in.Sites, in.Record.Sites, sitePools)
	m.addRestarts()

	// A site with one link cannot be told from that link, so it teaches nothing of sites.
	sitePools.teach(m.nodes, func(v int) bool { return m.isSite(v) && m.degree[v] > 1 })
	everyLink := func(int) bool { return true }
	linkPools.teach(m.links, everyLink)
	m.splitSpurs()
	linkPools.teach(m.links, everyLink)
	divideByRole(m.nodes, m.siteRole)
	divideByRole(m.links, m.linkRole)

	// A gateway is mostly better kept than other sites, and whatever it borrowed from them would count against all.
	for _, v := range in.Gateways {
		lighter := *m.nodes[v].pool
		lighter.weight = leastWeight
		m.nodes[v].pool = &lighter
	}
	return m
}

func outlooksOf(subjects []Subject, record []Experience, ps pools) []outlook {
	outlooks := make([]outlook, len(subjects))
	for i := range subjects {
		s := &subjects[i]
		outlooks[i] = outlook{Experience: record[i], pool: ps.of(s)}
		if s.Elsewhere.Seconds > record[i].Seconds {
			outlooks[i].Experience = s.Elsewhere
		}
	}
	return outlooks
}

func (m *model) isSite(v int) bool { return !m.in.Network.Nodes[v].Junction }

// addRestarts counts the outages of routers that their links did not show as a site's: those behind
// ports that stayed up, and those of a site whose only link towards the gateways took the blame.
func (m *model) addRestarts() {
	for v := range m.nodes {
		restarts := m.in.Sites[v].Restarts
		unseen := restarts.Down - m.nodes[v].Down
		if unseen <= 0 {
			continue
		}
		m.nodes[v].Seconds = max(m.nodes[v].Seconds, restarts.Seconds)
		m.nodes[v].addDowntime(restarts, unseen/restarts.Down)
		if m.bridge[v] != none {
			m.links[m.bridge[v]].removeDowntime(unseen)
		}
	}
}

// splitSpurs gives each site with one link the part of that link's down time which other sites
// suggest is its own. Its forecast stays about the same, but a second link is then not promised all of it.
func (m *model) splitSpurs() {
	for v := range m.nodes {
		if !m.isSite(v) || m.degree[v] != 1 || m.bridge[v] == none {
			continue
		}
		site := &m.nodes[v]
		link := &m.links[m.bridge[v]]
		likely := link.Down * site.pool.share / (site.pool.share + link.pool.share)
		moved := min(likely, site.pool.share*site.Seconds) - site.Down
		if moved > 0 {
			site.addDowntime(link.Experience, moved/link.Down)
			link.removeDowntime(moved)
		}
	}
}

// floor returns the least unavailability that a site is given, however good its record: a tenth
// of its prior's, and at most six minutes a year. Power fails everywhere in the end.
func (m *model) floor(v int) float64 {
	const share = 0.1
	of := func(p estimator.Prior) float64 { return p.Update(estimator.Evidence{}).Unavailability() }
	return share * min(of(m.in.Sites[v].Prior), of(estimator.Router.Prior()))
}

// own returns the share of the time in which a site is expected to be down itself.
func (m *model) own(v int) float64 {
	if !m.isSite(v) {
		return 0
	}
	return max(m.nodes[v].unavailability()+min(m.common[v], 0), m.floor(v))
}

// down returns the unavailability that the engine is given for a site.
func (m *model) down(v int) float64 { return either(m.own(v), max(m.common[v], 0)) }

func (m *model) network() *topology.Network {
	net := &topology.Network{
		Nodes: slices.Clone(m.in.Network.Nodes),
		Links: slices.Clone(m.in.Network.Links),
		Risks: m.in.Network.Risks,
	}
	m.setFigures(net)
	return net
}

// setFigures gives a copy of the input's network the model's figures.
func (m *model) setFigures(net *topology.Network) {
	for i, link := range m.links {
		net.Links[i].Reliability = link.reliability(link.unavailability())
	}
	for v, site := range m.nodes {
		net.Nodes[v].Reliability = topology.Reliability{}
		if m.isSite(v) {
			net.Nodes[v].Reliability = site.reliability(m.down(v))
		}
	}
}

// sites divides each site's figure by its causes.
func (m *model) sites(cutOff []float64) []Site {
	sites := make([]Site, len(m.nodes))
	// crossed is the chance that some site is down which all of a node's paths cross, or the node itself.
	crossed := make([]float64, len(sites))
	for v := range sites {
		crossed[v] = m.down(v)
		sites[v] = Site{CutOff: cutOff[v], Own: m.down(v), MostlyPrior: m.nodes[v].mostlyPrior() && !m.commonIsLearnt[v]}
	}
	for _, v := range m.order {
		if m.entry[v] != none {
			sites[v].Upstream = (1 - sites[v].Own) * crossed[m.entry[v]]
			crossed[v] += sites[v].Upstream
		}
		if m.bridge[v] != none {
			sites[v].MostlyPrior = m.links[m.bridge[v]].mostlyPrior()
		}
	}
	for _, v := range slices.Backward(m.order) {
		if m.entry[v] == none {
			continue
		}
		sites[m.entry[v]].Dependents += sites[v].Dependents
		if m.isSite(v) {
			sites[m.entry[v]].Dependents++
		}
	}
	return sites
}
