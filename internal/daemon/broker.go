package daemon

import (
	"context"
	"log/slog"
	"sync/atomic"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/mqtt"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// A broker keeps a publisher running and supplied, and changes it on a reload.
type broker struct {
	outbox outbox
	log    *slog.Logger
	// current is nil while no broker is configured.
	current atomic.Pointer[mqtt.Publisher]
	changed mailbox[struct{}]
	// news is for the loop. It has room for a round of reports.
	news chan region.Message
}

func newBroker(s *store.Store, log *slog.Logger) *broker {
	return &broker{outbox: outbox{s}, log: log, changed: newMailbox[struct{}](), news: make(chan region.Message, 256)}
}

// prepare returns a publisher for a configuration, or nil if it names no broker.
func (b *broker) prepare(c *config.Config) (*mqtt.Publisher, error) {
	if c.MQTT == nil {
		return nil, nil
	}
	p, err := mqtt.New(c.Name, *c.MQTT, b.outbox, b.log)
	if err == nil {
		p.Follow(c.Following(), b.news)
	}
	return p, err
}

// use puts a prepared publisher in the place of the last.
func (b *broker) use(p *mqtt.Publisher) {
	b.current.Store(p)
	b.changed.put(struct{}{})
}

func (b *broker) state() snapshot.MQTT {
	p := b.current.Load()
	return snapshot.MQTT{Configured: p != nil, Connected: p != nil && p.Connected()}
}

// run keeps the current publisher going until ctx ends.
func (b *broker) run(ctx context.Context, board *board) {
	var running *mqtt.Publisher
	stop := func() {}
	defer func() { stop() }()
	for {
		select {
		case <-b.changed:
		case <-ctx.Done():
			return
		}
		p := b.current.Load()
		if p != nil && p == running {
			continue
		}
		stop()
		running = p
		if p == nil {
			stop = start(ctx, b.discard)
			continue
		}
		stopPublisher := start(ctx, p.Run)
		stopSharing := start(ctx, func(ctx context.Context) { share(ctx, p, board) })
		stopSupply := start(ctx, func(ctx context.Context) { supply(ctx, p, board) })
		stop = func() {
			stopSupply()
			stopSharing()
			stopPublisher()
		}
	}
}

// supply hands the publisher each new state. Alerts do not come this way.
func supply(ctx context.Context, p *mqtt.Publisher, board *board) {
	for {
		n := board.read(ctx)
		if n.state != nil {
			p.Publish(n.source())
		}
		select {
		case <-n.replaced:
		case <-ctx.Done():
			return
		}
	}
}

// share hands the publisher what the daemon has itself observed, as soon as it has.
func share(ctx context.Context, p *mqtt.Publisher, board *board) {
	for {
		n := board.latest.Load()
		if n.state != nil && n.state.Own != nil {
			p.Share(n.state.Own)
		}
		select {
		case <-n.replaced:
		case <-ctx.Done():
			return
		}
	}
}

// discard empties the outbox while there is no broker, so that one that is added
// later is not sent the whole past.
func (b *broker) discard(ctx context.Context) {
	for {
		b.outbox.Ack(b.outbox.LastSeq())
		select {
		case <-b.outbox.Queued():
		case <-ctx.Done():
			b.outbox.Ack(b.outbox.LastSeq())
			return
		}
	}
}
