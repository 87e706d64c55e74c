package page_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/daemon"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// A rig is the real daemon, serving its page, and the simulated routers that it polls.
type rig struct {
	*sim.Network
	*status.Client
	url  string
	stop func()
	// reload hands the daemon other settings for the page.
	reload func(config.HTTP)
}

const anyPort = "127.0.0.1:0"

// newRig returns once every cable is known. The gateway is the first device.
func newRig(t *testing.T, settings config.HTTP, cables []sim.Cable) *rig {
	routers, err := sim.Start(cables, sim.Options{Monitor: cables[0].A})
	check(t, err)
	t.Cleanup(routers.Close)
	source := "name: north\npoll_interval: 200ms\nsnmp: {timeout: 700ms}\nstate_dir: .\nsocket: socket\ndevices:\n"
	for _, name := range routers.Names() {
		source += fmt.Sprintf("  - %s\n", routers.Device(name).Addr())
	}
	c, err := config.Load(lab.WriteFile(t, lab.Dir(t), "reliad.yaml", source))
	check(t, err)
	c.HTTP = settings
	c.HTTP.Listen = anyPort

	signals, next := make(chan os.Signal), make(chan *config.Config)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := daemon.Run(ctx, daemon.Options{Config: c, Reload: signals, Load: func() (*config.Config, error) { return <-next, nil }}); err != nil {
			t.Error(err)
		}
	})
	r := &rig{Network: routers, Client: status.NewClient(c.Socket), stop: func() { cancel(); running.Wait() }}
	t.Cleanup(r.stop)
	r.reload = func(settings config.HTTP) {
		changed := *c
		changed.HTTP = settings
		signals <- syscall.SIGHUP
		next <- &changed
	}
	r.url = r.await(t, "every link", func(s *snapshot.Status) bool {
		up := 0
		for _, link := range s.Links {
			if link.State == model.LinkUp {
				up++
			}
		}
		return up == len(cables) && s.Now != nil && !s.Analyzing && s.Forecast != nil && len(s.Forecast.Links) == up
	}).Page
	return r
}

func (r *rig) await(t *testing.T, what string, condition func(*snapshot.Status) bool) (s *snapshot.Status) {
	t.Helper()
	lab.Eventually(t, what, func() bool {
		var err error
		s, err = r.Status(t.Context())
		return err == nil && condition(s)
	})
	return s
}

type reply struct {
	code   int
	header http.Header
	body   string
}

// ask makes a request such as "GET view", with headers such as "Host: name".
func (r *rig) ask(t *testing.T, line string, headers ...string) reply {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, r.url+path, nil)
	check(t, err)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return reply{response.StatusCode, response.Header, string(body)}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
