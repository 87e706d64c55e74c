// Package daemon wires reliad's parts together.
//
// One goroutine, the loop, owns the monitor and the alerts, and never waits for
// another. The poller, the disk, the analysis, the broker and the socket each
// run beside it, so that a slow one delays neither a poll nor a link's alert.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/metrics"
	"github.com/reliad/reliad/internal/output/page"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/store"
)

// stateFile is the database's name in the state directory.
const stateFile = "reliad.db"

// Options say what to run.
type Options struct {
	Config *config.Config
	// Load reads the configuration again, for each value received from Reload and
	// each request on the socket.
	Load   func() (*config.Config, error)
	Reload <-chan os.Signal
	// Logger may be nil. Level, if set, follows the configuration's log_level.
	Logger *slog.Logger
	Level  *slog.LevelVar
	// Ready, if set, is called once the socket answers and polling has begun.
	Ready func()
	// Notify keeps systemd informed, if systemd asks for that.
	Notify bool
}

// A daemon is the parts, and what they share.
type daemon struct {
	options Options
	log     *slog.Logger
	clock   clock
	notify  notifier

	socket   *status.Server
	page     *page.Server // nil without http.listen
	store    *store.Store
	poller   *poller.Poller
	disk     *disk
	analysis *analysis
	broker   *broker
	board    *board
	loop     *loop
	// reloads carries the socket's requests, each with the way to answer it.
	reloads chan chan<- reloaded
}

// Run runs a daemon until ctx ends, and returns nil once all is saved. It fails
// at once, having harmed nothing, if another daemon has the socket or the state.
func Run(ctx context.Context, options Options) (err error) {
	d := &daemon{
		options: options,
		reloads: make(chan chan<- reloaded),
		log:     cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		clock:   clock{time.Now()},
		notify:  notifier{options.Notify},
	}
	c := options.Config
	d.adopt(c)
	if d.socket, err = status.Listen(c.Socket); err != nil {
		return err
	}
	defer d.socket.Close()
	if c.HTTP.Listen != "" {
		if d.page, err = page.Listen(c.HTTP); err != nil {
			return fmt.Errorf("http.listen: %w", err)
		}
		defer d.page.Close()
	}
	limits := store.Options{MaxSize: c.Store.MaxSize, MaxQueue: c.Store.MaxQueuedAlerts}
	if d.store, err = store.Open(filepath.Join(c.StateDir, stateFile), limits); err != nil {
		return fmt.Errorf("state_dir: %w", err)
	}
	defer func() {
		if closeErr := d.store.Close(); closeErr != nil {
			d.log.Error("the latest history could not be written", "error", closeErr)
		}
	}()
	if err := d.assemble(c); err != nil {
		return err
	}
	return d.run(ctx)
}

func (d *daemon) assemble(c *config.Config) (err error) {
	d.disk, d.analysis, d.board = newDisk(d.store), newAnalysis(), newBoard()
	d.broker = newBroker(d.store, d.log)
	publisher, err := d.broker.prepare(c)
	if err != nil {
		return err
	}
	d.broker.use(publisher)
	d.loop = newLoop(d, c)
	if d.poller, err = poller.New(pollerConfig(c), poller.Options{Sources: source.All(), Known: d.store.Records(registry.Table), Epoch: d.clock.epoch, Log: d.log}); err != nil {
		return err
	}
	routes := history.Handler(d.store, d.clock.now)
	d.socket.Handle("GET "+history.HistoryPath, routes)
	d.socket.Handle("GET "+history.LivesPath, routes)
	d.socket.Handle("GET "+history.BackupPath, routes)
	d.socket.Handle(metrics.Route, metrics.Handler(backend{d}.Snapshot))
	return nil
}

// run stops the parts in the order in which an alert passes through them, so
// that the last one is both stored and sent.
func (d *daemon) run(parent context.Context) error {
	ctx, fail := context.WithCancelCause(parent)
	defer fail(nil)
	// The buffer takes a round of polls, should the loop be busy with a large view.
	events := make(chan poller.Event, 256)
	var front sync.WaitGroup
	vital := func(part string, run func() error) {
		front.Go(func() {
			if err := run(); err != nil {
				fail(fmt.Errorf("%s: %w", part, err))
			}
		})
	}
	stopBroker := start(ctx, func(ctx context.Context) { d.broker.run(ctx, d.board) })
	stopDisk := start(ctx, d.disk.run)
	vital("poller", func() error { return d.poller.Run(ctx, events) })
	front.Go(func() { d.analysis.run(ctx) })

	if d.loop.begin(ctx, events) {
		vital("socket", func() error { return d.socket.Serve(ctx, backend{d}) })
		if d.page != nil {
			vital("page", func() error { return d.page.Serve(ctx, backend{d}) })
			d.log.Info("serving the page", "url", d.page.URL())
		}
		front.Go(func() { d.serveReloads(ctx) })
		d.log.Info("started", "name", d.options.Config.Name, "devices", len(d.options.Config.Devices), "socket", d.options.Config.Socket)
		d.notify.ready()
		if d.options.Ready != nil {
			d.options.Ready()
		}
		d.loop.run(ctx, events)
	}

	d.notify.stopping()
	stopDisk()
	stopBroker()
	front.Wait()
	d.log.Info("stopped")
	if err := context.Cause(ctx); !errors.Is(err, context.Cause(parent)) {
		return err
	}
	return nil
}

// start runs a part that outlives ctx, until the returned function stops it.
func start(ctx context.Context, run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var done sync.WaitGroup
	done.Go(func() { run(ctx) })
	return func() {
		cancel()
		done.Wait()
	}
}

// A clock tells monotonic time from the daemon's start.
type clock struct{ epoch time.Time }

func (c clock) now() store.Instant {
	t := time.Now()
	return store.Instant{Wall: t.UTC(), Mono: c.mono(t)}
}

func (c clock) mono(t time.Time) time.Duration { return t.Sub(c.epoch) }

// A mailbox holds the latest value from one sender, who never waits.
type mailbox[T any] chan T

func newMailbox[T any]() mailbox[T] { return make(mailbox[T], 1) }

func (m mailbox[T]) put(value T) {
	select {
	case <-m:
	default:
	}
	m <- value
}
