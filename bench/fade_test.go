package bench

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/target"
)

// fieldInterval is not the hellos' 1 s, or polls would always fall at the same time after them.
const fieldInterval = 1100 * time.Millisecond

var (
	// radioHops are one far from the gateway, one at the gateway, and a spur.
	radioHops  = []string{"b~c", "d~a", "c~e"}
	fieldLinks = append([]string{"a-b", "c-d"}, radioHops...)
)

// A watchedField is the release binary on the gateway of real routers, and a subscriber to its alerts.
type watchedField struct {
	*lab.Field
	b      *testing.B
	client *status.Client
	alerts *lab.Subscriber
}

// watchField polls the first so many routers.
func watchField(b *testing.B, options lab.FieldOptions, polled int) *watchedField {
	binary, dir := lab.Binary(b, "cmd/reliad"), lab.Dir(b)
	w := &watchedField{Field: lab.NewField(b, options, fieldLinks...), b: b}
	broker := w.Mosquitto()
	w.alerts = broker.Subscribe("reliad/bench/alerts")
	var addresses []string
	for _, name := range w.Sites()[:polled] {
		addresses = append(addresses, w.Address(name))
	}
	// Each hop fades many times, which must not count as flapping.
	config := lab.WriteFile(b, dir, "reliad.yaml", fmt.Sprintf(`
name: bench
poll_interval: %s
state_dir: state
socket: reliad.sock
devices: [%s]
alerts: {flap_window: 1s}
mqtt: {broker: "%s"}
`, fieldInterval, strings.Join(addresses, ", "), broker.URL()))
	lab.Start(b, w.Command(binary, "run", "--config", config))
	w.client = status.NewClient(filepath.Join(dir, "reliad.sock"))
	w.awaitWell()
	return w
}

func (w *watchedField) awaitWell() (now *snapshot.Status) {
	w.AwaitSettled()
	notUp := func(l snapshot.Link) bool { return l.State != model.LinkUp }
	lab.AtLeisure(w.b, "every link to be up", func() bool {
		var err error
		now, err = w.client.Status(w.b.Context())
		return err == nil && len(now.Links) == len(fieldLinks) && !slices.ContainsFunc(now.Links, notUp) && len(now.Alerts) == 0
	})
	return now
}

// timeFade returns the time from just before a fade until the subscriber hears of it.
func (w *watchedField) timeFade(hop string) time.Duration {
	links := w.awaitWell().Links
	time.Sleep(rand.N(fieldInterval)) // so that fades fall anywhere between hellos and polls
	began := time.Now()
	w.Fade(hop)
	var down model.Alert
	heard := w.alerts.Await(func(m lab.Message) bool {
		down = lab.Decode[model.Alert](w.b, m)
		return down.Kind == alert.LinkDown && down.State == model.Firing
	})
	w.Clear(hop)
	at := slices.IndexFunc(links, func(l snapshot.Link) bool { return l.ID == down.Subject })
	if at < 0 || heard.At.Before(began) || !w.joins(links[at], hop) {
		w.b.Fatalf("faded %s, and heard %+v", hop, down)
	}
	return heard.At.Sub(began)
}

// joins reports whether a link is a hop. A router that is not polled goes by its address.
func (w *watchedField) joins(l snapshot.Link, hop string) bool {
	a, b, _ := strings.Cut(hop, "~")
	names := []string{a, b, w.Address(a), w.Address(b)}
	return slices.Contains(names, l.A) && slices.Contains(names, l.B)
}

// A fade must be announced within the protocol's dead time, one poll interval and 1 s.
func BenchmarkTargetFadeLatency(b *testing.B) {
	const fadesOfEachHop = 4
	for _, tt := range []struct {
		name    string
		options lab.FieldOptions
		polled  int
		dead    time.Duration
	}{
		{"OSPF", lab.FieldOptions{Protocol: lab.OSPF, DeadSeconds: 4}, 5, 4 * time.Second},
		{"OSPF-database", lab.FieldOptions{Protocol: lab.OSPF, DeadSeconds: 4}, 1, 4 * time.Second},
		{"BGP", lab.FieldOptions{Protocol: lab.BGP, DeadSeconds: 4}, 5, 4 * time.Second},
		{"BFD", lab.FieldOptions{Protocol: lab.OSPF, DeadSeconds: 40, BFD: true}, 5, 900 * time.Millisecond},
	} {
		b.Run(tt.name, func(b *testing.B) {
			w := watchField(b, tt.options, tt.polled)
			var worst, sum time.Duration
			fades := 0
			for b.Loop() {
				for _, hop := range slices.Repeat(radioHops, fadesOfEachHop) {
					took := w.timeFade(hop)
					b.Logf("%s: %v", hop, took)
					worst = max(worst, took)
					sum += took
					fades++
				}
			}
			allowed := (tt.dead + fieldInterval + time.Second).Seconds()
			b.ReportMetric(0, "ns/op") // which would include the recoveries
			target.AtMost(b, worst.Seconds()/allowed, 1, "worst/allowed")
			b.ReportMetric(sum.Seconds()/float64(fades)/allowed, "mean/allowed")
		})
	}
}

// Every radio hop loses 30% of its frames each way. OSPF holds, since it would have to
// miss twelve hellos in a row. LLDP gives up after four.
func BenchmarkTargetLossCallsNothingDown(b *testing.B) {
	w := watchField(b, lab.FieldOptions{Protocol: lab.OSPF, DeadSeconds: 12, LLDPSeconds: 1}, 5)
	changes := w.AdjacencyChanges()
	for _, hop := range radioHops {
		w.Lose(hop, 30, 30)
	}
	for b.Loop() {
		time.Sleep(2 * time.Minute)
	}
	if w.AdjacencyChanges() != changes {
		b.Fatal("an adjacency did not hold")
	}
	for _, hop := range radioHops {
		w.Clear(hop)
	}
	var failures int64
	for _, l := range w.awaitWell().Links {
		failures += l.Failures
	}
	fired := map[model.AlertKind]float64{}
	for _, m := range w.alerts.Messages() {
		a := lab.Decode[model.Alert](b, m)
		if a.State == model.Firing {
			fired[a.Kind]++
		}
	}
	b.ReportMetric(0, "ns/op")
	target.AtMost(b, float64(failures), 0, "failures")
	target.AtMost(b, fired[alert.LinkDown], 0, "links-called-down")
	target.AtMost(b, fired[alert.SiteCutOff], 0, "cut-offs")
	b.ReportMetric(fired[alert.DeviceSilent], "silences")
}
