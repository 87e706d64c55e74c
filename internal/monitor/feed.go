package monitor

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/inventory"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
)

const (
	// missesToFail lets one request be lost without every link's becoming unknown.
	missesToFail   = 2
	failuresToFlap = 3
	// A document that would fail leastStorm links at once, and over half of those that were up, is
	// doubted for doubtedReadings, and longestDoubt at most. A map server that has restarted looks like that.
	leastStorm      = 20
	doubtedReadings = 10
	longestDoubt    = 5 * time.Minute
)

// FeedSettings describe a feed whose readings may come.
type FeedSettings struct {
	Name              string
	Interval, Timeout time.Duration
}

// feeds turns the documents of all the feeds into devices, links and their states.
type feeds struct {
	all       []*feed
	settings  *Settings
	states    *states
	inventory *inventory.Inventory
	links     inventory.FeedLinks
	layout    func() *layout
	// identities and discovering are from the latest survey.
	identities  []observe.Identity
	discovering bool
}

// A feed is what is remembered of one.
type feed struct {
	FeedSettings
	shown model.Feed
	// document is the last that was believed, and believed is when it was read.
	document *observe.Document
	believed time.Duration
	misses   int
	// doubted is when a document first lacked too much to be believed, or Never.
	doubted time.Duration
	// held is a first reading that waits for the devices to be discovered, which it may well list.
	held *observe.FeedReading

	// round counts the documents that have been matched with the inventory.
	round uint32
	// present has the devices that the document lists as online.
	present map[*device]bool
	// newcomers are the rows that have no link yet, and chains those that run over several.
	newcomers map[newcomerKey]*newcomer
	chains    map[[2]*device]*chain
	losses    []model.Loss
	// lostGateways says that it used to mark some, and now marks none.
	lostGateways bool
	// failures counts those that have come within the flap window of each other, and failed is when the last did.
	failures int
	failed   time.Duration
}

// A listing is one feed's word on a link that it has listed.
type listing struct {
	feed *feed
	// state is from the last document that was believed, and is Unknown while the feed fails.
	state observe.State
	// listed is from the document of a round, which may not be believed.
	listed observe.State
	round  uint32
}

func isFeed(source *observe.Kind) bool { return source.Feed }

// configure keeps what is known of the feeds that stay.
func (fs *feeds) configure() {
	var configured []*feed
	for _, settings := range fs.settings.Feeds {
		f := fs.named(settings.Name)
		if f == nil {
			f = &feed{believed: fs.states.clock.Mono, doubted: model.Never, newcomers: map[newcomerKey]*newcomer{}, chains: map[[2]*device]*chain{}}
			f.shown = model.Feed{Name: settings.Name, State: model.FeedUnknown}
		}
		f.FeedSettings = settings
		configured = append(configured, f)
	}
	if slices.Equal(configured, fs.all) {
		return
	}
	fs.all = configured
	for _, l := range fs.states.links {
		if len(l.listings) > 0 {
			fs.relist(l, l.feedNames())
			l.state.KeepReports(l.speaksOf)
			fs.states.unsaved[l] = struct{}{}
			fs.states.connect(l)
		}
	}
}

func (fs *feeds) named(name string) *feed {
	for _, f := range fs.all {
		if f.Name == name {
			return f
		}
	}
	return nil
}

// heirOf returns the feed with a name, or else the only one, which has most likely moved to a new URL.
func (fs *feeds) heirOf(name string) *feed {
	if len(fs.all) == 1 {
		return fs.all[0]
	}
	return fs.named(name)
}

// relist gives a link to the feeds that now stand for some names.
func (fs *feeds) relist(l *link, names []string) {
	l.listings = nil
	for _, name := range names {
		if f := fs.heirOf(name); f != nil {
			l.list(f)
		}
	}
}

func (l *link) feedNames() (names []string) {
	for _, listed := range l.listings {
		names = append(names, listed.feed.Name)
	}
	return names
}

// listing returns a feed's word on the link, or nil if it has never listed it.
func (l *link) listing(f *feed) *listing {
	for i := range l.listings {
		if l.listings[i].feed == f {
			return &l.listings[i]
		}
	}
	return nil
}

// list is like listing, but adds one if there is none.
func (l *link) list(f *feed) *listing {
	if l.listing(f) == nil {
		l.listings = append(l.listings, listing{feed: f})
	}
	return l.listing(f)
}

// listedState returns what the feeds say of the link together. Each may see only a part of the network, so one that has it up is right.
func (l *link) listedState() observe.State {
	state := observe.Unknown
	for _, listed := range l.listings {
		if listed.state == observe.Up {
			return observe.Up
		}
		state = max(state, listed.state)
	}
	return state
}

func (fs *feeds) read(r *observe.FeedReading) {
	f := fs.named(r.Feed)
	if f == nil {
		return
	}
	f.held = nil
	if r.Err != nil {
		fs.miss(f, r, r.Err.Error())
		return
	}
	founding := len(fs.linksListedBy(f)) == 0
	if fs.discovering && founding {
		f.held = r
		return
	}

	matched := fs.match(f, r.Document)
	links := fs.linksListedBy(f)
	if why := f.doubt(links, matched, r.Ended); why != "" {
		fs.miss(f, r, why)
		return
	}
	fs.believe(f, r, matched)
	for _, l := range links {
		l.listing(f).state = matched.stateOf(l)
		if l.listedState() == observe.Up {
			l.unheard = false
			l.replaced = false
		}
	}
	fs.admit(f, matched, founding)
	fs.markGateways(f, matched)
	fs.letGo(f)
	fs.followChains(f, matched)
	fs.tell(f, r)
}

