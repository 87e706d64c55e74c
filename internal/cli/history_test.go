package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/store"
)

// serveHistory answers on a socket for a day in which one link cut off a site for
// 90 minutes. The site's name would be a formula in a spreadsheet.
func serveHistory(t *testing.T) (socket string) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Error(err)
		}
	}
	dir := t.TempDir()
	s, err := store.Open(filepath.Join(dir, "reliad.db"), store.Options{})
	check(err)
	at := func(d time.Duration) store.Instant {
		return store.Instant{Wall: time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC).Add(d), Mono: d}
	}
	link, site := store.Subject{Kind: store.Link, ID: "core:eth0--=hill:eth1"}, store.Subject{Kind: store.Site, ID: "=hill"}
	for _, step := range []struct {
		at    time.Duration
		state store.State
	}{{0, store.Up}, {time.Hour, store.Maintenance}, {10 * time.Hour, store.Down}, {690 * time.Minute, store.Up}} {
		check(s.Commit(store.Change{At: at(step.at), Transitions: []store.Transition{
			{Subject: link, State: step.state, At: step.at, Cause: []string{"ospf"}},
			{Subject: site, State: step.state, At: step.at, Cause: []string{link.ID}},
		}}))
	}

	socket = filepath.Join(dir, "s")
	server, err := status.Listen(socket)
	check(err)
	for _, path := range []string{history.HistoryPath, history.BackupPath} {
		server.Handle("GET "+path, history.Handler(s, func() store.Instant { return at(24 * time.Hour) }))
	}
	done := make(chan error)
	go func() { done <- server.Serve(t.Context(), nil) }()
	t.Cleanup(func() { check(<-done); check(s.Close()) })
	return socket
}

func TestHistory(t *testing.T) {
	socket := serveHistory(t)
	for line, want := range map[string]string{
		"":                  "90.000%",
		"core:eth0":         "link core:eth0--=hill:eth1  ospf\n",
		"--since 12h":       "0 link outages, 0 site outages",
		"--json":            `"outages":[{"link":"core:eth0--=hill:eth1","start":"2026-03-01T10:00:00Z","end":"2026-03-01T11:30:00Z","seconds":5400,"cause":[],"reason":"ospf"}`,
		"--json --since 1h": `"outages":[],"site_outages":[]`,
		"--csv":             "\nsite,'=hill,2026-03-01T00:00:00Z,2026-03-02T00:00:00Z,0.9,1,5400,54000,32400,0,0.9\n",
		"--csv --outages":   ",5400,,ospf\nsite,'=hill,2026-03-01T10:00:00Z,2026-03-01T11:30:00Z,5400,core:eth0--=hill:eth1,\n",
		"core:eth0 --json --until 2026-03-01T11:00:00Z": `"links":[{"id":"core:eth0--=hill:eth1","availability":0.5,`,
	} {
		got := run(t, append([]string{"history", "--socket", socket}, strings.Fields(line)...)...)
		if got.code != exitOK || !strings.Contains(got.stdout, want) {
			t.Errorf("history %s: got %+v, want %q", line, got, want)
		}
	}
	for line, code := range map[string]int{"--since 30": exitUsage, "--csv --json": exitUsage, "--outages": exitUsage, "valley": exitFailure} {
		got := run(t, append([]string{"history", "--socket", socket}, strings.Fields(line)...)...)
		if got.code != code || got.stdout != "" {
			t.Errorf("history %s: got %+v, want exit %d", line, got, code)
		}
	}
}

func TestBackupCanBeRestored(t *testing.T) {
	socket, path := serveHistory(t), filepath.Join(t.TempDir(), "reliad.db")
	if err := os.WriteFile(path, []byte("older"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := run(t, "backup", path, "--socket", socket+"-absent"); got.code != exitFailure {
		t.Errorf("with no daemon: got %+v", got)
	}
	if got := run(t, "backup", filepath.Dir(path), "--socket", socket); !strings.Contains(got.stderr, "is a directory") {
		t.Errorf("onto a directory: got %+v", got)
	}
	if older, _ := os.ReadFile(path); string(older) != "older" {
		t.Errorf("a failed backup left %q", older)
	}

	decode[backupResult](t, run(t, "backup", path, "--socket", socket, "--json"))
	restored, err := store.Open(path, store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer restored.Close()
	h, err := restored.History(store.Instant{})
	if err != nil || restored.Health().Damage != nil || h.Totals[store.Subject{Kind: store.Site, ID: "=hill"}].Down != 90*time.Minute {
		t.Errorf("restored %+v, %v, %+v", h, err, restored.Health())
	}
}
