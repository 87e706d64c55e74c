package daemon

import (
	"context"
	"errors"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/replay"
	"github.com/reliad/reliad/store"
)

// backend is the daemon as its socket and its page see it.
type backend struct{ d *daemon }

// Snapshot implements status.Backend.
func (b backend) Snapshot() *snapshot.Snapshot {
	s := *b.d.board.read(context.Background()).snapshot()
	b.complete(&s.Status)
	return &s
}

// Listing implements status.Backend.
func (b backend) Listing() *snapshot.Listing {
	listing := b.d.board.read(context.Background()).listing()
	b.complete(&listing.Status)
	return listing
}

// complete adds to a status what can change between notices.
func (b backend) complete(s *snapshot.Status) {
	s.Time = b.d.clock.now().Wall.Truncate(time.Millisecond)
	s.Traps = b.d.engine.shown.Load()
	s.MQTT = b.d.broker.state()
	if b.d.page != nil {
		s.Page = b.d.page.URL()
	}
}

// History implements page.Source.
func (b backend) History() (*store.History, error) { return b.d.store.History(b.d.clock.now()) }

// Past returns the network as it now is, with all the history that is kept of its links.
func (b backend) Past(ctx context.Context) (*replay.Input, error) {
	state := b.d.board.read(ctx).state
	if state == nil {
		return nil, errors.New("the daemon is starting")
	}
	h, err := b.History()
	if err != nil {
		return nil, err
	}
	return replay.FromHistory(state.View, h), nil
}

// StartMaintenance implements status.Backend.
func (b backend) StartMaintenance(ctx context.Context, subject string, d time.Duration) (model.Maintenance, error) {
	return ask(ctx, b.d.loop, func(l *loop) (model.Maintenance, error) { return l.core.StartMaintenance(subject, d) })
}

// StopMaintenance implements status.Backend.
func (b backend) StopMaintenance(ctx context.Context, subject string) (string, error) {
	return ask(ctx, b.d.loop, func(l *loop) (string, error) { return l.core.StopMaintenance(subject) })
}

// Forget implements status.Backend.
func (b backend) Forget(ctx context.Context, subject string) ([]string, error) {
	return ask(ctx, b.d.loop, func(l *loop) ([]string, error) { return l.core.Forget(subject) })
}

// Reload implements status.Backend.
func (b backend) Reload(ctx context.Context) ([]string, error) {
	// The daemon does it in its own time, so a client that hangs up leaves nothing half done.
	done := make(chan reloaded, 1)
	select {
	case b.d.reloads <- done:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	outcome := <-done
	return outcome.warnings, outcome.err
}

// ask has the loop work out a value.
func ask[T any](ctx context.Context, l *loop, do func(*loop) (T, error)) (T, error) {
	var value, none T
	err := l.submit(ctx, func(l *loop) (err error) {
		value, err = do(l)
		return err
	})
	if err != nil {
		return none, err // the loop may still be writing to value
	}
	return value, nil
}
