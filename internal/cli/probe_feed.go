package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/reach"
	"github.com/reliad/reliad/internal/text"
)

// A feedReport says what the daemon would make of a feed.
type feedReport struct {
	Name    string `json:"name"`
	Nodes   int    `json:"nodes"`
	Offline int    `json:"offline"`
	Links   int    `json:"links"`
	Down    int    `json:"down"`
	// Gateways are the marked nodes that have a link. If there are none, Busiest would be assumed.
	Gateways []string `json:"gateways"`
	Busiest  string   `json:"busiest"`
	// Unlinked counts the nodes that have no link, and Pathless the others that have no path to a gateway.
	Unlinked int `json:"unlinked"`
	Pathless int `json:"pathless"`
	// Made is the document's own timestamp.
	Made     *time.Time `json:"made"`
	Warnings []string   `json:"warnings"`

	gatewayNames []string
}

func probeFeed(ctx context.Context, f *config.Feed, ignore []string) (*feedReport, error) {
	reader := feed.NewReader(f.Settings(ignore))
	document, err := reader.Read(ctx)
	if err != nil {
		return nil, fmt.Errorf("feed %s: %w", f.Name, err)
	}
	r := &feedReport{Name: f.Name, Nodes: len(document.Nodes), Gateways: []string{}, Warnings: []string{}}
	for _, warning := range reader.Warnings() {
		r.Warnings = append(r.Warnings, warning.Message)
	}
	if !reader.Made().IsZero() {
		r.Made = new(reader.Made().UTC())
	}
	r.count(document)
	return r, nil
}

func (r *feedReport) count(document *observe.Document) {
	var edges []graph.Edge
	for _, link := range document.Links {
		if link.Ignored || !document.Online(&link) {
			continue
		}
		edges = append(edges, link.Ends)
		if link.State == observe.Down {
			r.Down++
		}
	}
	r.Links = len(edges)
	g := graph.New(len(document.Nodes), edges)
	degree := func(v int) int { return len(g.Arcs(int32(v))) }

	var gateways []int
	busiest := 0
	for v, node := range document.Nodes {
		if node.Offline {
			r.Offline++
		}
		if degree(v) > degree(busiest) {
			busiest = v
		}
		if node.Gateway && degree(v) > 0 {
			gateways = append(gateways, v)
			r.Gateways = append(r.Gateways, node.ID)
			r.gatewayNames = append(r.gatewayNames, cmp.Or(node.Name, node.ID))
		}
	}
	r.Busiest = document.Nodes[busiest].ID
	if len(gateways) == 0 {
		gateways = []int{busiest}
	}
	for v, reachable := range reach.Reachable(g, gateways, func(int) bool { return true }) {
		if degree(v) == 0 {
			r.Unlinked++
		} else if !reachable {
			r.Pathless++
		}
	}
}

func (r *feedReport) draw(page *render.Page) {
	page.Styled(render.Bold, "Feed %s lists %s and %s.", r.Name, text.Count(r.Nodes, "node"), text.Count(r.Links, "link"))
	if r.Offline > 0 {
		page.Line("It marks %s as offline.", text.Count(r.Offline, "node"))
	}
	if r.Down > 0 {
		page.Line("It marks %s as down.", text.Count(r.Down, "link"))
	}
	if r.Made == nil {
		page.Line("It has no timestamp, so reliad cannot tell if it stops being renewed.")
	} else {
		page.Line("It was made %s ago.", text.Span(max(time.Since(*r.Made).Round(time.Second).Seconds(), 0)))
	}
	if len(r.Gateways) > 0 {
		page.Line("It marks %s: %s.", text.Count(len(r.Gateways), "gateway"), text.List(r.gatewayNames, 5))
	} else {
		page.Styled(render.Warn, "It marks no gateway that has a link, so %s is assumed, as the node with most links. Name yours under gateways.", r.Busiest)
	}
	if r.Unlinked > 0 {
		page.Line("Left out until they have a link: %s.", text.Count(r.Unlinked, "node"))
	}
	if r.Pathless > 0 {
		page.Styled(render.Warn, "With no path to a gateway, and so counted as cut off in the figures: %s.", text.Count(r.Pathless, "node"))
	}
	for _, warning := range r.Warnings {
		page.Styled(render.Warn, "In the document: %s.", warning)
	}
}

// probeURL reads a feed as a first configuration of it would.
func (a *app) probeURL(ctx context.Context, url string, flags *snmpFlags, ignore []string) error {
	var s starter
	if err := s.prepare("-", []string{url}, flags); err != nil {
		return err
	}
	c, err := s.check("-")
	if err != nil {
		return err
	}
	r, err := probeFeed(ctx, &c.Feeds[0], ignore)
	if err != nil {
		return err
	}
	return report(a, r, r.draw)
}
