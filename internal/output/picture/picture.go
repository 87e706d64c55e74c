// Package picture draws a snapshot as SVG, for the page and for reliad map.
//
// Every state has a shape as well as a colour. The markup has classes and no
// styles of its own, so that it can be shown under a strict content policy.
package picture

import (
	_ "embed"
	"fmt"
	"math"
	"net/url"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// Style is the style sheet for the drawing's classes.
//
//go:embed map.css
var Style string

const (
	// unit is the usual length of a link, in pixels.
	unit = 120
	// lane lies between parallel links.
	lane = 22
)

// A Picture is a snapshot, laid out.
type Picture struct {
	*snapshot.Snapshot
	Names *render.Names
	// Precision is that of the snapshot's Now.
	Precision render.Precision

	nodes []node
	links []link
	// low and high are the corners of the box round the nodes.
	low, high layout.Point
}

type node struct {
	layout.Point
	id      string
	state   model.SiteState
	gateway bool
	silent  bool
	// byFault says that one of its links is down.
	byFault bool
	// inCrowd says that it is one of so many sites cut off that their marks would hide the cause.
	inCrowd bool
	// junction marks a node that the snapshot does not list among its sites.
	junction bool
	// figures is nil for a junction, and while there is no report.
	figures *connectivity.Site
	// site is nil for a junction.
	site *snapshot.Site
	// bearings are the directions in which its links leave.
	bearings []float64
	label    label
}

type link struct {
	snapshot.Link
	// figures is nil for a link that the report leaves out.
	figures *connectivity.Link
	// behindCut says that it joins sites that are cut off, so that an unknown state is no news.
	behindCut bool
	path      string
	middle    layout.Point
}

// New draws s with its nodes at the given places, and its figures as of now.
func New(s *snapshot.Snapshot, places layout.Layout) *Picture {
	p := &Picture{Snapshot: s, Names: render.NewNames(s.Network)}
	p.nodes, p.links = make([]node, len(s.Network.Nodes)), make([]link, len(s.Network.Links))
	nodes, links := byID[node]{}, byID[link]{}
	for v, n := range s.Network.Nodes {
		at := layout.Point{X: places[n.ID].X * unit, Y: places[n.ID].Y * unit}
		p.nodes[v], nodes[n.ID] = node{Point: at, id: n.ID, junction: true}, &p.nodes[v]
		p.include(at)
	}
	for i := range s.Network.Links {
		p.links[i].ID, links[s.Network.Links[i].ID] = s.Network.Links[i].ID, &p.links[i]
	}
	for i := range s.Sites {
		site := &s.Sites[i]
		n := nodes.get(site.ID)
		n.site = site
		n.state, n.gateway, n.junction = site.State, site.Gateway, false
	}
	for _, device := range s.Devices {
		nodes.get(device.ID).silent = device.State == model.DeviceSilent
	}
	for _, l := range s.Links {
		links.get(l.ID).Link = l
	}
	if now := s.Now; now != nil {
		p.Precision = render.PrecisionOf(now)
		for i := range now.Sites {
			nodes.get(now.Sites[i].ID).figures = &now.Sites[i]
		}
		for i := range now.Links {
			links.get(now.Links[i].ID).figures = &now.Links[i]
		}
	}
	p.route()
	p.markCrowd()
	p.placeLabels()
	return p
}

type byID[T any] map[string]*T

// get returns a spare for an id that has gone, since reports trail the network.
func (m byID[T]) get(id string) *T {
	if item := m[id]; item != nil {
		return item
	}
	return new(T)
}

func (p *Picture) include(at layout.Point) {
	p.low = layout.Point{X: min(p.low.X, at.X), Y: min(p.low.Y, at.Y)}
	p.high = layout.Point{X: max(p.high.X, at.X), Y: max(p.high.Y, at.Y)}
}

// route gives each link its line. Parallel links bow apart, and a loop is a petal.
func (p *Picture) route() {
	ends := func(i int) [2]int {
		l := &p.Network.Links[i]
		return [2]int{min(l.A, l.B), max(l.A, l.B)}
	}
	total, drawn := map[[2]int]float64{}, map[[2]int]float64{}
	for i := range p.links {
		total[ends(i)]++
	}
	for i := range p.links {
		l, pair := &p.links[i], ends(i)
		a, b, nth := &p.nodes[pair[0]], &p.nodes[pair[1]], drawn[pair]
		drawn[pair]++
		if l.State == model.LinkDown {
			a.byFault, b.byFault = true, true
		}
		l.behindCut = a.state == model.SiteCutOff || b.state == model.SiteCutOff
		dx, dy := b.X-a.X, b.Y-a.Y
		if a == b {
			size := 44 + 3*lane*nth/total[pair]
			l.path = fmt.Sprintf("M%.0f %.0fc%.0f %.0[4]f %.0f %.0[4]f 0 0", a.X, a.Y, -size, -size, size)
			l.middle, a.bearings = layout.Point{X: a.X, Y: a.Y - 0.75*size}, append(a.bearings, -math.Pi/2)
		} else {
			bow := (nth - (total[pair]-1)/2) * min(lane, 4*lane/total[pair]) / max(1, math.Hypot(dx, dy))
			l.path = fmt.Sprintf("M%.0f %.0fq%.1f %.1f %.0f %.0f", a.X, a.Y, dx/2-2*bow*dy, dy/2+2*bow*dx, dx, dy)
			l.middle = layout.Point{X: a.X + dx/2 - bow*dy, Y: a.Y + dy/2 + bow*dx}
			a.bearings, b.bearings = append(a.bearings, math.Atan2(dy, dx)), append(b.bearings, math.Atan2(-dy, -dx))
		}
		p.include(l.middle)
	}
}

func (p *Picture) markCrowd() {
	const crowd = 10
	var lost []*node
	for v := range p.nodes {
		if n := &p.nodes[v]; n.state == model.SiteCutOff {
			lost = append(lost, n)
		}
	}
	for _, n := range lost {
		n.inCrowd = len(lost) > crowd
	}
}

// LinkKey names a link in the markup and in URLs, whatever bytes its id holds.
func LinkKey(id string) string { return "link=" + url.QueryEscape(id) }

// SiteKey is LinkKey for a node.
func SiteKey(id string) string { return "site=" + url.QueryEscape(id) }

// Map returns the network alone, as an svg element whose viewBox just holds the nodes.
func (p *Picture) Map() string {
	var markup strings.Builder
	svg := canvas{&markup}
	svg.printf(`<svg xmlns="%s" class="map" viewBox="%.0f %.0f %.0f %.0f">`, namespace, p.low.X, p.low.Y, p.high.X-p.low.X, p.high.Y-p.low.Y)
	p.draw(&svg)
	return markup.String() + "</svg>"
}

func (p *Picture) draw(svg *canvas) {
	// Whatever is wrong is drawn last, to lie on top. A failed link covers even
	// the sites round it, which from afar would hide its badge.
	links := func(wanted func(*link) bool) {
		for i := range p.links {
			if l := &p.links[i]; wanted(l) {
				svg.link(l.look(), LinkKey(l.ID), p.describeLink(l), l.path, l.middle)
			}
		}
	}
	sites := func(troubled bool) {
		for v := range p.nodes {
			if n := &p.nodes[v]; troubled == (n.claim() >= urgent) {
				svg.site(n.look(), SiteKey(n.id), p.describeSite(n), n.Point, n.label.markup())
			}
		}
	}
	links(func(l *link) bool { return l.look().badge == "" })
	links(func(l *link) bool { return l.look().badge != "" && l.State != model.LinkDown })
	sites(false)
	links(func(l *link) bool { return l.State == model.LinkDown })
	sites(true)
}

func (p *Picture) describeLink(l *link) string {
	words := p.Names.Link(l.ID)
	if l.State != "" {
		words += ": " + string(l.State)
	}
	if l.Flapping {
		words += ", flapping"
	}
	return words
}

func (p *Picture) describeSite(n *node) string {
	name := p.Names.Node(n.id)
	switch {
	case n.state != model.SiteConnected && n.state != "":
		return name + ": " + strings.ReplaceAll(string(n.state), "_", " ")
	case n.hasForecast():
		return name + ": " + p.describeForecast(n)
	case n.figures != nil:
		return name + ": downtime a year " + p.Precision.Downtime(n.figures.CutOff)
	}
	return name
}

func (n *node) hasForecast() bool { return n.site != nil && n.site.Forecast != nil }

// raised reports whether the links now out have put a site at more risk than its forecast says.
func (n *node) raised() bool {
	return n.figures != nil && render.RiskRaised(n.site) && n.figures.CutOff > *n.site.Forecast
}

func (p *Picture) describeForecast(n *node) string {
	precision := render.PrecisionOf(p.Forecast)
	words := fmt.Sprintf("forecast %s (%s); next year may bring %s",
		precision.Yearly(*n.site.Forecast), render.Causes(n.site.Split, precision), render.NextYear(n.site))
	if *n.site.MostlyPrior {
		words += "; mostly from priors"
	}
	if n.raised() {
		words += "; as things stand, " + p.Precision.Yearly(n.figures.CutOff) + p.basis()
	}
	return words
}

// basis tells the figures as of now from the forecast beside them, unless they are worked out from it.
func (p *Picture) basis() string {
	if p.Forecast == nil || p.Names.WholeSites {
		return ""
	}
	return " from " + render.LinksAlone(&p.Status)
}

// PlacesTitle is the heading for the narrow places.
func (p *Picture) PlacesTitle() string { return "Narrow places" + p.basis() }

// Caveats returns what a reader must know before trusting the figures. The
// mark, if there is one, is that of the sites whose forecasts rest mostly on priors.
func (p *Picture) Caveats(mark string) []string {
	var caveats []string
	if p.Now == nil {
		return []string{"There are no figures of risk yet."}
	}
	caveats = append(caveats, render.ForecastCaveats(&p.Status, mark)...)
	if p.Forecast != nil && p.Forecast.Method != connectivity.Exact {
		caveats = append(caveats, "The forecast: "+render.PrecisionOf(p.Forecast).Caveat())
	}
	prior := len(render.MostlyPrior(&p.Status))
	if prior > 0 && !p.Names.WholeSites {
		caveats = append(caveats, fmt.Sprintf("The figures%s rest mostly on priors for %s of %s, which have not been watched for long enough.",
			p.basis(), text.Thousands(prior), text.Count(len(p.Links), "link")))
	}
	if p.Now.Method != connectivity.Exact {
		caveats = append(caveats, p.Precision.Caveat())
	}
	if p.Analyzing {
		caveats = append(caveats, "The figures are from before the last change; new ones are being worked out.")
	}
	return append(caveats, p.Now.Warnings...)
}

// Members names the links, routers and risks that make up a narrow place.
func (p *Picture) Members(place connectivity.NarrowPlace) []string {
	var names []string
	for _, id := range place.Links {
		names = append(names, p.Names.Link(id))
	}
	noun := "router "
	if p.Names.WholeSites {
		noun = "site "
	}
	for _, id := range place.Nodes {
		names = append(names, noun+p.Names.Node(id))
	}
	for _, id := range place.Risks {
		names = append(names, "risk "+id)
	}
	return names
}

// escape makes any bytes plain text in XML.
func escape(s string) string { return markup.Replace(text.Safe(s)) }

// markup escapes as package html does, which would bring its 2,000 entities into the binary.
var markup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&#34;", "'", "&#39;")
