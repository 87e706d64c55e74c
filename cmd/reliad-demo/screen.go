package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/term"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

const (
	placesShown = 3
	// margin is as wide as a time and the gap after it.
	margin = "        "
)

// ports matches those in a link's id. No two links here join the same routers.
var ports = regexp.MustCompile(`:\w+`)

// A screen tells the story, and shows what the subscriber receives.
type screen struct {
	page  *render.Page
	width int
	began time.Time
	// places are the latest narrow places, and drawn the lines that last showed them.
	places []connectivity.NarrowPlace
	drawn  []string
}

func newScreen(out io.Writer) *screen {
	s := &screen{page: render.NewPage(out), width: 100, began: time.Now()}
	if file, ok := out.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			s.width = min(s.width, columns-1)
		}
	}
	return s
}

func (s *screen) introduce(stage *stage) {
	s.page.Heading("reliad demo")
	s.page.Blank()
	s.paragraph(render.Plain, "", fmt.Sprintf(
		"The real daemon is polling %d simulated routers over SNMP, and has found their %d links through LLDP and the radios' tables: "+
			"a ring, a wheel of cables round the gateway %s, and a wheel of radio links.",
		len(stage.routers.Names()), len(cables()), gateway))
	for line := range strings.SplitSeq(drawing, "\n") {
		s.page.Line("%s", line)
	}
	s.page.Styled(render.Bold, "Watch the live map at %s", stage.first.Page)
	s.page.Blank()
	s.page.Line("Ask it yourself, from another terminal:")
	s.page.Line("  go run ./cmd/reliad status --socket %s", stage.socket)
	s.page.Line("  mosquitto_sub -h %s -p %d -v -t 'reliad/#'", stage.broker.Addr(), stage.broker.Port())
	s.page.Blank()
	s.page.Forecast(stage.first, len(stage.first.Sites))
	s.page.Blank()
	s.paragraph(render.Plain, "", "Below is what an MQTT subscriber gets as links fail: alerts, and narrow places, "+
		"the likeliest sets of links whose failure would cut sites off. A narrow place's time is only that in which "+
		"all its links are down together, and is a small part of the forecast until one has failed. Ctrl-C ends the demo.")
}

func (s *screen) narrate(step step, again bool) {
	s.page.Blank()
	if again {
		s.paragraph(render.Dim, "", "The story starts again.")
		s.page.Blank()
	}
	s.paragraph(render.Bold, s.clock(), step.narration)
}

func (s *screen) receive(m paho.Message) error {
	if m.Topic() == alertsTopic {
		var alert model.Alert
		if err := json.Unmarshal(m.Payload(), &alert); err != nil {
			return fmt.Errorf("%s: %w", m.Topic(), err)
		}
		s.drawAlert(alert)
		return nil
	}
	var payload struct {
		NarrowPlaces []connectivity.NarrowPlace `json:"narrow_places"`
	}
	if len(m.Payload()) > 0 { // an empty one clears the topic
		if err := json.Unmarshal(m.Payload(), &payload); err != nil {
			return fmt.Errorf("%s: %w", m.Topic(), err)
		}
	}
	s.places = payload.NarrowPlaces
	return nil
}

func (s *screen) drawAlert(alert model.Alert) {
	style, label := render.Warn, string(alert.Severity)
	switch {
	case alert.State == model.Resolved:
		style, label = render.Good, string(alert.State)
	case alert.Severity == model.Critical:
		style = render.Bad
	}
	s.paragraph(style, fmt.Sprintf("%s%-8s  %-15s  ", s.clock(), strings.ToUpper(label), alert.Kind), alert.Message)
}

// drawNarrowPlaces draws the worst of them, unless they read as they did.
func (s *screen) drawNarrowPlaces() {
	var lines []string
	table := render.NewTable(margin[2:]+"narrow place", "would cut off", ">all down, a year")
	for _, place := range s.places[:min(placesShown, len(s.places))] {
		links := ports.ReplaceAllString(strings.Join(place.Links, " + "), "")
		row := []string{margin[2:] + links, text.List(place.Isolates, 3), text.Downtime(place.Probability)}
		table.Row(row...)
		lines = append(lines, row...)
	}
	if len(lines) > 0 && !slices.Equal(lines, s.drawn) {
		s.drawn = lines
		s.page.Blank()
		s.page.Table(table)
		s.page.Blank()
	}
}

func (s *screen) farewell() error {
	s.page.Blank()
	s.page.Line("The demo has ended, and left nothing behind. To try a network of your own:")
	s.page.Line("  from a list of links:  go run ./cmd/reliad analyze configs/wisp.csv")
	s.page.Line("  live, over SNMP:       start from configs/reliad.yaml")
	return s.page.Flush()
}

func (s *screen) clock() string { return fmt.Sprintf("%5.1fs  ", time.Since(s.began).Seconds()) }

// paragraph wraps words to the screen, with lead before the first line and as much space before the rest.
func (s *screen) paragraph(style render.Style, lead, words string) {
	line := lead
	for word := range strings.FieldsSeq(words) {
		if len(line) > len(lead) && len(line)+len(word) > s.width {
			s.page.Styled(style, "%s", strings.TrimRight(line, " "))
			line = strings.Repeat(" ", len(lead))
		}
		line += word + " "
	}
	s.page.Styled(style, "%s", strings.TrimRight(line, " "))
}
