//go:build heavy

package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// quietSeconds is long enough for a device_silent: three polls and a timeout.
const quietSeconds = 5

type history struct {
	Outages []struct {
		Link   string `json:"link"`
		Reason string `json:"reason"`
	} `json:"outages"`
	Sites []siteHistory `json:"sites"`
}

type siteHistory struct {
	ID              string  `json:"id"`
	Outages         int     `json:"outages"`
	DownSeconds     float64 `json:"down_seconds"`
	SilentSeconds   float64 `json:"silent_seconds"`
	ObservedSeconds float64 `json:"observed_seconds"`
}

// A fieldPlan is a network, and how the daemon on its gateway is set up.
type fieldPlan struct {
	lab.FieldOptions
	links string
	// gatewayOnly lists no other device.
	gatewayOnly bool
	// interval is 1s unless it is set.
	interval string
}

// A watch is a daemon that polls a field from its gateway. Its methods name links and
// sites as the field does. A test is a series of faults, each ended by expectRecovery.
type watch struct {
	*lab.Field
	t          *testing.T
	plan       fieldPlan
	site       *site
	daemon     *lab.Process
	subscriber *lab.Subscriber
	// ids has the daemon's id of each link.
	ids map[string]string
	// told counts the alerts of the faults that are over.
	told int
}

// watchField returns once the daemon has found exactly the field's links.
func watchField(t *testing.T, plan fieldPlan) *watch {
	t.Helper()
	binary := lab.Binary(t, "cmd/reliad")
	w := &watch{Field: lab.NewField(t, plan.FieldOptions, strings.Fields(plan.links)...), t: t, plan: plan}
	broker := w.Mosquitto()
	w.subscriber = broker.Subscribe(topics + "alerts")
	var addresses []string
	for _, name := range w.Sites() {
		addresses = append(addresses, w.Address(name))
	}
	if plan.gatewayOnly {
		addresses = addresses[:1]
	}
	w.site = &site{t: t, binary: binary, dir: lab.Dir(t), command: w.Command}
	// Links fail again and again here, which must not count as flapping.
	config := fmt.Sprintf(`
name: lab
poll_interval: %s
state_dir: state
socket: reliad.sock
devices: [%s]
alerts: {flap_window: 1s}
mqtt: {broker: "%s"}
`, cmp.Or(plan.interval, "1s"), strings.Join(addresses, ", "), broker.URL())
	if plan.Traps {
		config += `traps: {listen: ":162"}`
	}
	w.site.config = lab.WriteFile(t, w.site.dir, "reliad.yaml", config)
	w.daemon = w.site.run()
	t.Cleanup(w.showIfFailed)
	w.await("every link, and no other", w.identify)
	return w
}

func (w *watch) showIfFailed() {
	if !w.t.Failed() {
		return
	}
	for _, m := range w.subscriber.Messages() {
		a := lab.Decode[alert](w.t, m)
		w.t.Logf("%s %v: %s", m.At.Format("15:04:05.000"), a, a.Message)
	}
	w.t.Logf("the links are %+v", w.status().Links)
}

// identify reports whether the links are those of the field, and all up. It notes their ids.
func (w *watch) identify(now status) bool {
	w.ids = map[string]string{}
	links := strings.Fields(w.plan.links)
	for _, name := range links {
		for _, l := range now.Links {
			a, b := w.name(l.A), w.name(l.B)
			if slices.Contains([]string{a + "-" + b, b + "-" + a}, strings.Replace(name, "~", "-", 1)) {
				w.ids[name] = l.ID
			}
		}
	}
	return len(w.ids) == len(links) && len(now.Links) == len(links) && now.count("up") == len(links)
}

// name returns what the field calls a site or a link. A router that is known only
// from OSPF's database goes by its router id.
func (w *watch) name(id string) string {
	for _, name := range w.Sites() {
		if id == w.Address(name) {
			return name
		}
	}
	for name, known := range w.ids {
		if id == known {
			return name
		}
	}
	return id
}

// names is name for a list, sorted.
func (w *watch) names(ids []string) []string {
	var names []string
	for _, id := range ids {
		names = append(names, w.name(id))
	}
	slices.Sort(names)
	return names
}

func (w *watch) ask(command string) []byte {
	output, _ := w.Command(w.site.binary, command, "--json", "--socket", w.site.socket()).Output()
	return output
}

// status is empty while the daemon does not answer.
func (w *watch) status() (now status) {
	_ = json.Unmarshal(w.ask("status"), &now)
	return now
}

func (w *watch) history() (h history) {
	w.t.Helper()
	if err := json.Unmarshal(w.ask("history"), &h); err != nil {
		w.t.Fatalf("reliad history: %v", err)
	}
	return h
}

func (w *watch) siteHistories() map[string]siteHistory {
	w.t.Helper()
	sites := map[string]siteHistory{}
	for _, s := range w.history().Sites {
		sites[w.name(s.ID)] = s
	}
	return sites
}

func (w *watch) await(what string, condition func(status) bool) {
	w.t.Helper()
	lab.AtLeisure(w.t, what, func() bool { return condition(w.status()) })
}