// linksListedBy returns them in the order of their ids.
func (fs *feeds) linksListedBy(f *feed) []*link {
	links := make([]*link, 0, len(fs.states.links))
	for _, l := range fs.layout().links {
		if l.listing(f) != nil {
			links = append(links, l)
		}
	}
	return links
}

// doubt says why a document is not to be believed yet, if it is not.
func (f *feed) doubt(links []*link, matched *match, now time.Duration) (why string) {
	var up, missing int
	for _, l := range links {
		if l.state.LastKnown() != observe.Up {
			continue
		}
		up++
		if marked := l.listing(f).round == f.round && l.listing(f).listed != observe.Up; !marked && matched.stateOf(l) == observe.Down {
			missing++
		}
	}
	// Gone from sight altogether, the links would only become unknown, and nobody would be told.
	allGone := up > 0 && !slices.ContainsFunc(links, func(l *link) bool { return matched.stateOf(l) != observe.Unknown })
	if !allGone && (missing < leastStorm || missing <= up/2) {
		f.doubted = model.Never
		return ""
	}
	if f.doubted == model.Never {
		f.doubted = now
	}
	switch {
	case now-f.doubted >= min(doubtedReadings*f.Interval, longestDoubt):
		return ""
	case allGone:
		return "it suddenly has none of its nodes online"
	}
	return fmt.Sprintf("it suddenly lacks %d of the %d links that were up", missing, up)
}

func (fs *feeds) believe(f *feed, r *observe.FeedReading, matched *match) {
	if f.shown.State == model.FeedFailing {
		fs.states.journal.Log("feed read again", f.Name, "")
	}
	f.document = r.Document
	f.believed = r.Ended
	f.misses = 0
	f.present = matched.present
}

func (fs *feeds) miss(f *feed, r *observe.FeedReading, why string) {
	f.misses++
	if f.misses < missesToFail && r.Ended-f.believed <= missesToFail*f.Interval {
		return
	}
	wasFailing := f.shown.State == model.FeedFailing
	shown := f.shown
	shown.State = model.FeedFailing
	shown.Error = why
	fs.show(f, shown)
	if wasFailing {
		return
	}
	f.failures++
	f.failed = r.Ended
	fs.states.journal.Log("feed failing", f.Name, why)
	for _, l := range fs.linksListedBy(f) {
		l.listing(f).state = observe.Unknown
		if l.listedState() == observe.Unknown {
			l.state.MissElsewhere(fs.settings.firstSource(isFeed), r.Began)
			fs.states.apply(l)
		}
	}
}

func (fs *feeds) show(f *feed, shown model.Feed) {
	if shown != f.shown {
		f.shown = shown
		fs.states.version++
	}
}

// tell gives each link of a feed the word of all the feeds.
func (fs *feeds) tell(f *feed, r *observe.FeedReading) {
	source := fs.settings.firstSource(isFeed)
	reading := &observe.Reading{Began: r.Began, Ended: r.Ended, LongestGap: missesToFail*f.Interval + f.Timeout}
	for _, l := range fs.linksListedBy(f) {
		l.state.HearElsewhere(reading, observe.Statement{Source: source, State: l.listedState(), Lag: f.Interval})
		fs.states.apply(l)
		if doubt := f.doubtOf(l); l.FeedOnly() && doubt != l.ListedDoubt {
			l.ListedDoubt = doubt
			fs.states.connect(l)
		}
	}
	if r.Ended-f.failed > fs.settings.FlapWindow {
		f.failures = 0
	}
	fs.show(f, model.Feed{
		Name:     f.Name,
		State:    model.FeedRead,
		Nodes:    len(f.document.Nodes),
		Links:    len(f.document.Links),
		Waiting:  f.waiting(),
		Warning:  fs.gatewayWarning(f),
		Flapping: f.failures >= failuresToFlap,
	})
}

func (fs *feeds) survey(s *observe.Survey) {
	fs.identities = s.Identities
	fs.discovering = s.Discovering
	fs.reconcile()
}

// reconcile follows news from other sources, which may have found what a feed had shown.
func (fs *feeds) reconcile() {
	fs.states.foundLink = false
	for _, f := range fs.all {
		if f.held != nil && !fs.discovering {
			fs.read(f.held)
		} else if f.document != nil {
			f.present = fs.match(f, f.document).present
		}
	}
}

// hasVanished reports whether a device that a feed has listed is now online in none.
func (fs *feeds) hasVanished(d *device) bool {
	isRead := false
	for _, f := range fs.all {
		if f.present[d] {
			return false
		}
		isRead = isRead || f.document != nil
	}
	return isRead && len(d.listedAs) > 0
}

func (s *states) linkOf(known *inventory.Link) *link { return s.links[known.Key] }
