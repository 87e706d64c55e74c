//go:build heavy

package page_test

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/layout"
	"github.com/reliad/reliad/internal/output/page"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/store"
)

const (
	litKeys    = `[...document.querySelectorAll("#map .lit")].map((part) => decodeURIComponent(part.dataset.key)).sort()`
	namesShown = `document.querySelectorAll(".name.fits").length`
)

var phone = chromedp.EmulateViewport(390, 844, chromedp.EmulateMobile, chromedp.EmulateTouch, chromedp.EmulateScale(2))

func says(id, words string) string {
	return fmt.Sprintf(`document.getElementById(%q).innerText.includes(%q)`, id, words)
}

func itemWith(words string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(".item")].find((item) => item.innerText.includes(%q))`, words)
}

func TestAnOperatorFollowsAFault(t *testing.T) {
	cables := sim.Cables("core-north", "core-east", "core-south", "core-west", "north-east", "east-south", "south-west", "west-north",
		"west-school", "school-clinic", "clinic-west", "south-depot")
	for _, cable := range sim.Cables("east-ridge", "ridge-mill", "mill-east", "mill-dam", "dam-ridge", "ridge-mast", "mast-farm", "north-quarry") {
		cable.Type = 71 // radio
		cables = append(cables, cable)
	}
	ports := map[string]int{}
	for i := range cables {
		c := &cables[i]
		ports[c.A]++
		ports[c.B]++
		c.APort, c.BPort = fmt.Sprint("eth", ports[c.A]), fmt.Sprint("eth", ports[c.B])
	}
	r := newRig(t, config.HTTP{Password: "sesame"}, cables)
	b := open(t, strings.Replace(r.url, "//", "//wall:sesame@", 1))
	b.await(says("verdict", "all links up") + "&&" + says("caveats", "priors"))
	b.inspect("well")
	if shown := eval[int](b, namesShown); shown != len(r.Names()) {
		t.Errorf("%d of %d sites are named", shown, len(r.Names()))
	}

	const forecasts = `[...document.querySelectorAll(".item")].filter((item) => item.innerText.includes("Delivered")).length`
	b.await(forecasts + " == 5")
	b.click(`document.querySelector(".fold")`)
	b.await(fmt.Sprint(forecasts, " == ", len(r.Names())))
	b.click(`document.querySelector(".fold")`)
	b.await(forecasts + " == 5")

	b.click(itemWith("would cut off farm and mast"))
	if got, want := eval[[]string](b, litKeys), []string{"link=mast:eth1--ridge:eth4", "site=farm", "site=mast"}; !slices.Equal(got, want) {
		t.Errorf("a narrow place lights %v, want %v", got, want)
	}
	b.inspect("narrow-place")
	b.click(`document.querySelector("h1")`)
	b.do(chromedp.KeyEvent("\x1b"))
	b.await(litKeys + ".length == 0")

	r.Cut("north", "quarry")
	r.Cut("west", "school")
	_, err := r.StartMaintenance(t.Context(), "core:eth3", 4*time.Hour)
	check(t, err)
	b.await(says("verdict", "1 site CUT OFF, 2 links down") + `&& document.querySelector("#map .cut-off") &&` + itemWith("redundancy lost"))
	lab.Eventually(t, "the alerts to age", func() bool { return !eval[bool](b, says("sections", "0 s")) })
	b.await(says("inventory", "13 of 14 devices"))
	b.await(itemWith("cut off for") + `?.innerText.startsWith("quarry")`)
	b.await(itemWith("As things stand"))
	eval[bool](b, `document.querySelector("aside").scrollTo(0, 0), true`)
	b.do(chromedp.EmulateViewport(1440, 1050))
	b.inspect("fault") // docs/page.png
	b.do(chromedp.EmulateViewport(1280, 760))
	b.scheme("dark")
	b.inspect("fault-dark")
	b.scheme("light")
	b.vision(emulation.SetEmulatedVisionDeficiencyTypeAchromatopsia)
	b.inspect("fault-grey")
	b.vision(emulation.SetEmulatedVisionDeficiencyTypeNone)
	const looks = `new Set([...document.querySelectorAll("#legend div:first-child .link")].map((link) =>
		getComputedStyle(link.querySelector(".line")).strokeDasharray + link.querySelector(".sign")?.getAttribute("d"))).size`
	if got := eval[int](b, looks); got != 5 {
		t.Errorf("without colour, the 5 states of a link have %d looks", got)
	}

	b.click(`document.querySelector("#map .link.down .pin")`)
	b.await(says("detail", "1 outage") + "&&" + says("detail", "so far"))
	const watched = `[...document.querySelectorAll(".days > i")].filter((day) => day.querySelector(".watched")).length`
	if got := eval[int](b, watched); got != 1 {
		t.Errorf("%d days are drawn as watched, by a daemon that has just started", got)
	}
	b.inspect("history")
	b.click(`document.querySelector("#detail .close")`)
	b.do(phone)
	b.await(`document.getElementById("detail").hidden`)
	b.inspect("phone")
	eval[bool](b, itemWith("Delivered")+`.scrollIntoView(), true`)
	b.inspect("phone-forecast")
	eval[bool](b, `scrollTo(0, 0), true`)
	b.do(chromedp.Tap("#map .cut-off .shape"))
	b.await(says("detail", "cut off") + "&&" + says("detail", "north:eth4--quarry:eth1") + "&&" + says("detail", "nine times in ten"))
	b.inspect("phone-site")

	b.do(chromedp.EmulateViewport(1280, 760))
	r.stop()
	b.await(says("stale", "out of date") + `&& document.body.classList.contains("stale")`)
}

func TestHostileNamesStayText(t *testing.T) {
	names := []string{
		`<script>window.broken=1</script>`, `"><img src=x onerror="window.broken=1">`, `</text></svg><b id=broken>`, `]]>&amp;&#0;'`,
		"a\u202egnp.exe", "%zz&site=#+/..", "__proto__", "東京 الشبكة", strings.Repeat("W", 200),
	}
	var cables []sim.Cable
	for i, name := range names {
		cables = append(cables, sim.Cable{A: "core", APort: fmt.Sprint("<i>", i), B: name, BPort: `"'&`})
	}
	r := newRig(t, config.HTTP{}, cables)
	b := open(t, r.url)
	r.Cut("core", names[1])
	b.await(says("sections", "onerror") + `&& document.querySelector("#map .cut-off")`)
	for i := range eval[int](b, `document.querySelectorAll("#map .site").length`) {
		site := fmt.Sprintf(`document.querySelectorAll("#map .site")[%d]`, i)
		b.click(site + `.querySelector(".shape")`)
		b.await(site + `.querySelector("title").textContent.startsWith(document.querySelector("#detail h3")?.textContent + ":")`)
	}
	if got := eval[int](b, `document.querySelectorAll("#map .site").length`); got != len(names)+1 {
		t.Errorf("%d sites are drawn", got)
	}
	if eval[bool](b, `!!window.broken || !!document.querySelector("img, body script, parsererror") || document.body.textContent.includes("\u202e")`) {
		t.Error("a name was taken for more than text")
	}
	b.inspect("hostile")
	b.do(phone)
	b.inspect("hostile-phone")
}

