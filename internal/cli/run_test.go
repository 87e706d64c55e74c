package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func TestTheDaemonRunsAndTakesOrders(t *testing.T) {
	network, err := sim.Start(sim.Cables("core-hill", "hill-farm"), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer network.Close()
	dir := lab.Dir(t)
	socket := filepath.Join(dir, "socket")
	path := lab.WriteFile(t, dir, "reliad.yaml", fmt.Sprintf("poll_interval: 100ms\nstate_dir: %s\ndevices: [{address: %q}, {address: %q}]\n",
		dir, network.Device("core").Addr(), network.Device("hill").Addr()))

	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan int)
	go func() {
		ended <- Main(ctx, Process{Args: []string{"run", "--config", path, "--socket", socket}, Stdout: io.Discard, Stderr: io.Discard})
	}()
	defer func() {
		if stop(); <-ended != 0 {
			t.Error("the daemon did not stop cleanly")
		}
	}()
	lab.Eventually(t, "both links to be up", func() bool {
		return strings.Contains(run(t, "status", "--socket", socket).stdout, "2 of 2 links up")
	})

	for _, step := range []struct {
		args string
		code int
		want string
	}{
		{"maintenance", 0, "No maintenance"},
		{"maintenance start core:to-hill", 2, "--for"},
		{"maintenance begin hill", 2, "start or stop"},
		{"maintenance start hil --for 1h", 1, `did you mean "hill"`},
		{"maintenance start core:to-hill --for 90m", 0, "farm and hill"},
		{"maintenance start core:to-hill --for 2h", 0, "2 sites would be cut off: farm and hill."},
		{"maintenance start core:to-hill --for 2h", 0, "rest mostly on the prior"},
		{"what-if --down hill --json", 0, `"cut_off":["farm","hill"]`},
		{"suggest --top 1", 0, "core     farm"},
		{"maintenance --json", 0, `"subject":"core:to-hill--hill:to-core"`},
		{"maintenance stop farm", 1, "only on core:to-hill--hill:to-core"},
		{"maintenance stop hill--core", 0, "has ended"},
		{"forget", 2, "name one link or device"},
		{"forget farm --json", 0, `{"forgotten":["farm:to-hill--hill:to-farm","farm"]}`},
		{"forget hill", 0, "hill is still polled"},
		{"reload --json", 0, `{"warnings":[]}`},
		{"run --config " + path, 1, "already running"},
		{"run " + path, 2, "--config"},
	} {
		got := run(t, append(strings.Fields(step.args), "--socket", socket)...)
		if got.code != step.code || !strings.Contains(got.stdout+got.stderr, step.want) {
			t.Errorf("%s: exit %d, %q, %q; want %d and %q", step.args, got.code, got.stdout, got.stderr, step.code, step.want)
		}
	}

	for _, edit := range []struct {
		config string
		code   int
		want   string
	}{
		{"pol_interval: 1s", 1, "reliad.yaml:1: pol_interval"},
		{"state_dir: elsewhere", 0, "Restart reliad to apply the new state_dir"},
	} {
		lab.WriteFile(t, dir, "reliad.yaml", fmt.Sprintf("%s\ndevices: [%q]\n", edit.config, network.Device("core").Addr()))
		if got := run(t, "reload", "--socket", socket); got.code != edit.code || !strings.Contains(got.stderr, edit.want) {
			t.Errorf("reload with %s: exit %d, %q; want %d and %q", edit.config, got.code, got.stderr, edit.code, edit.want)
		}
	}
}
