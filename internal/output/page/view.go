package page

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

const (
	// However many screens are watching, drawing takes at most one part in restRatio of the time.
	restRatio = 20
	// leastRest and mostRest bound how long a view is served before it is drawn again.
	leastRest, mostRest = 250 * time.Millisecond, 5 * time.Second
	sitesListed         = 5
	doubtsListed        = 5
	signalsListed       = 5
	namesListed         = 4
)

// A view is all that the page shows, in words.
type view struct {
	Name      string    `json:"name"`
	Verdict   string    `json:"verdict"`
	Tone      string    `json:"tone"`
	Inventory string    `json:"inventory"`
	Caveats   []string  `json:"caveats"`
	Map       string    `json:"map"`
	Sections  []section `json:"sections"`
}

type section struct {
	Title string `json:"title"`
	// Empty is shown when there are no items. Without it, nothing is.
	Empty string `json:"empty,omitempty"`
	Items []item `json:"items"`
	// Shown, unless it is 0, is how many of the items are shown until the reader asks for all.
	Shown int `json:"shown,omitempty"`
}

// An item is an entry in a list, which may light up a part of the map.
type item struct {
	// Key names it from one view to the next. That of a link or a site has a detail.
	Key    string      `json:"key,omitempty"`
	Tone   string      `json:"tone,omitempty"`
	Lines  []string    `json:"lines"`
	Figure string      `json:"figure,omitempty"`
	Since  time.Time   `json:"since,omitzero"`
	Note   string      `json:"note,omitempty"`
	Facts  [][2]string `json:"facts,omitempty"`
	Lights []string    `json:"lights,omitempty"`
}

var tones = map[render.Style]string{render.Good: "good", render.Warn: "warning", render.Bad: "critical"}

// live draws only when asked, so a page that nobody has open costs nothing.
type live struct {
	source Source

	mu      sync.Mutex
	view    *asset
	expires time.Time
	// places is the layout of shape.
	places layout.Layout
	shape  *topology.Network
	// deliveries are read less often than the view is drawn.
	deliveries       deliveries
	deliveriesExpire time.Time

	// reading is held over a look at the history, which reads the whole file.
	reading sync.Mutex
}

func (l *live) serveView(w http.ResponseWriter, r *http.Request) {
	body, err := l.current()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	body.ServeHTTP(w, r)
}

func (l *live) current() (*asset, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Now().Before(l.expires) {
		return l.view, nil
	}
	s := l.source.Snapshot()
	if !sameShape(l.shape, s.Network) {
		l.places, l.shape = layout.Arrange(s.Network, l.places), s.Network
	}
	delivered := l.recentDeliveries()
	began := time.Now()
	body, err := encode(newView(picture.New(s, l.places), delivered))
	if err != nil {
		return nil, err
	}
	l.view, l.expires = body, time.Now().Add(min(mostRest, max(leastRest, restRatio*time.Since(began))))
	return body, nil
}

func sameShape(old, net *topology.Network) bool {
	return old != nil &&
		slices.EqualFunc(old.Nodes, net.Nodes, func(a, b topology.Node) bool { return a.ID == b.ID }) &&
		slices.EqualFunc(old.Links, net.Links, func(a, b topology.Link) bool { return a.A == b.A && a.B == b.B })
}

func newView(p *picture.Picture, delivered deliveries) view {
	caveats := p.Caveats(" (*)")
	sections := []section{problems(p), alerts(p), plannedWork(p)}
	if p.Forecast == nil {
		caveats = append(caveats, render.NoForecast)
	} else {
		sections = append(sections, raisedRisks(p), forecasts(p, delivered))
	}
	sections = append(sections, narrowPlaces(p), doubtfulLinks(p), weakestSignals(p))
	style, verdict := render.Verdict(&p.Status)
	return view{
		Name: text.Safe(p.Name), Verdict: verdict, Tone: tones[style], Inventory: render.Inventory(&p.Status),
		Caveats: caveats, Map: p.Map(), Sections: sections,
	}
}