// frozen is a daemon in which nothing changes.
type frozen struct{ s *snapshot.Snapshot }

func (f frozen) Snapshot() *snapshot.Snapshot   { return f.s }
func (frozen) History() (*store.History, error) { return nil, errors.New("none is kept") }

// region returns a ring of towers with chords, and chains and loops of sites on it. Two links are down.
func region(t *testing.T, sites int) *snapshot.Snapshot {
	const towers = 20
	random := nettest.Seeded(1)
	var links [][2]int
	for v := range towers {
		links = append(links, [2]int{v, (v + 1) % towers})
	}
	links = append(links, [2]int{0, 7}, [2]int{0, 13})
	for v := towers; v < sites; v++ {
		parent := random.IntN(v)
		if links = append(links, [2]int{parent, v}); parent >= towers && random.IntN(3) == 0 {
			up := slices.IndexFunc(links, func(l [2]int) bool { return l[1] == parent })
			links = append(links, [2]int{links[up][0], v})
		}
	}
	net := nettest.New(0.001, links...)
	states := slices.Repeat([]string{"up"}, len(links))
	states[3], states[sites/3] = "down", "down"
	for v := range net.Nodes {
		net.Nodes[v].ID = fmt.Sprint("site-", v)
	}
	for i := range net.Links {
		r := &net.Links[i].Reliability
		r.Down = math.Pow(10, -2.3-3*random.Float64())
		r.Up, net.Links[i].ID = 1-r.Down, fmt.Sprintf("site-%d--site-%d", links[i][0], links[i][1])
	}
	s, err := picture.Analyze(t.Context(), net, []int{0}, states, connectivity.Options{})
	check(t, err)
	s.Name = "region"
	return s
}

