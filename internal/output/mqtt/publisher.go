// Package mqtt publishes the daemon's state and alerts to a broker.
//
// Nothing is queued here or in the MQTT library. Alerts stay in the [Outbox]
// until the broker has acknowledged them, and state is sent afresh from the
// latest state on every connection.
package mqtt

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
)

const (
	// The wait between attempts doubles from firstRetry to lastRetry. The latter
	// is short because the broker is often behind the link that was just mended.
	firstRetry = 200 * time.Millisecond
	lastRetry  = 5 * time.Second
	// stopTimeout is how long the last alerts and the farewell may delay a stop.
	stopTimeout = 2 * time.Second
)

// An Outbox holds alerts until the broker has them. It must be safe for
// concurrent use.
type Outbox interface {
	// Peek returns up to limit of the oldest unsent alerts, in order.
	Peek(limit int) []model.Alert
	// Queued is signalled when an alert is added.
	Queued() <-chan struct{}
	// Ack drops the alerts up to and including seq.
	Ack(seq uint64)
}

// A Publisher keeps a broker up to date.
type Publisher struct {
	name   string
	broker *broker
	outbox Outbox
	log    *slog.Logger

	latest    atomic.Pointer[snapshot.Source]
	changed   chan struct{}
	connected atomic.Bool

	observed atomic.Pointer[region.Report]
	shared   chan struct{}
	// followed holds the topic level of each daemon to follow, and news gets what they say.
	followed []string
	news     chan<- region.Message

	// These belong to Run. wasRegion says that the broker retains a network under this name.
	retained                *retainedState
	wasRegion, warnedOfSize bool
}

// New returns a publisher for the daemon of that name. It does not connect yet.
func New(name string, settings config.MQTT, outbox Outbox, log *slog.Logger) (*Publisher, error) {
	broker, err := newBroker(name, settings)
	if err != nil {
		return nil, err
	}
	return &Publisher{
		name:     name,
		broker:   broker,
		outbox:   outbox,
		log:      log.With("broker", settings.Broker),
		changed:  make(chan struct{}, 1),
		shared:   make(chan struct{}, 1),
		retained: newRetainedState(newAssistant(name, broker)),
	}, nil
}

// Publish makes s the state to show. It never blocks. The topics of links and
// sites that s lacks are cleared, also those left by an earlier run.
func (p *Publisher) Publish(s *snapshot.Source) {
	p.latest.Store(s)
	signal(p.changed)
}

// Connected reports whether the broker can be reached now.
func (p *Publisher) Connected() bool { return p.connected.Load() }

// Run connects, and connects again after every loss, until ctx ends.
func (p *Publisher) Run(ctx context.Context) {
	retry, complaint := firstRetry, ""
	for ctx.Err() == nil {
		conn, err := p.broker.connect(ctx)
		if err == nil {
			began := time.Now()
			p.serve(ctx, conn)
			complaint = ""
			// A broker that drops us at once, say for a twin's client id, is not hammered.
			if time.Since(began) > lastRetry {
				retry = firstRetry
			}
		} else if cause := explain(err); cause != complaint && ctx.Err() == nil {
			complaint = cause
			p.log.Warn("cannot connect to the MQTT broker; alerts wait until it can be reached", "error", cause)
		}
		select {
		case <-ctx.Done():
		case <-time.After(retry/2 + rand.N(retry/2)):
		}
		retry = min(2*retry, lastRetry)
	}
}

// serve publishes on conn until it is lost or ctx ends.
func (p *Publisher) serve(ctx context.Context, conn *connection) {
	defer conn.close()
	p.connected.Store(true)
	defer p.connected.Store(false)
	defer p.tell(ctx, region.Message{Signal: region.Disconnected})
	p.log.Info("connected to the MQTT broker")

	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopTimeout, conn.close) })()
	s := session{Publisher: p, conn: conn, reporter: region.Reporter{Name: p.name}}
	if err := s.run(ctx); err != nil && ctx.Err() == nil {
		p.log.Warn("lost the MQTT broker; alerts wait until it is back", "error", explain(err))
	}
}

// signal wakes whoever waits on c, which has room for one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
