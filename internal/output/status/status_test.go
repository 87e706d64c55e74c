package status

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// daemon answers commands with what it was asked.
type daemon struct{ snapshot snapshot.Snapshot }

func newDaemon(name string) *daemon {
	return &daemon{snapshot.Snapshot{
		Status: snapshot.Status{Name: name, Links: []snapshot.Link{{ID: "a--b", State: model.LinkDown}}},
		Network: &topology.Network{
			Nodes: []topology.Node{{ID: "a"}, {ID: "b"}},
			Links: []topology.Link{{ID: "a--b", A: 0, B: 1}},
		},
		Gateways: []int{1},
	}}
}

func (d *daemon) Snapshot() *snapshot.Snapshot { return &d.snapshot }

func (d *daemon) Listing() *snapshot.Listing { return d.snapshot.Listing() }

func (*daemon) StartMaintenance(_ context.Context, subject string, d time.Duration) (model.Maintenance, error) {
	return model.Maintenance{Subject: subject, Until: time.Unix(0, 0).Add(d)}, nil
}

func (*daemon) StopMaintenance(_ context.Context, subject string) (string, error) {
	return "", fmt.Errorf("%s is not under maintenance", subject)
}

func (*daemon) Reload(context.Context) ([]string, error) { return nil, nil }

func (*daemon) Forget(_ context.Context, subject string) ([]string, error) {
	return []string{subject, "its link"}, nil
}

func socketPath(t *testing.T) string { return filepath.Join(lab.Dir(t), "run", "reliad.sock") }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serve serves until stop is called or the test ends.
func serve(t *testing.T, path string, backend Backend) (stop func()) {
	t.Helper()
	server, err := Listen(path)
	check(t, err)
	server.Handle("GET /extra", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.FormValue("q")) }))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- server.Serve(ctx, backend) }()
	stop = sync.OnceFunc(func() { cancel(); check(t, <-done) })
	t.Cleanup(stop)
	return stop
}

func wantName(t *testing.T, path, name string) {
	t.Helper()
	got, err := NewClient(path).Status(t.Context())
	if check(t, err); got.Name != name {
		t.Errorf("another daemon answers: %.20s", got.Name)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestDocuments(t *testing.T) {
	path, d := socketPath(t), newDaemon("north")
	serve(t, path, d)
	client := NewClient(path)

	got, err := client.Status(t.Context())
	want := d.snapshot.Status
	want.Devices = []snapshot.Device{} // its lists are never null
	want.Sites = []snapshot.Site{}
	if check(t, err); !cmp.Equal(*got, want) {
		t.Error(cmp.Diff(want, *got))
	}

	body, err := client.Get(t.Context(), NetworkPath, nil)
	check(t, err)
	defer body.Close()
	file, err := graphfile.Read(body)
	if check(t, err); file.Name != "north" || !slices.Equal(file.Gateways, []int{1}) || !slices.Equal(file.States, []string{"down"}) {
		t.Errorf("got %+v", file)
	}

	extra, err := client.Get(t.Context(), "/extra", map[string][]string{"q": {"a&b"}})
	check(t, err)
	defer extra.Close()
	if echo, _ := io.ReadAll(extra); string(echo) != "a&b" {
		t.Errorf("got %q", echo)
	}
}

func TestCommands(t *testing.T) {
	const subject = "core:Gi0/1 &x=#%+é"
	path, ctx := socketPath(t), t.Context()
	serve(t, path, newDaemon("north"))
	client := NewClient(path)

	work, err := client.StartMaintenance(ctx, subject, 90500*time.Millisecond)
	if check(t, err); work.Subject != subject || work.Until.UnixMilli() != 90500 {
		t.Errorf("got %+v", work)
	}
	ids, err := client.Forget(ctx, subject)
	if check(t, err); !slices.Equal(ids, []string{subject, "its link"}) {
		t.Errorf("got %q", ids)
	}
	_, err = client.StopMaintenance(ctx, subject)
	wantError(t, err, subject+" is not under maintenance")
	_, err = client.StartMaintenance(ctx, subject, 0)
	wantError(t, err, "for: must be more than 0")
	_, err = client.Forget(ctx, "")
	wantError(t, err, "name a link or a device")
	_, err = client.Get(ctx, forgetPath, map[string][]string{"subject": {"a"}})
	wantError(t, err, "Method Not Allowed")
	_, err = client.Get(ctx, "/v9/status", nil)
	wantError(t, err, "is it the same version")
}

func TestSocketIsForOwnerAndGroupWhateverTheUmask(t *testing.T) {
	for _, umask := range []int{0, 0o077} {
		path := socketPath(t)
		old := syscall.Umask(umask)
		stop := serve(t, path, newDaemon("north"))
		syscall.Umask(old)
		file, err := os.Stat(path)
		if check(t, err); file.Mode().Perm() != 0o660 {
			t.Errorf("umask %o gives %v", umask, file.Mode())
		}
		stop()
		_, err = NewClient(path).Status(t.Context())
		wantError(t, err, "no daemon is running at "+path)
	}
}

func TestLiveSocketIsNeverDisplaced(t *testing.T) {
	path := socketPath(t)
	serve(t, path, newDaemon("first"))
	if _, err := Listen(path); !errors.Is(err, ErrInUse) {
		t.Errorf("got %v", err)
	}
	wantName(t, path, "first")
}

func TestOnlyOneOfManyTakesADeadSocket(t *testing.T) {
	path := filepath.Join(lab.Dir(t), "reliad.sock")
	dead, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
	check(t, err)
	dead.SetUnlinkOnClose(false)
	dead.Close()
	_, err = NewClient(path).Status(t.Context())
	wantError(t, err, "no longer running")

	var starts sync.WaitGroup
	var winners atomic.Int32
	for range 8 {
		starts.Go(func() {
			if server, err := Listen(path); err == nil {
				winners.Add(1)
				t.Cleanup(func() { server.Close() })
			}
		})
	}
	if starts.Wait(); winners.Load() != 1 {
		t.Errorf("%d daemons have the socket", winners.Load())
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	precious := lab.WriteFile(t, lab.Dir(t), "reliad.db", "history")
	_, err := Listen(precious)
	wantError(t, err, "something other than a socket")
	if content, _ := os.ReadFile(precious); string(content) != "history" {
		t.Errorf("the file now holds %q", content)
	}

	path := socketPath(t)
	stopFirst := serve(t, path, newDaemon("first"))
	check(t, os.Remove(path))
	serve(t, path, newDaemon("second"))
	stopFirst()
	wantName(t, path, "second")
}

func TestStuckClientsHoldUpNeitherOthersNorTheStop(t *testing.T) {
	path, name := socketPath(t), strings.Repeat("x", 1<<20) // more than a socket buffers
	stop := serve(t, path, newDaemon(name))
	for i := range maxClients + 20 {
		var conn net.Conn
		lab.Eventually(t, "room in the backlog", func() bool {
			var err error
			conn, err = net.Dial("unix", path)
			return err == nil
		})
		t.Cleanup(func() { conn.Close() })
		if i%20 == 0 { // asks, and never reads
			fmt.Fprint(conn, "GET /v1/status HTTP/1.1\r\nHost: x\r\n\r\n")
		} else {
			fmt.Fprint(conn, "GET /v1/sta")
		}
	}
	wantName(t, path, name)

	stopped := make(chan struct{})
	go func() { stop(); close(stopped) }()
	select {
	case <-stopped:
	case <-time.After(writeTimeout / 2):
		t.Error("the stop waits for the clients")
	}
}
