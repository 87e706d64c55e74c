package monitor

import (
	"slices"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/observe"
)

// A match says which devices and links a feed's document is about.
type match struct {
	feed     *feed
	document *observe.Document
	states   *states
	// devices is by the document's nodes, and has nil for those that are not known.
	devices []*device
	present map[*device]bool
	// unmatched are the rows that have no link.
	unmatched []*observe.ListedLink
	// ignored are the feed's own links that the operator has ruled out.
	ignored   []*link
	explainer *inventory.Explainer
}

// match notes in each link's listing what a document says of it. It also makes one of
// what only a feed had shown, and what another source has since found.
func (fs *feeds) match(f *feed, document *observe.Document) *match {
	f.round++
	matched := &match{feed: f, document: document, states: fs.states, devices: fs.identify(document)}
	matched.present = make(map[*device]bool, len(document.Nodes))
	var listed []*inventory.Device
	for v, d := range matched.devices {
		if d != nil {
			matched.present[d] = matched.present[d] || !document.Nodes[v].Offline
			listed = append(listed, d.Device)
		}
	}
	matched.explainer = fs.links.NewExplainer(fs.settings.firstSource(isFeed), listed)

	// Rows with the very same ports go first, so that parallel links do not take each other's place.
	var inexact []*observe.ListedLink
	for i := range document.Links {
		row := &document.Links[i]
		if !fs.matchOtherSources(matched, row) && !fs.matchOwn(matched, row, true) {
			inexact = append(inexact, row)
		}
	}
	for _, row := range inexact {
		if !fs.matchOwn(matched, row, false) && !row.Ignored {
			matched.unmatched = append(matched.unmatched, row)
		}
	}
	return matched
}

func (matched *match) endsOf(row *observe.ListedLink) (a, b *device) {
	return matched.devices[row.Ends[0]], matched.devices[row.Ends[1]]
}

// matchOtherSources reports whether other sources' links explain a row. It then has none of its own.
func (fs *feeds) matchOtherSources(matched *match, row *observe.ListedLink) bool {
	a, b := matched.endsOf(row)
	if a == nil || b == nil {
		return false
	}
	route, explained := matched.explainer.Explain(a.Device, b.Device)
	if !explained && a != b {
		return false
	}
	only := route.Only()
	for _, own := range a.LinksTo(b.Device) {
		switch {
		case !own.FeedOnly():
		case only != nil:
			only = fs.links.Supersede(own, only)
		default:
			fs.links.Retire(own)
		}
	}
	switch {
	case a == b || row.Ignored:
	case only != nil:
		matched.note(fs.states.linkOf(only), row.State)
	default:
		matched.noteChain(a, b, row.State)
	}
	return true
}

// matchOwn looks for a row's link among those that only feeds have shown, and reports whether it found one.
func (fs *feeds) matchOwn(matched *match, row *observe.ListedLink, samePorts bool) bool {
	a, b := matched.endsOf(row)
	if a == nil || b == nil {
		return false
	}
	for _, known := range a.LinksTo(b.Device) {
		l := fs.states.linkOf(known)
		ports := [2]string{l.Ends[0].Port, l.Ends[1].Port}
		if l.Ends[0].Device != a.Device {
			slices.Reverse(ports[:])
		}
		listed := l.listing(matched.feed)
		taken := listed != nil && listed.round == matched.feed.round
		switch {
		case taken || !l.FeedOnly() || (samePorts && ports != row.Ports):
			continue
		case row.Ignored:
			matched.ignored = append(matched.ignored, l)
		}
		matched.note(l, row.State)
		return true
	}
	return false
}

// note adds a row's word on a link. Of several rows that run over one link, one that is up is right.
func (matched *match) note(l *link, state observe.State) {
	f := matched.feed
	isNew := l.listing(f) == nil
	listed := l.list(f)
	if listed.round != f.round || listed.listed != observe.Up {
		listed.listed = state
	}
	listed.round = f.round
	if isNew {
		matched.states.unsaved[l] = struct{}{}
		matched.states.connect(l)
	}
}

// stateOf returns what the document means for a link that the feed has listed. One that it lacks is down, and so
// is one to a node that is offline, which maps go on listing. If both its nodes have gone, nobody can tell of it.
func (matched *match) stateOf(l *link) observe.State {
	listed := l.listing(matched.feed)
	switch present := matched.presentEnds(l); {
	case present == 0:
		return observe.Unknown
	case listed.round == matched.feed.round && (present == len(l.Ends) || listed.listed.Stopped()):
		return listed.listed
	}
	return observe.Down
}

func (matched *match) presentEnds(l *link) (count int) {
	for side := range l.Ends {
		if matched.present[matched.states.devices[l.Ends[side].Device.Key]] {
			count++
		}
	}
	return count
}
