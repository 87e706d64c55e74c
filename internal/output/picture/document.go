package picture

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

// In pixels, before the lettering is enlarged to suit a wide map.
const (
	margin       = 28
	narrowest    = 820
	widest       = 1900 // a wider map opens scaled down
	lineHeight   = 20
	legendIndent = 150
)

const (
	sitesListed  = 3
	placesListed = 3
)

// WriteSVG writes a document that stands alone: the map under a title, with the
// legend, the worst forecasts, the likeliest narrow places, and the picture's caveats after those given.
func (p *Picture) WriteSVG(w io.Writer, title string, caveats []string) error {
	frame := box{p.low.X - markRadius, p.low.Y - markRadius, p.high.X + markRadius, p.high.Y + markRadius}
	for v := range p.nodes {
		b := p.nodes[v].labelBox(1)
		frame = box{min(frame.left, b.left), min(frame.top, b.top), max(frame.right, b.right), max(frame.bottom, b.bottom)}
	}
	enlarged := max(1, (frame.right-frame.left)/(1.5*narrowest))
	width := max(narrowest, frame.right-frame.left+2*margin*enlarged)

	// The height comes first in the document, so the words above and below the map are set beforehand.
	var above, below strings.Builder
	head := sheet{canvas: &canvas{&above}, columns: int((width/enlarged - 2*margin) / columnWidth), y: margin}
	head.printf(`<g transform="scale(%.3f)">`, enlarged)
	head.write("title", text.Clip(title, head.columns*2/3))
	head.write("note", p.summary())
	top := (head.y + margin) * enlarged
	head.printf("</g>\n"+`<g transform="translate(%.0f %.0f)">`+"\n", (width-frame.left-frame.right)/2, top-frame.top)

	bottom := top + frame.bottom - frame.top
	foot := sheet{canvas: &canvas{&below}, columns: head.columns, y: margin}
	foot.printf("</g>\n"+`<g transform="translate(0 %.0f) scale(%.3f)">`, bottom, enlarged)
	foot.legend()
	p.listForecasts(&foot)
	p.listPlaces(&foot)
	for _, caveat := range append(caveats, p.Caveats("")...) {
		foot.write("note", caveat)
	}
	height, shrunk := bottom+(foot.y+margin)*enlarged, min(1, widest/width)

	out := bufio.NewWriter(w)
	svg := canvas{out}
	svg.printf(`<svg xmlns="%s" class="map" width="%.0f" height="%.0f" viewBox="0 0 %.0f %.0f">
<title>%s</title>
<style>
%s</style>
<rect class="paper" width="100%%" height="100%%"/>
%s`, namespace, width*shrunk, height*shrunk, width, height, escape(title), Style, above.String())
	p.draw(&svg)
	svg.printf("%s</g>\n</svg>\n", below.String())
	return out.Flush()
}

func (p *Picture) summary() string {
	words := text.Count(len(p.Sites), "site") + ", " + text.Count(len(p.links), "link") + "."
	if p.Forecast != nil && p.Forecast.Disconnection < 1 {
		return words + " The forecast is that at least one site is cut off for " + render.PrecisionOf(p.Forecast).Yearly(p.Forecast.Disconnection) + "."
	}
	if p.Now != nil && p.Now.Disconnection < 1 {
		words += " Time a year with at least one site cut off: " + p.Precision.Downtime(p.Now.Disconnection) + "."
	}
	return words
}

func (p *Picture) listForecasts(s *sheet) {
	sites := render.ByForecast(&p.Status)
	if len(sites) == 0 {
		return
	}
	s.write("heading", "Most exposed sites, by the forecast")
	for _, site := range sites[:min(sitesListed, len(sites))] {
		s.write("words", p.Names.Node(site.ID)+": "+p.describeForecast(&node{site: site})+".")
	}
	s.y += lineHeight / 2
}

func (p *Picture) listPlaces(s *sheet) {
	if p.Now == nil || len(p.Now.NarrowPlaces) == 0 {
		return
	}
	s.write("heading", p.PlacesTitle())
	for _, place := range p.Now.NarrowPlaces[:min(placesListed, len(p.Now.NarrowPlaces))] {
		s.write("words", fmt.Sprintf("%s a year: losing %s cuts off %s.",
			text.Downtime(place.Probability), text.List(p.Members(place), 4), text.List(p.Names.Nodes(place.Isolates), 4)))
	}
	s.y += lineHeight / 2
}

// A sheet sets lines of text one below another.
type sheet struct {
	*canvas
	columns int
	y       float64
}

func (s *sheet) write(class, words string) {
	line := ""
	flush := func() {
		s.y += lineHeight
		s.printf(`<text class="%s" x="%d" y="%.0f">%s</text>`+"\n", class, margin, s.y, escape(strings.TrimSpace(line)))
		line = ""
	}
	for word := range strings.FieldsSeq(text.Safe(words)) {
		if line != "" && text.Width(line+word) > s.columns {
			flush()
		}
		line += text.Clip(word, s.columns) + " "
	}
	flush()
}

func (s *sheet) legend() {
	for _, scale := range Legend() {
		baseline, x := s.y+entryHeight/2+4, float64(margin+legendIndent)
		s.printf(`<text class="note" x="%d" y="%.0f">%s</text>`, margin, baseline, scale.Title)
		for _, entry := range scale.Entries {
			s.printf(`<g transform="translate(%.0f %.0f)">%s</g><text class="words" x="%.0f" y="%.0f">%s</text>`+"\n",
				x, s.y, entry.Symbol, x+float64(entry.width)+4, baseline, escape(entry.Meaning))
			x += float64(entry.width) + float64(text.Width(entry.Meaning))*columnWidth + 18
		}
		s.y += entryHeight
	}
	s.y += lineHeight / 2
}