// add makes the item's words safe: a control character or a mark that turns
// text round would be no less misleading on a page than in a terminal.
func (s *section) add(entry item) {
	for i, line := range entry.Lines {
		entry.Lines[i] = text.Safe(line)
	}
	entry.Note = text.Safe(entry.Note)
	s.Items = append(s.Items, entry)
}

// keys returns the keys of the links and sites that have the ids. Alerts do not
// say which of the two an id is, and a key that names nothing lights nothing.
func keys(links, sites []string) (all []string) {
	for _, id := range links {
		all = append(all, picture.LinkKey(id))
	}
	for _, id := range sites {
		all = append(all, picture.SiteKey(id))
	}
	return all
}

func problems(p *picture.Picture) section {
	s := section{Title: "Trouble in the daemon"}
	for _, problem := range p.Problems {
		s.add(item{Tone: "warning", Lines: []string{problem.Message}})
	}
	return s
}

func alerts(p *picture.Picture) section {
	s := section{Title: "Alerts", Empty: "None are firing."}
	for _, alert := range p.Alerts {
		about := append([]string{alert.Subject}, alert.Cause...)
		s.add(item{
			Key: "alert=" + url.QueryEscape(alert.ID), Tone: string(alert.Severity), Since: alert.Time,
			Lines: []string{string(alert.Severity) + ": " + spaced(alert.Kind)}, Note: alert.Message,
			Lights: keys(about, slices.Concat(about, alert.Sites)),
		})
	}
	return s
}

func plannedWork(p *picture.Picture) section {
	s := section{Title: "Planned work"}
	for _, work := range p.Maintenance {
		subject := []string{work.Subject}
		s.add(item{
			Key: "work=" + url.QueryEscape(work.Subject), Lines: []string{p.Names.Node(p.Names.Link(work.Subject))},
			Note: "ends in " + text.Span(max(60, work.Until.Sub(p.Time).Round(time.Minute).Seconds())), Lights: keys(subject, subject),
		})
	}
	for _, l := range p.Links {
		if l.ShutPort != "" {
			s.add(item{Key: picture.LinkKey(l.ID), Lines: []string{p.Names.Link(l.ID)}, Since: l.Since, Note: "port " + l.ShutPort + " is shut"})
		}
	}
	return s
}

func narrowPlaces(p *picture.Picture) section {
	s := section{Title: p.PlacesTitle()}
	if p.Now == nil {
		return s
	}
	for _, place := range p.Now.NarrowPlaces {
		members := p.Members(place)
		s.add(item{
			Key: "place=" + url.QueryEscape(strings.Join(members, " ")), Lines: members,
			Figure: text.Downtime(place.Probability) + " a year",
			Note:   "would cut off " + text.List(p.Names.Nodes(place.Isolates), namesListed),
			Lights: keys(place.Links, slices.Concat(place.Nodes, place.Isolates)),
		})
	}
	return s
}

func doubtfulLinks(p *picture.Picture) section {
	s := section{Title: render.DoubtsTitle}
	for i := range p.DoubtfulLinks[:min(doubtsListed, len(p.DoubtfulLinks))] {
		d := &p.DoubtfulLinks[i]
		s.add(item{
			Key:    "doubt=" + url.QueryEscape(d.Link),
			Lines:  []string{p.Names.Link(d.Link)},
			Note:   render.Doubt(d, p.Names) + " " + strings.Join(render.Remedies(d), " "),
			Lights: keys([]string{d.Link}, d.Sites),
		})
	}
	if more := len(p.DoubtfulLinks) - doubtsListed; more > 0 {
		s.add(item{Lines: []string{"and " + text.Thousands(more) + " more, which reliad status --all lists"}})
	}
	return s
}

func weakestSignals(p *picture.Picture) section {
	s := section{Title: "Weakest radio signals"}
	links := render.WeakestFirst(&p.Status)
	for _, l := range links[:min(signalsListed, len(links))] {
		s.add(item{Key: picture.LinkKey(l.ID), Lines: []string{p.Names.Link(l.ID)}, Figure: render.Signal(*l.Signal)})
	}
	return s
}

func spaced[T model.AlertKind | model.SiteState](word T) string {
	return strings.ReplaceAll(string(word), "_", " ")
}
