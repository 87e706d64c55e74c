package monitor

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

// A View is an immutable copy of what the monitor believes. Times are monotonic.
type View struct {
	At store.Instant
	// Version is the monitor's.
	Version uint64
	// Shaped is when the topology last changed, and Repaired when a link last came back.
	Shaped, Repaired time.Duration
	// Interval is the time between polls, and Lag how far an agent's news may be behind.
	Interval, Lag time.Duration
	FlapWindow    time.Duration

	// Nodes and Links are in the order of their ids, and Graph joins them.
	Nodes       []Node
	Links       []Link
	Graph       *graph.Graph
	Gateways    []int
	Maintenance []model.Maintenance
	// Possible is what the links lead to that are not seen to be down or shut.
	Possible *Paths
	// RouterFailures says that routers are taken to fail.
	RouterFailures bool
	// Risks are the declared ones, and Suspected those that history suggests.
	Risks     []topology.Risk
	Suspected []model.SuspectedRisk
	// Unmatched explains each configured gateway, link of a risk and port that names no one thing.
	Unmatched []model.Problem

	// Regions are those that are followed. Until Gathered, some may be missing from the view.
	Regions  []model.Region
	Gathered time.Duration
	// Observed returns the part of a Whole's view that the daemon has seen for itself.
	Observed func() *region.Report
}

// A Node is a device and its site, or a shared segment.
type Node struct {
	snapshot.Device
	Junction, Gateway bool
	Site              model.SiteState
	// Answered and Missed are when the last poll of each outcome began.
	Answered, Missed time.Duration
	// Mute is when the first of the polls now being missed began.
	Mute time.Duration
	// Prior and Evidence are its router's.
	Prior    estimator.Prior
	Evidence estimator.Evidence
}

// Answering reports whether the node answered its last poll.
func (n *Node) Answering() bool { return n.Polled && n.Answered > n.Missed }

// A Link is a link with all that is known of it.
type Link struct {
	ID           string
	A, B         int
	APort, BPort string
	Kind         estimator.Kind
	Prior        estimator.Prior
	Evidence     estimator.Evidence
	// Risks index View.Risks.
	Risks []int

	State model.LinkState
	Since time.Duration
	// Working and Stopped are what the ports say, in maintenance too. Neither
	// holds while the link cannot be seen.
	Working, Stopped bool
	// ShutPort is the DEVICE:PORT that is turned off, if one is.
	ShutPort string
	// Checked is when the last poll began that bore out Working or Stopped.
	Checked time.Duration
	// Disputed says that one end calls the link up while the other calls it stopped.
	Disputed bool
	// Suspect says that one end tells of a failure, and the other is being asked.
	Suspect bool
	// Faulty says that the link failed, and has not been up for two polls since.
	Faulty bool
	// Failed is when that was first seen, and LastUp when the link last worked before.
	Failed, LastUp time.Duration
	// Blamed is the router whose restart explained the latest outage, if one did.
	Blamed string
	// Muted says that the link is Flapping, and has not settled down for good.
	Flapping, Muted bool
	// Region is the other daemon whose estimate this is, if it is another's.
	Region string
	// Stale says that Faulty and Flapping are only the last word of a lost region.
	Stale bool

	// told says, for A and B, that the device's last word was that its port is down.
	told [2]bool
	// hearsay says, for A and B, that the port's name is not the device's own word.
	hearsay [2]bool
}

// ToldBy reports whether the node's own device has said that the link is down.
func (l *Link) ToldBy(node int) bool { return node == l.A && l.told[0] || node == l.B && l.told[1] }

// Planned reports whether the link is in maintenance, declared or by a shut port.
func (l *Link) Planned() bool { return l.State == model.LinkMaintenance }

// Posterior returns the link's estimate.
func (l *Link) Posterior() estimator.Posterior { return l.Prior.Update(l.Evidence) }

// A layout numbers the nodes and links.
type layout struct {
	nodes     []*node
	links     []*link
	graph     *graph.Graph
	gateways  []int
	risks     []topology.Risk
	unmatched []model.Problem
	// fixed holds the part of each Link that changes only with the layout.
	fixed []Link
}

func (m *Monitor) currentLayout() *layout {
	if m.layout != nil {
		return m.layout
	}
	y := &layout{
		nodes: slices.SortedFunc(maps.Values(m.nodes), func(a, b *node) int { return cmp.Compare(a.id, b.id) }),
		links: slices.SortedFunc(maps.Values(m.links), func(a, b *link) int { return cmp.Compare(a.id, b.id) }),
		fixed: make([]Link, len(m.links)),
	}
	for i, n := range y.nodes {
		n.index = i
	}
	edges := make([]graph.Edge, len(y.links))
	for i, l := range y.links {
		l.index = i
		a, b := l.sorted()
		kind, prior := m.settings.describe(l)
		y.fixed[i] = Link{ID: l.id, A: a.node.index, APort: a.port, B: b.node.index, BPort: b.port, Kind: kind, Prior: prior}
		y.fixed[i].hearsay = [2]bool{a.hearsay, b.hearsay}
		edges[i] = graph.Edge{int32(a.node.index), int32(b.node.index)}
	}
	y.graph = graph.New(len(y.nodes), edges)
	outline := y.outline()
	y.gateways, y.unmatched = outline.findGateways(m.settings.Gateways)
	if len(m.settings.Gateways) == 0 && m.first != nil && m.nodes[m.first.id] == m.first {
		y.gateways = []int{m.first.index}
	}
	y.unmatched = append(y.unmatched, outline.declareRisks(m.settings.Risks)...)
	y.risks, m.layout = outline.Risks, y
	return y
}