func TestFiveHundredSites(t *testing.T) {
	server, err := page.Listen(config.HTTP{Listen: anyPort})
	check(t, err)
	var serving sync.WaitGroup
	s := region(t, 500)
	serving.Go(func() {
		if err := server.Serve(t.Context(), frozen{s}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(serving.Wait)
	b := open(t, server.URL())
	b.do(phone)
	b.inspect("500-phone")
	const hiddenFaults = `[...document.querySelectorAll("#map .link.down .shape")].filter((badge) => {
		const r = badge.getBoundingClientRect();
		const site = document.elementFromPoint(r.x + r.width/2, r.y + r.height/2).closest(".site");
		return site && !badge.closest(".link").dataset.key.split(/=|--/).includes(site.dataset.key.split("=")[1]);
	}).length`
	if got := eval[int](b, hiddenFaults); got > 0 {
		t.Errorf("other sites than their ends cover %d of the links that are down", got)
	}
	b.do(chromedp.EmulateViewport(1920, 1080))
	b.scheme("dark")
	b.inspect("500")
	if shown := eval[int](b, namesShown); shown < 20 {
		t.Errorf("only %d sites are named from afar", shown)
	}

	b.scheme("light")
	b.do(chromedp.SendKeys("#find", "site-333\r"))
	b.await(says("detail", "site-333"))
	b.inspect("500-found")
	for range 4 {
		b.click(`document.getElementById("closer")`)
	}
	b.await(namesShown + " == 500")
}

func TestTheDocumentLooksTheSameAlone(t *testing.T) {
	s := region(t, 40)
	var svg strings.Builder
	check(t, picture.New(s, layout.Arrange(s.Network, nil)).WriteSVG(&svg, "region", nil))
	path := lab.WriteFile(t, t.TempDir(), "map.svg", svg.String())
	b := open(t, (&url.URL{Scheme: "file", Path: path}).String())
	const outside = `{
		const paper = document.documentElement.getBoundingClientRect();
		[...document.querySelectorAll("text:not(.crowded)")].filter((text) => {
			const r = text.getBoundingClientRect();
			return r.left < paper.left || r.right > paper.right || r.top < paper.top || r.bottom > paper.bottom;
		}).map((text) => text.textContent)
	}`
	if got := eval[[]string](b, outside); len(got) > 0 {
		t.Errorf("these run off the paper: %q", got)
	}
	if dashes := eval[string](b, `getComputedStyle(document.querySelector(".down .line")).strokeDasharray`); dashes == "none" {
		t.Error("the document has lost its styles")
	}
}

// remembering is a frozen daemon with a history.
type remembering struct {
	frozen
	history *store.History
}

func (r remembering) History() (*store.History, error) { return r.history, nil }

// troubledWeek returns a history of seven days, in which a link failed once and a site was silent twice.
func troubledWeek(t *testing.T, link, site store.Subject) *store.History {
	s, err := store.Open(filepath.Join(t.TempDir(), "reliad.db"), store.Options{})
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	start := time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)
	at := func(hour int) store.Instant {
		elapsed := time.Duration(hour) * time.Hour
		return store.Instant{Wall: start.Add(elapsed), Mono: elapsed}
	}
	for _, step := range []struct {
		hour       int
		link, site store.State
	}{
		{0, store.Up, store.Up}, {30, store.Up, store.Silent}, {32, store.Up, store.Up},
		{100, store.Up, store.Silent}, {101, store.Down, store.Down}, {104, store.Up, store.Up},
	} {
		now := at(step.hour)
		check(t, s.Commit(store.Change{At: now, Transitions: []store.Transition{
			{Subject: link, State: step.link, At: now.Mono, Cause: []string{"radio"}},
			{Subject: site, State: step.site, At: now.Mono},
		}}))
	}
	h, err := s.History(at(7 * 24))
	check(t, err)
	return h
}

func TestThePageSaysHowLinksAreKnown(t *testing.T) {
	s := region(t, 24)
	for i := range s.Links[:4] {
		s.Links[i].Kind = "radio"
		s.Links[i].Sources = []string{"port", "ospf", "radio"}
		s.Links[i].Signal = new(-55 - 9*float64(i))
	}
	faded := &s.Links[3]
	faded.Reason = new("ospf")
	faded.Loss = "OSPF lost its neighbour"
	history := troubledWeek(t, store.Subject{Kind: store.Link, ID: faded.ID}, store.Subject{Kind: store.Site, ID: "site-4"})

	server, err := page.Listen(config.HTTP{Listen: anyPort})
	check(t, err)
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(t.Context(), remembering{frozen{s}, history}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(serving.Wait)
	b := open(t, server.URL())
	b.click(itemWith("-82 dBm"))
	b.inspect("signals")
	b.await(says("detail", faded.Loss) + "&&" + says("detail", "port, ospf and radio") + "&&" + says("detail", "3.0 h (radio)"))
	b.inspect("faded")

	b.do(chromedp.SendKeys("#find", "site-4\r"))
	b.await(says("detail", "silent for 3.0 h") + `&& document.querySelectorAll(".days .silent").length == 2`)
	b.inspect("silent")
}
