package picture

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/snapshot"
)

const namespace = "http://www.w3.org/2000/svg"

// Outlines and signs, as paths round the origin. Signs are not letters, which would depend on fonts.
const (
	disc     = "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0z"
	dot      = "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z"
	square   = "M-11-11h22v22h-22z"
	diamond  = "M0-13L13 0 0 13-13 0z"
	cross    = "M-3.5-3.5l7 7m0-7l-7 7"
	pause    = "M-2.5-4v8m5-8v8"
	question = "M-3-2.5c0-3.5 6-3.5 6 0 0 2-3 2-3 3.5m0 3.5v.1"
	wave     = "M-5 2l3-5 4 6 3-5"
	arrow    = "M0 5v-10m-4 4l4-4 4 4"
)

// The scales are fixed, so that a shade or a width means the same on every map.
var (
	// riskSteps are chances of being cut off: five nines to two.
	riskSteps = []float64{1e-5, 1e-4, 1e-3, 1e-2}
	// impactSteps are the sites that a link's failure is expected to cut off.
	impactSteps = []float64{1e-3, 0.5, 2.5, 9.5}
)

// grade returns a class for the step that x has reached. Rounding must not
// split equal sites, and a stated 0.001 lies right on a step.
func grade(prefix string, steps []float64, x float64) string {
	reached := 0
	for reached < len(steps) && x >= steps[reached]*(1-1e-9) {
		reached++
	}
	return prefix + strconv.Itoa(reached)
}

// A look is how a link or a site is drawn.
type look struct{ class, outline, badge string }

func (l *link) look() look {
	switch l.State {
	case model.LinkDown:
		return look{class: "down w1", badge: cross}
	case model.LinkMaintenance:
		return look{class: "maintenance w1", badge: pause}
	}
	weight := "w0"
	if l.figures != nil {
		weight = grade("w", impactSteps, l.figures.Impact)
	}
	switch {
	case l.State == model.LinkUnknown && l.behindCut:
		return look{class: "unknown " + weight}
	case l.State == model.LinkUnknown:
		return look{class: "unknown " + weight, badge: question}
	case l.Flapping:
		return look{class: "flapping " + weight, badge: wave}
	}
	return look{class: "up " + weight}
}

func (n *node) look() look {
	k := look{outline: disc}
	if n.gateway {
		k = look{outline: square, badge: arrow}
	}
	switch {
	case n.junction:
		k = look{class: "junction", outline: dot}
	case n.state == model.SiteCutOff:
		k = look{class: "cut-off", outline: diamond, badge: cross}
		if n.inCrowd {
			k.class += " crowd"
		}
	case n.state == model.SiteMaintenance:
		k.class, k.badge = "maintenance", pause
	case n.state == model.SiteUnknown || n.silent:
		k.class, k.badge = "unknown", question
	case n.hasForecast() && !n.raised():
		k.class = grade("r", riskSteps, *n.site.Forecast)
	case n.figures == nil:
		k.class = "unrated"
	default:
		k.class = grade("r", riskSteps, n.figures.CutOff)
	}
	return k
}

type canvas struct{ out io.Writer }

// printf leaves errors to the writer: a strings.Builder has none, and a bufio.Writer keeps its own.
func (c *canvas) printf(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format, args...) }

func (c *canvas) link(k look, key, title, path string, middle layout.Point) {
	c.printf(`<g class="link %s" data-key="%s"><title>%s</title><path class="glow" d="%s"/><path class="line" d="%[4]s"/>`,
		k.class, key, escape(title), path)
	if k.badge != "" {
		c.printf(`<g transform="translate(%.0f %.0f)"><g class="pin"><rect class="shape" x="-8" y="-8" width="16" height="16" rx="5"/><path class="sign" d="%s"/></g></g>`,
			middle.X, middle.Y, k.badge)
	}
	c.printf("</g>\n")
}

func (c *canvas) site(k look, key, title string, at layout.Point, label string) {
	c.printf(`<g class="site %s" data-key="%s" transform="translate(%.0f %.0f)"><title>%s</title><g class="pin"><circle class="glow" r="16"/><path class="shape" d="%s"/>`,
		k.class, key, at.X, at.Y, escape(title), k.outline)
	if k.badge != "" {
		c.printf(`<path class="sign" d="%s"/>`, k.badge)
	}
	c.printf("%s</g></g>\n", label)
}

// A Scale is one row of the legend.
type Scale struct {
	Title   string  `json:"title"`
	Entries []Entry `json:"entries"`
}

// An Entry is a symbol, as an svg element, and what it means.
type Entry struct {
	Symbol  string `json:"symbol"`
	Meaning string `json:"meaning"`

	width int
}

const entryHeight = 28

// Legend explains the symbols.
func Legend() []Scale {
	entry := func(meaning string, width int, draw func(*canvas, layout.Point)) Entry {
		var markup strings.Builder
		svg := canvas{&markup}
		svg.printf(`<svg xmlns="%s" class="symbol" width="%d" height="%d" viewBox="0 0 %[2]d %d">`, namespace, width, entryHeight)
		draw(&svg, layout.Point{X: float64(width) / 2, Y: entryHeight / 2})
		return Entry{markup.String() + "</svg>", meaning, width}
	}
	line := func(meaning string, width int, k look) Entry {
		return entry(meaning, width, func(svg *canvas, at layout.Point) {
			svg.link(k, "", meaning, fmt.Sprintf("M2 %.0fh%d", at.Y, width-4), at)
		})
	}
	mark := func(meaning string, k look) Entry {
		return entry(meaning, entryHeight, func(svg *canvas, at layout.Point) { svg.site(k, "", meaning, at, "") })
	}
	links, sites := Scale{Title: "Links"}, Scale{Title: "Sites"}
	for _, state := range []model.LinkState{model.LinkUp, model.LinkDown, model.LinkMaintenance, model.LinkUnknown} {
		links.Entries = append(links.Entries, line(string(state), 48, (&link{Link: snapshot.Link{State: state}}).look()))
	}
	links.Entries = append(links.Entries, line("flapping", 48, (&link{Link: snapshot.Link{Flapping: true}}).look()))
	sites.Entries = []Entry{
		mark("gateway", look{"r0", square, arrow}),
		mark("cut off", (&node{state: model.SiteCutOff}).look()),
		mark("maintenance", (&node{state: model.SiteMaintenance}).look()),
		mark("silent or unknown", (&node{state: model.SiteUnknown}).look()),
	}
	impact, risk := Scale{Title: "Sites lost if it fails"}, Scale{Title: "Downtime a year"}
	for i, meaning := range []string{"<0.001", "<0.5", "1–2", "3–9", "10+"} {
		impact.Entries = append(impact.Entries, line(meaning, 28, look{class: "up w" + strconv.Itoa(i)}))
	}
	for i, meaning := range []string{"<5 min", "<53 min", "<8.8 h", "<3.7 d", "more"} {
		risk.Entries = append(risk.Entries, mark(meaning, look{class: "r" + strconv.Itoa(i), outline: disc}))
	}
	return []Scale{links, impact, sites, risk}
}
