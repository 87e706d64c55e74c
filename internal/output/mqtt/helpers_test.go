package mqtt

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
)

const base = "reliad/north/"

// queue is an Outbox in memory.
type queue struct {
	mu     sync.Mutex
	alerts []model.Alert
	seq    uint64
	queued chan struct{}
}

func newQueue() *queue { return &queue{queued: make(chan struct{}, 1)} }

func (q *queue) add(n int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for range n {
		q.seq++
		q.alerts = append(q.alerts, model.Alert{Seq: q.seq, Kind: alert.LinkDown})
	}
	signal(q.queued)
}

func (q *queue) Peek(limit int) []model.Alert {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.alerts[:min(limit, len(q.alerts))])
}

func (q *queue) Queued() <-chan struct{} { return q.queued }

func (q *queue) Ack(seq uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.alerts = slices.DeleteFunc(q.alerts, func(a model.Alert) bool { return a.Seq <= seq })
}

func (q *queue) empty() bool { return len(q.Peek(1)) == 0 }

// running is a Publisher at work.
type running struct {
	*Publisher
	stop    func()
	logFile string
}

// start runs a publisher with the given mqtt section until it is stopped or the test ends.
func start(t *testing.T, section string, outbox Outbox) running {
	t.Helper()
	dir := t.TempDir()
	c, err := config.Load(lab.WriteFile(t, dir, "reliad.yaml", "devices: [unused]\nmqtt: {"+section+"}"))
	check(t, err)
	log, err := os.Create(dir + "/log")
	check(t, err)
	p, err := New("north", *c.MQTT, outbox, slog.New(slog.NewTextHandler(log, nil)))
	check(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	var run sync.WaitGroup
	run.Go(func() { p.Run(ctx) })
	r := running{p, func() { cancel(); run.Wait() }, log.Name()}
	t.Cleanup(func() {
		r.stop()
		log.Close()
		if t.Failed() {
			t.Log(r.logged())
		}
	})
	return r
}

func (r running) logged() string {
	text, _ := os.ReadFile(r.logFile)
	return string(text)
}

func at(address string) string { return "broker: '" + address + "'" }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// network returns a state with one site, which links of these ids join to a gateway
// that is no site. They are up.
func network(links ...string) *snapshot.Source {
	report := &connectivity.Report{Method: connectivity.Exact, Disconnection: 0.001, Sites: []connectivity.Site{{ID: "hill", CutOff: 0.001}}}
	v := &model.View{Nodes: []*model.Node{{ID: "core", Junction: true}, {ID: "hill"}}, Gateways: []int{0}}
	for _, id := range links {
		v.Links = append(v.Links, &model.Link{
			ID:        id,
			Ends:      [2]model.End{{Node: 0}, {Node: 1}},
			Prior:     estimator.Radio.Prior(),
			Condition: model.Condition{Verdict: observe.Up},
		})
		report.Links = append(report.Links, connectivity.Link{ID: id, Unavailability: 0.001})
		report.NarrowPlaces = append(report.NarrowPlaces, connectivity.NarrowPlace{Links: []string{id}, Probability: 0.001})
	}
	v.Graph = model.NewGraph(len(v.Nodes), v.Links)
	v.JudgeSites()
	return &snapshot.Source{View: v, Reports: model.Reports{Of: v.Stamp(), Now: report}}
}

// messagesFor returns what a state makes the daemon send.
func messagesFor(tb testing.TB, r *retainedState, s *snapshot.Source) []message {
	tb.Helper()
	var messages []message
	for m, err := range r.update(s) {
		if err != nil {
			tb.Fatal(err)
		}
		messages = append(messages, m)
	}
	return messages
}

// retainedNow returns what a new subscriber is given, by topic beneath base.
func retainedNow(broker *lab.Broker) map[string]string {
	s := broker.Subscribe("reliad/#")
	s.Retain("reliad/end", "")
	s.AwaitTopic("reliad/end")
	held := map[string]string{}
	for _, m := range s.Messages() {
		if m.Retained {
			held[strings.TrimPrefix(m.Topic, base)] = m.Payload
		}
	}
	return held
}

func awaitStatus(s *lab.Subscriber, state string) {
	s.Await(func(m lab.Message) bool { return m.Topic == base+statusTopic && m.Payload == state })
}
