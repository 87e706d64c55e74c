package monitor

import (
	"cmp"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/reach"
)

// A mesh has radio neighbours at the edge of their range, which come and go all day. Such a link is
// shown while it is up, and is let go without an alert or a record, unless a site depends on it.

const (
	// A link has proved itself while it has been up for proofReadings, and longestProof at most, for each failure.
	proofReadings = 360
	longestProof  = time.Hour
	// foundingFailures are allowed to the links of a feed's first document, of which nothing is known yet.
	foundingFailures = 3
	// newcomerReadings is how often in a row a row must be listed before it is a link.
	newcomerReadings = 3
	// marginalMemory is how long a row that has come and gone must stay away to be new again.
	marginalMemory = 24 * time.Hour
)

// A newcomerKey holds a row's two nodes, the lesser id first.
type newcomerKey [2]string

func keyOf(a, b string) newcomerKey { return newcomerKey{min(a, b), max(a, b)} }

// A newcomer is a row that has no link.
type newcomer struct {
	// readings counts those in a row that have had it up, which began at upSince and went on until lastUp.
	readings        int
	upSince, lastUp time.Duration
	// marginal says that it has come and gone before, and so must prove itself before it is shown again.
	marginal bool
}

func (f *feed) proof() time.Duration { return min(proofReadings*f.Interval, longestProof) }

// isProved reports whether a link's present outage, or else its next, is news.
func (f *feed) isProved(l *link) bool {
	evidence := l.evidence()
	allowed := f.proofsOf(l)
	if l.founding {
		allowed += foundingFailures
	}
	if !evidence.Failed {
		allowed--
	}
	return !l.unheard && float64(evidence.Failures) <= allowed
}

// proofsOf returns how many times over a link has been up for long enough to prove itself.
func (f *feed) proofsOf(l *link) float64 {
	evidence := l.evidence()
	if evidence.UpSeconds == 0 {
		return 0
	}
	// Like the count of failures, the observed time does not fade.
	upSeconds := evidence.Observed * evidence.UpSeconds / (evidence.UpSeconds + evidence.DownSeconds)
	return upSeconds / f.proof().Seconds()
}

func (f *feed) doubtOf(l *link) observe.Doubt {
	switch {
	case !l.FeedOnly():
	case !f.isProved(l):
		return observe.Unproved
	case l.isTunnel():
		return observe.LogicalPort
	}
	return ""
}

func (l *link) isTunnel() bool { return estimator.KindOf(l.Ends[0].PortType) == estimator.Tunnel }

// waiting counts the rows that are up and have no link yet.
func (f *feed) waiting() (count int) {
	for _, n := range f.newcomers {
		if n.readings > 0 {
			count++
		}
	}
	return count
}

// A sifting decides, for one document, which rows become links and which links are let go.
type sifting struct {
	feed   *feed
	layout *layout
	// joined has the nodes that working links join, with all the gateways as one.
	joined graph.Sets[int]
	// paths are over the links that work, and wired over all.
	paths, wired *reach.Paths
}

// admit makes links of the rows that deserve it. The listings of the feed's other links are up to date.
func (fs *feeds) admit(f *feed, matched *match, founding bool) {
	s := &sifting{feed: f, layout: fs.layout()}
	var admitted []*observe.ListedLink
	for _, row := range matched.unmatched {
		if matched.document.Online(row) && (founding || s.admits(matched, row, fs.states.clock.Mono)) {
			admitted = append(admitted, row)
		}
	}
	for _, row := range admitted {
		l := fs.addListed(matched, row)
		l.founding = founding
		l.unheard = row.State == observe.Down && matched.document.ListsUnheard
		delete(f.newcomers, keyOf(matched.idOf(row.Ends[0]), matched.idOf(row.Ends[1])))
		if l.isTunnel() && !founding {
			fs.noteReplaced(matched, row)
		}
	}
	for _, l := range matched.ignored {
		fs.links.Retire(l.Link)
	}
	f.ageNewcomers(fs.states.clock.Mono, len(matched.document.Links))
}

// noteReplaced follows a site that has moved its tunnel to another gateway, as Freifunk's do at any time.
func (fs *feeds) noteReplaced(matched *match, tunnel *observe.ListedLink) {
	site, server := matched.endsOf(tunnel)
	if matched.document.Nodes[tunnel.Ends[0]].Gateway || (!matched.document.Nodes[tunnel.Ends[1]].Gateway && len(site.Ends) > len(server.Ends)) {
		site = server
	}
	for _, e := range site.Ends {
		l := fs.states.linkOf(e.Link)
		l.replaced = l.replaced || (l.isTunnel() && l.listedState() == observe.Down)
	}
}

// letGo retires the links that have gone, and will not be missed.
func (fs *feeds) letGo(f *feed) {
	s := &sifting{feed: f, layout: fs.layout()}
	for _, l := range fs.linksListedBy(f) {
		if !l.FeedOnly() || l.listedState() != observe.Down || l.state.Planned() {
			continue
		}
		if (l.replaced && !fs.isLastOfVanished(l)) || s.canDoWithout(l) {
			f.newcomers[keyOf(l.Ends[0].Device.ID, l.Ends[1].Device.ID)] = &newcomer{lastUp: fs.states.clock.Mono, marginal: true}
			fs.links.Retire(l.Link)
		}
	}
}