// missingPorts explains each declared link that has never been seen because its
// device has no such port. Left unsaid, a slip would pass for a spare path.
func (y *layout) missingPorts() (problems []model.Problem) {
	for _, l := range y.links {
		for i := range l.ends {
			if e := &l.ends[i]; l.static && l.last == collector.Unknown && e.hearsay && e.port != "" && e.node.answered > Never {
				problems = append(problems, model.Problem{Part: "links", Message: fmt.Sprintf(
					"%s has no port %q, so link %s cannot be watched, and is taken to work: correct it under links, or remove it",
					e.node.id, e.port, l.id)})
				break
			}
		}
	}
	return problems
}

// View returns what the monitor now believes, in time linear in the network. It
// also puts the sites' states, which only a whole view can give, in the output.
func (m *Monitor) View() *View {
	y := m.currentLayout()
	v := &View{
		At: m.now, Version: m.version, Shaped: m.shaped, Repaired: m.repaired,
		Interval: m.settings.PollInterval, Lag: m.settings.lag(), FlapWindow: m.settings.FlapWindow,
		Nodes: make([]Node, len(y.nodes)), Links: slices.Clone(y.fixed), Graph: y.graph,
		Gateways: y.gateways, Unmatched: slices.Concat(y.unmatched, y.missingPorts()), Maintenance: m.windows(),
		RouterFailures: m.settings.RouterFailures, Risks: y.risks, Suspected: m.suspected,
	}
	prior := m.settings.routerPrior()
	for i, n := range y.nodes {
		v.Nodes[i] = Node{
			Device: snapshot.Device{
				ID: n.id, Name: cmp.Or(n.name, n.id), Address: n.address, State: n.state,
				Polled: n.polled, Maintenance: n.window != nil, Error: n.err,
			},
			Junction: n.junction, Answered: n.answered, Missed: n.missed, Mute: n.mute,
			Prior: prior, Evidence: n.evidence,
		}
	}
	for _, gateway := range y.gateways {
		v.Nodes[gateway].Gateway = true
	}
	for i, l := range y.links {
		c := &v.Links[i]
		c.Evidence, c.State, c.Since = l.evidence, l.state, l.since
		c.Working, c.Stopped = l.ports == collector.Up, l.ports == collector.Down || l.ports == collector.Shut
		c.ShutPort, c.Checked = l.shutPort(), l.checked(collector.Up)
		if c.Stopped {
			c.Disputed = l.ends[0].word() == collector.Up || l.ends[1].word() == collector.Up
			c.Checked = max(l.checked(collector.Down), l.checked(collector.Shut))
		}
		_, c.Suspect = m.suspects[l]
		c.Faulty, c.Failed, c.LastUp, c.Blamed = l.faulty, l.failed, l.lastUp, l.blamed
		a, b := l.sorted()
		c.told = [2]bool{a.said == collector.Down, b.said == collector.Down}
		c.Flapping, c.Muted = l.flapping, l.mute
	}
	v.placeSites()
	m.logSites(v, y)
	return v
}

// placeSites works out the paths that are possible, and gives each site its state.
func (v *View) placeSites() {
	v.Possible = v.Paths(func(l *Link) bool { return !l.Stopped })
	wired := v.reach(func(*Link) bool { return true })
	unplanned := v.reach(func(l *Link) bool { return !l.Planned() })
	working := v.reach(func(l *Link) bool { return l.Working })
	for i := range v.Nodes {
		switch n := &v.Nodes[i]; {
		case n.Maintenance || wired[i] && !unplanned[i]:
			n.Site = model.SiteMaintenance
		case wired[i] && !v.Possible.Reachable[i]:
			n.Site = model.SiteCutOff
		case working[i]:
			n.Site = model.SiteConnected
		default:
			n.Site = model.SiteUnknown
		}
	}
}

// What history calls each state. The rest are store.Unknown: silence does not show that a device is down.
var (
	deviceHistory = map[model.DeviceState]store.State{model.DeviceUp: store.Up}
	linkHistory   = map[model.LinkState]store.State{
		model.LinkUp: store.Up, model.LinkDown: store.Down, model.LinkMaintenance: store.Maintenance,
	}
	siteHistory = map[model.SiteState]store.State{
		model.SiteConnected: store.Up, model.SiteCutOff: store.Down, model.SiteMaintenance: store.Maintenance,
	}
)

// logSites passes the changes of the sites' states on to history.
func (m *Monitor) logSites(v *View, y *layout) {
	cutBy := sync.OnceValue(v.cutBy)
	for i, n := range y.nodes {
		if logged := siteHistory[v.Nodes[i].Site]; n.site != logged && !n.junction {
			var cause []string
			if n.site = logged; logged == store.Down {
				cause = cutBy()[i]
			}
			m.transition(store.Subject{Kind: store.Site, ID: n.id}, logged, cause...)
		}
	}
}
