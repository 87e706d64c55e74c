package world

import (
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/observe"
)

// A Feed lists links, each as "a-b", and the nodes at their ends. Change it between calls of Run.
type Feed struct {
	Name  string
	Links []string
	// Nodes describes some nodes further, or lists them although they have no link.
	Nodes []observe.ListedNode
	// Unheard are links that are listed with no quality, and Tunnels says that the others are all tunnels.
	Unheard []string
	Tunnels bool
	// Err is what a reading gives in place of the document, unless it is nil.
	Err error

	interval, next time.Duration
}

// AddFeed adds one that the next daemon will read at an interval.
func (w *World) AddFeed(name string, interval time.Duration, links ...string) *Feed {
	if len(w.Settings.Feeds) == 0 {
		w.Settings.Sources = append(w.Settings.Sources, feed.Kind)
	}
	w.Settings.Feeds = append(w.Settings.Feeds, monitor.FeedSettings{Name: name, Interval: interval, Timeout: Timeout})
	f := &Feed{Name: name, Links: links, interval: interval}
	w.feeds = append(w.feeds, f)
	return f
}

// Drop takes links out of the feed.
func (f *Feed) Drop(links ...string) {
	f.Links = slices.DeleteFunc(slices.Clone(f.Links), func(link string) bool { return slices.Contains(links, link) })
}

// Add puts links into it.
func (f *Feed) Add(links ...string) { f.Links = slices.Concat(f.Links, links) }

func (f *Feed) document() *observe.Document {
	d := &observe.Document{Nodes: slices.Clone(f.Nodes), ListsUnheard: len(f.Unheard) > 0}
	node := func(id string) int32 {
		v := slices.IndexFunc(d.Nodes, func(n observe.ListedNode) bool { return n.ID == id })
		if v < 0 {
			v = len(d.Nodes)
			d.Nodes = append(d.Nodes, observe.ListedNode{ID: id})
		}
		return int32(v)
	}
	const tunnel = 131
	for i, link := range slices.Concat(f.Links, f.Unheard) {
		a, b, _ := strings.Cut(link, "-")
		row := observe.ListedLink{Ends: [2]int32{node(a), node(b)}, State: observe.Up}
		if i >= len(f.Links) {
			row.State = observe.Down
		} else if f.Tunnels {
			row.PortType = tunnel
		}
		d.Links = append(d.Links, row)
	}
	return d
}

func (w *World) readFeeds() {
	for _, f := range w.feeds {
		if f.next > w.now {
			continue
		}
		f.next = w.now + f.interval
		reading := &observe.FeedReading{Feed: f.Name, Began: w.Now().Mono, Ended: w.Now().Mono, Err: f.Err}
		if f.Err == nil {
			reading.Document = f.document()
		}
		w.Core.ReadFeed(reading)
	}
}