// isLastOfVanished reports whether a node would be forgotten with the link, before anyone has heard that it has gone.
func (fs *feeds) isLastOfVanished(l *link) bool {
	return slices.ContainsFunc(l.Ends[:], func(e inventory.End) bool {
		return len(e.Device.Ends) == 1 && fs.hasVanished(fs.states.devices[e.Device.Key])
	})
}

// idOf returns the id that a node of the document has, or will have.
func (matched *match) idOf(node int32) string {
	if d := matched.devices[node]; d != nil {
		return d.ID
	}
	return matched.document.Nodes[node].ID
}

func (fs *feeds) addListed(matched *match, row *observe.ListedLink) *link {
	var ends [2]observe.Endpoint
	for side, node := range row.Ends {
		ends[side] = observe.Endpoint{
			Device:     matched.idOf(node),
			Name:       matched.document.Nodes[node].Name,
			Port:       row.Ports[side],
			PortType:   row.PortType,
			Unverified: true,
		}
	}
	l := fs.states.linkOf(fs.links.Add(fs.settings.firstSource(isFeed), ends))
	for side, node := range row.Ends {
		d := fs.states.devices[l.Ends[side].Device.Key]
		matched.devices[node] = d
		matched.present[d] = matched.present[d] || !matched.document.Nodes[node].Offline
		fs.states.listAs(d, matched.document.Nodes[node].ID)
	}
	matched.note(l, row.State)
	l.listing(matched.feed).state = row.State
	return l
}

// admits reports whether a row has been up for long enough, or is a known site's only way.
func (s *sifting) admits(matched *match, row *observe.ListedLink, now time.Duration) bool {
	if row.State != observe.Up {
		return false
	}
	f := s.feed
	key := keyOf(matched.idOf(row.Ends[0]), matched.idOf(row.Ends[1]))
	if f.newcomers[key] == nil {
		f.newcomers[key] = &newcomer{}
	}
	n := f.newcomers[key]
	if n.readings == 0 {
		n.upSince = now
	}
	if n.readings == 0 || n.lastUp != now { // parallel rows share one
		n.readings++
	}
	n.lastUp = now

	isRipe := n.readings >= newcomerReadings && (!n.marginal || now-n.upSince >= f.proof())
	a, b := matched.endsOf(row)
	if known := cmp.Or(a, b); a == nil || b == nil {
		// A gateway that had no link is new, and may be the way out for a site that has just lost its own.
		toGateway := matched.document.Nodes[row.Ends[0]].Gateway || matched.document.Nodes[row.Ends[1]].Gateway
		return isRipe || (toGateway && known != nil && !s.joinsGateway(known))
	}
	if isRipe || s.sets().Find(a.index) != s.sets().Find(b.index) {
		s.sets().Join(a.index, b.index)
		return true
	}
	return false
}

func (s *sifting) joinsGateway(d *device) bool {
	gateways := s.layout.outline.Gateways
	return len(gateways) > 0 && s.sets().Find(d.index) == s.sets().Find(gateways[0])
}

// canDoWithout reports whether a link that has gone is marginal, and no site depends on it. For one that has never proved
// itself, that means for a path. One that used to be relied on is missed if a site has lost its second path too.
func (s *sifting) canDoWithout(l *link) bool {
	if s.feed.isProved(l) {
		return false
	}
	ends := s.layout.outline.Links[l.index].Nodes()
	if s.sets().Find(ends[0]) != s.sets().Find(ends[1]) {
		return false
	}
	if !l.founding && s.feed.proofsOf(l) < 1 {
		return true
	}
	if s.paths == nil {
		v := s.layout.outline
		s.paths = reach.Search(reach.Network{Nodes: len(v.Nodes), Links: v.Graph.Edges, Gateways: v.Gateways, Usable: s.works})
		s.wired = reach.Search(reach.Network{Nodes: len(v.Nodes), Links: v.Graph.Edges, Gateways: v.Gateways, Usable: func(int) bool { return true }})
	}
	misses := func(node int) bool { return s.wired.Redundant(node) && !s.paths.Redundant(node) }
	return !s.paths.Reachable(ends[0]) || (!misses(ends[0]) && !misses(ends[1]))
}

// works reports whether a link will be taken to, once it has been told of the document.
func (s *sifting) works(index int) bool {
	l := s.layout.links[index]
	if l.FeedOnly() {
		return l.listedState() == observe.Up
	}
	return !l.listedState().Stopped() && !l.state.LastKnown().Stopped()
}

func (s *sifting) sets() graph.Sets[int] {
	if s.joined != nil {
		return s.joined
	}
	v := s.layout.outline
	s.joined = make(graph.Sets[int], len(v.Nodes))
	for _, gateway := range v.Gateways {
		s.joined.Join(v.Gateways[0], gateway)
	}
	for i, edge := range v.Graph.Edges {
		if s.works(i) {
			s.joined.Join(int(edge[0]), int(edge[1]))
		}
	}
	return s.joined
}

// ageNewcomers notes the rows that have gone again. It keeps no more of those than a few documents' worth.
func (f *feed) ageNewcomers(now time.Duration, rows int) {
	const documents = 4
	for key, n := range f.newcomers {
		if n.lastUp == now {
			continue
		}
		n.readings = 0
		n.marginal = true
		if now-n.lastUp > marginalMemory || len(f.newcomers) > documents*max(rows, 1000) {
			delete(f.newcomers, key)
		}
	}
}
