package compat

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
)

const (
	pollInterval = 200 * time.Millisecond
	snmpTimeout  = time.Second
	// socketURL stands for the socket, which has no host.
	socketURL = "http://reliad"
)

// A daemon is a reliad binary with a configuration and a folder for its state.
type daemon struct {
	name     string
	binary   string
	dir      string
	settings string
	socket   *http.Client
	process  *lab.Process
}

func newDaemon(t *testing.T, name, binary, settings string) *daemon {
	d := &daemon{name: name, binary: binary, dir: lab.Dir(t), settings: settings}
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", d.path("reliad.sock"))
	}
	d.socket = &http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}
	return d
}

func (d *daemon) path(name string) string { return filepath.Join(d.dir, name) }

func (d *daemon) start(t *testing.T) { d.startWith(t, pollInterval, snmpTimeout) }

// configure writes the configuration, and returns its path.
func (d *daemon) configure(t *testing.T, interval, timeout time.Duration) string {
	const common = "name: %s\nstate_dir: state\nsocket: reliad.sock\npoll_interval: %s\nsnmp: {timeout: %s}\n"
	return lab.WriteFile(t, d.dir, "reliad.yaml", fmt.Sprintf(common, d.name, interval, timeout)+d.settings)
}

func (d *daemon) startWith(t *testing.T, interval, timeout time.Duration) {
	config := d.configure(t, interval, timeout)
	d.process = lab.Start(t, lab.Command(d.binary, "run", "--config", config))
	lab.Eventually(t, d.name+" to answer", func() bool {
		if d.process.Ended() {
			t.Fatalf("%s did not start", d.name)
		}
		return d.reliad(t, "status").code == 0
	})
}

func (d *daemon) stop(t *testing.T) {
	code := d.process.Stop(syscall.SIGTERM)
	if code != 0 {
		t.Fatalf("%s stopped with exit code %d", d.name, code)
	}
}

func (d *daemon) command(args ...string) *exec.Cmd {
	cmd := exec.Command(d.binary, args...)
	cmd.Dir = d.dir
	cmd.Env = append(cmd.Environ(), "RELIAD_SOCKET="+d.path("reliad.sock"))
	return cmd
}

func (d *daemon) reliad(t *testing.T, args ...string) result { return run(t, d.command(args...)) }

func (d *daemon) status(t *testing.T) status {
	return decode[status](t, request(t, d.socket, http.MethodGet, socketURL+"/v1/status").body)
}

type response struct {
	code        int
	contentType string
	body        string
}

func request(t *testing.T, client *http.Client, method, url string) response {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, url, nil)
	must(t, err)
	answer, err := client.Do(req)
	must(t, err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	must(t, err)
	return response{answer.StatusCode, answer.Header.Get("Content-Type"), string(body)}
}
