// Package daemon wires reliad's parts together.
//
// One goroutine, the loop, owns the core, and never waits for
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

	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/metrics"
	"github.com/reliad/reliad/internal/output/page"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/poller"
	"github.com/reliad/reliad/internal/replay"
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
	// Sources say what is read from the devices. Nil stands for all that reliad has.
	Sources []source.Source
	// Logger may be nil. Level, if set, follows the configuration's log_level.
	Logger *slog.Logger
	Level  *slog.LevelVar
	// Ready, if set, is called once the socket answers and polling has begun.
	Ready func()
	// Notify keeps systemd informed, if systemd asks for that.
	Notify bool
	// LimitMemory, if set, is told the memory budget and the number of links before each analysis.
	LimitMemory func(budget int64, links int)
}

// A daemon is the parts, and what they share.
type daemon struct {
	options Options
	log     *slog.Logger
	clock   clock
	notify  notifier

	socket *status.Server
	page   *page.Server // nil without http.listen
	store  *store.Store
	poller *poller.Poller
	feeds  feeds
	disk   *disk
	broker *broker
	board  *board
	loop   *loop
	engine informEngine
	// jobs go to the analysis, and reports come back.
	jobs    mailbox[analysis.Job]
	reports mailbox[model.Reports]
	// The same jobs go to the forecaster, and forecasts come back.
	forecastJobs mailbox[analysis.Job]
	forecasts    mailbox[analysis.ForecastOutcome]
	// reloads carries the socket's requests, each with the way to answer it.
	reloads chan chan<- reloaded
}

// Run runs a daemon until ctx ends, and returns nil once all is saved. It fails
// at once, having harmed nothing, if another daemon has the socket or the state.
func Run(ctx context.Context, options Options) error {
	if options.Sources == nil {
		options.Sources = source.All()
	}
	d := &daemon{
		options: options,
		log:     cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		clock:   clock{time.Now()},
		notify:  notifier{options.Notify},
		board:   newBoard(),
		feeds:   newFeeds(),
		jobs:    newMailbox[analysis.Job](),
		reports: newMailbox[model.Reports](),
		reloads: make(chan chan<- reloaded),

		forecastJobs: newMailbox[analysis.Job](),
		forecasts:    newMailbox[analysis.ForecastOutcome](),
	}
	c := options.Config
	d.configureLog(c)

	var err error
	d.socket, err = status.Listen(c.Socket)
	if err != nil {
		return err
	}
	defer d.socket.Close()

	if c.HTTP.Listen != "" {
		d.page, err = page.Listen(c.HTTP)
		if err != nil {
			return fmt.Errorf("http.listen: %w", err)
		}
		defer d.page.Close()
	}

	limits := store.Options{MaxSize: c.Store.MaxSize, MaxQueue: c.Store.MaxQueuedAlerts}
	d.store, err = store.Open(filepath.Join(c.StateDir, stateFile), limits)
	if err != nil {
		return fmt.Errorf("state_dir: %w", err)
	}
	defer func() {
		if err := d.store.Close(); err != nil {
			d.log.Error("the latest history could not be written", "error", err)
		}
	}()

	if err := d.assemble(c); err != nil {
		return err
	}
	return d.run(ctx)
}

// assemble makes the parts that rest on the store and the socket.
func (d *daemon) assemble(c *config.Config) error {
	d.disk = newDisk(d.store)
	d.broker = newBroker(d.store, d.log)
	publisher, err := d.broker.prepare(c)
	if err != nil {
		return err
	}
	d.broker.use(publisher)

	d.loop = newLoop(d, c)
	d.poller, err = poller.New(pollerConfig(c, d.engineFor(c)), poller.Options{
		Sources:   d.options.Sources,
		Known:     d.store.Records(registry.Table),
		Addresses: d.store.Records(poller.AddressTable),
		Epoch:     d.clock.epoch,
		Log:       d.log,
	})
	if err != nil {
		return err
	}

	d.showTraps(c)

	routes := history.Handler(d.store, d.clock.now)
	d.socket.Handle("GET "+history.HistoryPath, routes)
	d.socket.Handle("GET "+history.LivesPath, routes)
	d.socket.Handle("GET "+history.BackupPath, routes)
	d.socket.Handle("GET "+replay.Path, replay.Handler(backend{d}.Past))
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
	var parts sync.WaitGroup
	vital := func(part string, run func() error) {
		parts.Go(func() {
			if err := run(); err != nil {
				fail(fmt.Errorf("%s: %w", part, err))
			}
		})
	}
	stopBroker := start(ctx, func(ctx context.Context) { d.broker.run(ctx, d.board) })
	stopDisk := start(ctx, d.disk.run)
	d.poller.Remember(d.loop.core.Known())
	vital("poller", func() error { return d.poller.Run(ctx, events) })
	d.feeds.configs.put(d.options.Config)
	parts.Go(func() { d.feeds.run(ctx, d.clock.epoch) })
	parts.Go(func() { analysis.Run(ctx, d.jobs, d.reports.put) })
	parts.Go(func() { analysis.RunForecasts(ctx, d.forecastJobs, backend{d}.History, d.forecasts.put) })

	if d.loop.begin(ctx, events) {
		d.socket.Handle("POST "+importer.Path, d.importHandler(ctx))
		vital("socket", func() error { return d.socket.Serve(ctx, backend{d}) })
		if d.page != nil {
			vital("page", func() error { return d.page.Serve(ctx, backend{d}) })
			d.log.Info("serving the page", "url", d.page.URL())
		}
		parts.Go(func() { d.serveReloads(ctx) })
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
	parts.Wait()
	d.log.Info("stopped")
	if err := context.Cause(ctx); !errors.Is(err, context.Cause(parent)) {
		return err
	}
	return nil
}
