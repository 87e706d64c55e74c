package picture

import (
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
)

func draw(tb testing.TB, net *topology.Network, states ...string) *Picture {
	tb.Helper()
	s, err := Analyze(tb.Context(), net, []int{0}, states, connectivity.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return New(s, layout.Arrange(net, nil))
}

// read parses the document strictly, and returns the classes of its parts by key, and its text.
func read(t *testing.T, p *Picture, title string) (classes map[string]string, words string) {
	t.Helper()
	var svg strings.Builder
	if err := p.WriteSVG(&svg, title, nil); err != nil {
		t.Fatal(err)
	}
	classes = map[string]string{}
	for decoder := xml.NewDecoder(strings.NewReader(svg.String())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return classes, words
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			words += string(token) + "\n"
		case xml.StartElement:
			attributes := map[string]string{}
			for _, a := range token.Attr {
				if attributes[a.Name.Local] = a.Value; strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "%!") {
					t.Errorf("%s=%q", a.Name.Local, a.Value)
				}
			}
			if key, _ := url.QueryUnescape(attributes["data-key"]); key != "" {
				classes[key] = attributes["class"]
			}
		}
	}
}

func TestClassesFollowStatesAndFigures(t *testing.T) {
	net := nettest.New(0.001, [2]int{0, 1}, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{2, 4}, [2]int{0, 5}, [2]int{0, 6}, [2]int{1, 1})
	for v := range net.Nodes {
		net.Nodes[v].ID = string(rune('a' + v))
	}
	for i := range net.Links {
		net.Links[i].ID = string(rune('0' + i))
	}
	net.Links[3].Reliability = topology.Unavailability(0.02)
	got, _ := read(t, draw(t, net, "up", "up", "up", "unknown", "up", "down", "maintenance", "up"), "")
	want := map[string]string{
		"link=0": "link up w1", "link=1": "link up w1", "link=2": "link up w3", "link=3": "link unknown w2", "link=4": "link up w2",
		"link=5": "link down w1", "link=6": "link maintenance w1", "link=7": "link up w0",
		"site=a": "site r0", "site=b": "site r0", "site=c": "site r3", "site=d": "site r4", "site=e": "site r3",
		"site=f": "site cut-off", "site=g": "site maintenance",
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestALargeOutageDoesNotHideItsCause(t *testing.T) {
	var chain [][2]int
	for v := range 20 {
		chain = append(chain, [2]int{v, v + 1})
	}
	states := append([]string{"down"}, slices.Repeat([]string{"unknown"}, 19)...)
	drawing := draw(t, nettest.New(0.001, chain...), states...).Map()
	if badges, small := strings.Count(drawing, "<rect"), strings.Count(drawing, "cut-off crowd"); badges != 1 || small != 20 {
		t.Errorf("%d links have a badge and %d sites are drawn small, want 1 and 20", badges, small)
	}
}

func TestParallelLinksAndLoopsCanBeToldApart(t *testing.T) {
	p := draw(t, nettest.New(0.1, [2]int{0, 1}, [2]int{1, 0}, [2]int{0, 1}, [2]int{1, 1}, [2]int{1, 1}))
	middles := map[layout.Point]bool{}
	for _, l := range p.links {
		middles[l.middle] = true
	}
	if len(middles) != len(p.links) {
		t.Errorf("%d links pass through %v", len(p.links), middles)
	}
}

func TestAnyNameStaysText(t *testing.T) {
	for name, shown := range map[string]string{`<a b="c">&'`: `<a b="c">&'`, "]]>%s": "]]>%s", "\x00\xff": `\x00\xff`, "\u202e\uffff": `\u202e\uffff`} {
		net := nettest.Chain(1, 0.1)
		net.Nodes[1].ID, net.Links[0].ID = name, name
		classes, words := read(t, draw(t, net), name)
		if classes["site="+name] == "" || classes["link="+name] == "" || !strings.Contains(words, "\n"+shown+"\n") {
			t.Errorf("%q: %v\n%s", name, classes, words)
		}
	}
}

func TestFiguresThatAreNotExactSaySo(t *testing.T) {
	p := draw(t, nettest.Ring(4, 0.01))
	p.Now.Method, p.Now.Error, p.Links[0].MostlyPrior = connectivity.Bounded, new(1e-9), true
	_, words := read(t, New(p.Snapshot, nil), "")
	for _, want := range []string{"Bounded, not exact", "cut off: ~", "priors for 1 of 4 links"} {
		if !strings.Contains(words, want) {
			t.Errorf("%q is missing from\n%s", want, words)
		}
	}
}

func TestLabelsNeverCoverOneAnother(t *testing.T) {
	for seed := range 5 {
		p := draw(t, nettest.Random(nettest.Seeded(seed), 80, 100))
		for _, zoom := range []float64{0.25, 0.5, 1, 4} {
			var boxes []box
			for v := range p.nodes {
				if n := &p.nodes[v]; n.label.zoom <= zoom {
					b := n.labelBox(zoom)
					for _, other := range boxes {
						if inner := (box{b.left + 2, b.top + 2, b.right - 2, b.bottom - 2}); inner.overlaps(other) {
							t.Errorf("seed %d, zoom %v: the label of %s covers another", seed, zoom, n.id)
						}
					}
					boxes = append(boxes, b)
				}
			}
			if zoom >= 1 && len(boxes) < len(p.nodes)*9/10 {
				t.Errorf("seed %d, zoom %v: only %d labels", seed, zoom, len(boxes))
			}
		}
	}
}

func BenchmarkMapOf500Sites(b *testing.B) {
	s := draw(b, nettest.Ladder(250, 0.001)).Snapshot
	places := layout.Arrange(s.Network, nil)
	for b.Loop() {
		New(s, places).Map()
	}
}