func (w *watch) link(now status, name string) link {
	for _, l := range now.Links {
		if l.ID == w.ids[name] {
			return l
		}
	}
	return link{}
}

// observe waits until the daemon has watched its gateway for some more seconds.
func (w *watch) observe(seconds float64) {
	w.t.Helper()
	observed := func() float64 { return w.siteHistories()[w.Sites()[0]].ObservedSeconds }
	until := observed() + seconds
	lab.AtLeisure(w.t, "the daemon to watch for longer", func() bool { return observed() >= until })
}

// alerts returns those of the present fault that are in a state.
func (w *watch) alerts(state string) []alert {
	var found []alert
	for _, m := range w.subscriber.Messages()[w.told:] {
		a := lab.Decode[alert](w.t, m)
		if a.State == state {
			found = append(found, a)
		}
	}
	return found
}

func (w *watch) awaitAlert(what string, match func(alert) bool) alert {
	w.t.Helper()
	lab.AtLeisure(w.t, what, func() bool { return slices.ContainsFunc(w.alerts("firing"), match) })
	fired := w.alerts("firing")
	return fired[slices.IndexFunc(fired, match)]
}

// expectSources waits for every link to have its ports named, and to be known to exactly these sources.
func (w *watch) expectSources(sources ...string) {
	w.t.Helper()
	slices.Sort(sources)
	w.await(fmt.Sprint("ports' names, and the sources ", sources), func(now status) bool {
		return w.identify(now) && !slices.ContainsFunc(now.Links, func(l link) bool {
			named := l.APort == "to-"+l.B && l.BPort == "to-"+l.A
			return !named || !slices.Equal(slices.Sorted(slices.Values(l.Sources)), sources)
		})
	})
}

// expectDown waits for a link's link_down, and checks the reason in it, the status and the history.
func (w *watch) expectDown(name, reason string) alert {
	w.t.Helper()
	a := w.awaitAlert("link_down of "+name, func(a alert) bool { return a.Kind == "link_down" && a.Subject == w.ids[name] })
	if a.Reason != reason {
		w.t.Errorf("the reason in link_down of %s is %q, want %q", name, a.Reason, reason)
	}
	if l := w.link(w.status(), name); l.State != "down" || l.Reason != reason {
		w.t.Errorf("the status has %+v, want it down by %s", l, reason)
	}
	stored := "no outage"
	for _, outage := range w.history().Outages {
		if outage.Link == w.ids[name] {
			stored = outage.Reason
		}
	}
	if stored != reason {
		w.t.Errorf("the reason in the history of %s is %q, want %q", name, stored, reason)
	}
	return a
}

// expectSites waits for an alert of a kind, and checks its sites and that its cause includes some names.
func (w *watch) expectSites(kind, sites string, causes ...string) {
	w.t.Helper()
	a := w.awaitAlert(kind, func(a alert) bool { return a.Kind == kind })
	missing := func(name string) bool { return !slices.Contains(w.names(a.Cause), name) }
	if strings.Join(w.names(a.Sites), " ") != sites || slices.ContainsFunc(causes, missing) {
		w.t.Errorf("got %v, want sites %s and the cause %v", a, sites, causes)
	}
}

// awaitRecovery waits for all to be well and to stay so, and returns the kinds of the fault's alerts.
func (w *watch) awaitRecovery() []string {
	w.t.Helper()
	w.AwaitSettled()
	w.await("all links to be up, and all alerts to resolve", func(now status) bool {
		return w.identify(now) && len(now.Alerts) == 0 && len(w.alerts("firing")) == len(w.alerts("resolved"))
	})
	w.observe(quietSeconds)
	var kinds []string
	for _, a := range w.alerts("firing") {
		kinds = append(kinds, a.Kind)
	}
	w.told += len(kinds) + len(w.alerts("resolved"))
	slices.Sort(kinds)
	return kinds
}

// expectRecovery checks that the fault raised these alerts, in alphabetical order, and no others.
func (w *watch) expectRecovery(want ...string) {
	w.t.Helper()
	if got := w.awaitRecovery(); !slices.Equal(got, want) {
		w.t.Errorf("the alerts were %v, want %v", got, want)
	}
}

// expectFailures checks the failures of all links so far. A link is named once for each.
func (w *watch) expectFailures(links ...string) {
	w.t.Helper()
	got, want := map[string]int{}, map[string]int{}
	for _, name := range links {
		want[name]++
	}
	for _, l := range w.status().Links {
		if l.Failures > 0 {
			got[w.name(l.ID)] = l.Failures
		}
	}
	if !maps.Equal(got, want) {
		w.t.Errorf("the failures are %v, want %v", got, want)
	}
}

// expectOutages checks the outages of all sites so far. A site is named once for each.
func (w *watch) expectOutages(want string) {
	w.t.Helper()
	var got []string
	for name, s := range w.siteHistories() {
		got = append(got, slices.Repeat([]string{name}, s.Outages)...)
	}
	slices.Sort(got)
	if strings.Join(got, " ") != want {
		w.t.Errorf("the sites' outages are %v, want %s", got, want)
	}
}
