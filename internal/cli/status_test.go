package cli

import (
	"context"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/topology"
)

// frozenDaemon always answers with the same snapshot.
type frozenDaemon struct {
	status.Backend
	snapshot *snapshot.Snapshot
}

func (d frozenDaemon) Snapshot() *snapshot.Snapshot { return d.snapshot }
func (d frozenDaemon) Listing() *snapshot.Listing   { return d.snapshot.Listing() }

type route struct {
	path    string
	handler http.Handler
}

// serveTwoLinks returns the socket of a daemon whose gateway, hill, has two links
// to core. One is down, and the other has hardly been watched.
func serveTwoLinks(t *testing.T, routes ...route) string {
	t.Helper()
	live := &snapshot.Snapshot{
		Status: snapshot.Status{Name: "north", RouterFailures: true, Devices: []snapshot.Device{
			{ID: "core", State: model.DeviceUp, MostlyPrior: true}, {ID: "hill", State: model.DeviceUp},
		}},
		Network:  &topology.Network{Nodes: []topology.Node{{ID: "core"}, {ID: "hill"}}},
		Gateways: []int{1},
	}
	for i, state := range []model.LinkState{model.LinkDown, model.LinkUp} {
		port := []string{"e0", "e1"}[i]
		id := "core:" + port + "--hill:" + port
		live.Links = append(live.Links, snapshot.Link{ID: id, A: "core", APort: port, B: "hill", BPort: port, State: state, MostlyPrior: i == 1})
		live.Network.Links = append(live.Network.Links, topology.Link{ID: id, B: 1, APort: port, BPort: port, Reliability: topology.MeanTimes(99e4, 1e4)})
	}
	return serve(t, live, routes...)
}

// serve returns the socket of a daemon that always gives the same snapshot.
func serve(t *testing.T, live *snapshot.Snapshot, routes ...route) string {
	t.Helper()
	socket := filepath.Join(t.TempDir(), "s")
	server, err := status.Listen(socket)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range routes {
		server.Handle("GET "+r.path, r.handler)
	}
	ctx, stop := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(ctx, frozenDaemon{snapshot: live}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { stop(); serving.Wait() })
	return socket
}

func TestCommandsOnTheLiveNetwork(t *testing.T) {
	socket := serveTwoLinks(t)
	for line, want := range map[string]string{
		"status":                  "north: 1 link down",
		"status --json":           `"name":"north"`,
		"analyze":                 "core:e1--hill:e1 *",
		"pairs":                   "1 of 2 links rest mostly on the prior",
		"pairs --metric capacity": "core     hill         2",
		"path --from core --to hill --now --regime strong": "tends to 1 h^1",
		"tour":   "except for 7.3 d a year (probability 0.0199)",
		"export": "core,hill,core:e0--hill:e0,e0,e0,down,0.01,",

		"suggest":                                 "1 of 2 routers rest mostly on the prior",
		"what-if --down core:e1":                  "counted as usual without --now: core:e0--hill:e0.",
		"what-if --down core:e1 --now":            "1 site would be cut off: core.",
		"what-if --down core:e0 --now":            "No site would be cut off, or lose redundancy.",
		"what-if --up core:e0 --now":              "1 site would gain a second path: core.",
		"what-if --add core,hill --now --json":    `"narrow_places":[{"links":["core:e1--hill:e1","core--hill"]`,
		"analyze --now --json":                    `"narrow_places":[{"links":["core:e1--hill:e1"]`,
		"path --from core --to hill --now --json": `"asymptotic":{"order":1,"cuts":1,`,
	} {
		if got := run(t, append(strings.Fields(line), "--socket", socket)...); got.stderr != "" || !strings.Contains(got.stdout, want) {
			t.Errorf("reliad %s: want %q in\n%s%s", line, want, got.stdout, got.stderr)
		}
	}
	for flag, want := range map[string]float64{"--now=false": 1e-4, "--now": 1e-2} {
		got := decode[connectivity.Report](t, run(t, "analyze", "--json", flag, "--socket", socket))
		if !near(got.Disconnection, want) || got.Gateways[0] != "hill" {
			t.Errorf("%s: got %+v, want %v", flag, got, want)
		}
	}
}
