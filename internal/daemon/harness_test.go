package daemon_test

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/daemon"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// A rig is a daemon in this process, and the simulated routers that it polls.
type rig struct {
	*sim.Network
	*status.Client
	tb     testing.TB
	dir    string
	log    lines
	reload chan os.Signal
	notify bool
	// sources are nil for the usual ones.
	sources []source.Source
	// These go into the configuration.
	name, interval, timeout string
	stop                    func()
}

// newRig returns a rig whose routers are polled through the first.
func newRig(tb testing.TB, pairs ...string) *rig {
	cables := sim.Cables(pairs...)
	return rigOn(tb, cables, sim.Options{Monitor: cables[0].A})
}

// newOpenRig returns a rig whose routers can be reached whatever is cut.
func newOpenRig(tb testing.TB, pairs ...string) *rig {
	return rigOn(tb, sim.Cables(pairs...), sim.Options{})
}

func rigOn(tb testing.TB, cables []sim.Cable, options sim.Options) *rig {
	network, err := sim.Start(cables, options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(network.Close)
	return (&rig{Network: network, tb: tb}).another("test")
}

// another returns a rig for one more daemon on the same routers.
func (r *rig) another(name string) *rig {
	d := &rig{Network: r.Network, tb: r.tb, name: name, dir: lab.Dir(r.tb), reload: make(chan os.Signal), interval: "100ms", timeout: "1s"}
	d.Client = status.NewClient(d.path("socket"))
	return d
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

// configure writes a configuration of all the routers but those in without, followed by extra.
func (r *rig) configure(extra string, without ...string) {
	var text strings.Builder
	fmt.Fprintf(&text, "name: %s\npoll_interval: %s\nsnmp: {timeout: %s}\nstate_dir: %s\nsocket: %s\ndevices:\n",
		r.name, r.interval, r.timeout, r.path("state"), r.path("socket"))
	for _, name := range r.Names() {
		if !slices.Contains(without, name) {
			fmt.Fprintf(&text, "  - address: %s\n", r.Device(name).Addr())
		}
	}
	lab.WriteFile(r.tb, r.dir, "reliad.yaml", text.String()+extra+"\n")
}

func (r *rig) load() (*config.Config, error) { return config.Load(r.path("reliad.yaml")) }

func (r *rig) mustLoad() *config.Config {
	c, err := r.load()
	if err != nil {
		r.tb.Fatal(err)
	}
	return c
}

func (r *rig) start() {
	ctx, cancel := context.WithCancel(context.WithoutCancel(r.tb.Context()))
	ready, ended := make(chan struct{}), make(chan error, 1)
	options := daemon.Options{
		Config: r.mustLoad(), Load: r.load, Reload: r.reload, Notify: r.notify, Sources: r.sources,
		Logger: slog.New(slog.NewTextHandler(&r.log, nil)), Ready: func() { close(ready) },
	}
	go func() { ended <- daemon.Run(ctx, options) }()
	select {
	case <-ready:
	case err := <-ended:
		r.tb.Fatal(err)
	}
	r.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			r.tb.Error(err)
		}
		if r.tb.Failed() {
			r.tb.Log("\n" + r.log.String())
		}
	})
	r.tb.Cleanup(r.stop)
}

func (r *rig) hangUp() { r.reload <- syscall.SIGHUP }

// await returns the first status for which condition holds.
func (r *rig) await(what string, condition func(*snapshot.Status) bool) (s *snapshot.Status) {
	r.tb.Helper()
	lab.Eventually(r.tb, what, func() bool {
		var err error
		if s, err = r.Status(r.tb.Context()); err != nil {
			r.tb.Fatal(err)
		}
		return condition(s)
	})
	return s
}

// awaitWell waits until that many links are known, all are up, and nothing fires.
func (r *rig) awaitWell(links int) *snapshot.Status {
	r.tb.Helper()
	return r.await("all to be well", func(s *snapshot.Status) bool {
		return len(s.Links) == links && len(s.Alerts) == 0 && !s.Analyzing && s.LongRun != nil &&
			!slices.ContainsFunc(s.Links, func(l snapshot.Link) bool { return l.State != model.LinkUp })
	})
}

func id(a, b string) string { return fmt.Sprintf("%s:to-%s--%s:to-%s", a, b, b, a) }

func link(s *snapshot.Status, id string) snapshot.Link {
	if i := slices.IndexFunc(s.Links, func(l snapshot.Link) bool { return l.ID == id }); i >= 0 {
		return s.Links[i]
	}
	return snapshot.Link{}
}

func fires(kind model.AlertKind) func(*snapshot.Status) bool {
	return func(s *snapshot.Status) bool {
		return slices.ContainsFunc(s.Alerts, func(a model.Alert) bool { return a.Kind == kind })
	}
}

func troubled(part string) func(*snapshot.Status) bool {
	return func(s *snapshot.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p model.Problem) bool { return p.Part == part })
	}
}

// awaitAlert returns the subscriber's next alert of that kind to fire.
func awaitAlert(tb testing.TB, s *lab.Subscriber, kind model.AlertKind) (a model.Alert) {
	tb.Helper()
	s.Await(func(m lab.Message) bool {
		a = lab.Decode[model.Alert](tb, m)
		return a.Kind == kind && a.State == model.Firing
	})
	return a
}

// lines is a log that may be read while it is written.
type lines struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *lines) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *lines) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// newRecordedRig returns a rig that is configured to poll one agent, which serves a recording.
func newRecordedRig(tb testing.TB, recording string) (*rig, *sim.Agent) {
	agent, err := sim.ServeRecording(strings.NewReader(recording))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(agent.Close)
	r := rigOn(tb, nil, sim.Options{})
	r.configure("  - address: " + agent.Addr())
	return r, agent
}
