package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

type probedAdjacencies struct {
	Adjacencies []adjacency
	Problems    []string
	Advice      string
}

// agrees reports whether a value is as expected. Null expects nothing.
func agrees[T comparable](got, want *T) bool { return want == nil || (got != nil && *got == *want) }

func TestProbeFindsTheAdjacenciesOfRealDevices(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/devices/adjacencies/*.snmprec")
	if len(paths) == 0 {
		t.Skip("no recordings of real devices")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			recording, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			expected, err := os.ReadFile(strings.TrimSuffix(path, "snmprec") + "expected.json")
			if err != nil {
				t.Fatal(err)
			}
			var want probedAdjacencies
			if err := json.Unmarshal(expected, &want); err != nil {
				t.Fatal(err)
			}
			address := serveRecording(t, string(recording))
			for _, version := range []string{"1", "2c"} {
				result := run(t, "probe", address, "--json", "--snmp-version", version)
				got := decode[probedAdjacencies](t, result)
				if len(got.Adjacencies) != len(want.Adjacencies) || len(got.Problems) > 0 {
					t.Errorf("version %s gave %d adjacencies and the problems %q", version, len(got.Adjacencies), got.Problems)
				}
				for _, w := range want.Adjacencies {
					fits := func(g adjacency) bool {
						same := g.Protocol == w.Protocol && agrees(g.Remote, w.Remote)
						return same && agrees(g.State, w.State) && agrees(g.IfIndex, w.IfIndex) && agrees(g.Signal, w.Signal)
					}
					if !slices.ContainsFunc(got.Adjacencies, fits) {
						t.Errorf("version %s lacks %s %s as it is expected", version, w.Protocol, *w.Remote)
					}
				}
			}
		})
	}
}

func TestProbeGivesNullForWhatIsNotKnown(t *testing.T) {
	address := serveRecording(t, "1.3.6.1.2.1.31.1.1.1.1.9|4|wifi0\n1.3.6.1.4.1.43356.2.1.2.3.3.0|2|2\n")
	want := `"adjacencies":[{"protocol":"radio","remote":null,"state":"down","local_if_index":null,"signal_dbm":null,"local_port":"wifi0",`
	if got := run(t, "probe", address, "--json").stdout; !strings.Contains(got, want) || !strings.Contains(got, "names no peer") {
		t.Errorf("got %s", got)
	}
	if got := run(t, "probe", serveRecording(t, bareSwitch), "--json").stdout; !strings.Contains(got, `"adjacencies":[]`) {
		t.Errorf("got %s", got)
	}
}

func startRouters(t *testing.T, options sim.Options, cables ...string) *sim.Network {
	t.Helper()
	routers, err := sim.Start(sim.Cables(cables...), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(routers.Close)
	return routers
}

func TestADeviceNeedsNoLLDPIfAnotherTableNamesItsNeighbours(t *testing.T) {
	for protocol, routers := range map[string]*sim.Network{
		"ospf":  startRouters(t, sim.Options{OSPF: true, NoLLDP: true}, "a-b"),
		"radio": startRouters(t, sim.Options{NoLLDP: true}, "a~b"),
	} {
		address := routers.Device("b").Addr()
		got := decode[probedAdjacencies](t, run(t, "probe", address, "--json"))
		if len(got.Adjacencies) != 1 || got.Adjacencies[0].Protocol != protocol || got.Advice != "" {
			t.Errorf("%s: got %+v", protocol, got)
		}
		if shown := run(t, "probe", address).stdout; !strings.Contains(shown, "1 adjacency, 1 up") || !strings.Contains(shown, "to-a") {
			t.Errorf("%s: showed\n%s", protocol, shown)
		}
	}
}

func TestInitCountsEachLinkOnce(t *testing.T) {
	for name, options := range map[string]sim.Options{
		"OSPF alone":    {OSPF: true, NoLLDP: true},
		"OSPF and LLDP": {OSPF: true},
	} {
		routers := startRouters(t, options, "a-b", "a~c", "b-c")
		path := filepath.Join(lab.Dir(t), "reliad.yaml")
		args := []string{"init", "--json", "--config", path}
		for _, device := range routers.Names() {
			args = append(args, routers.Device(device).Addr())
		}
		if got := decode[initReport](t, run(t, args...)); got.Links != 3 || len(got.Neighbors)+len(got.Warnings) != 0 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// Router 10.0.0.1 has 10.0.0.2 as its neighbour, and that has 10.0.0.3.
const chainOfThree = bareSwitch + `1.3.6.1.2.1.14.1.1.0|64|10.0.0.1
	1.3.6.1.2.1.14.1.2.0|2|1
	1.3.6.1.2.1.14.10.1.3.10.1.0.2.1|64|10.0.0.2
	1.3.6.1.2.1.14.10.1.6.10.1.0.2.1|2|8
	1.3.6.1.2.1.14.4.1.8.0.0.0.0.1.10.0.0.1.10.0.0.1|4x|000102010a0000010a000001800000010000002400000001` + `0a0000020a0100010100000a
	1.3.6.1.2.1.14.4.1.8.0.0.0.0.1.10.0.0.2.10.0.0.2|4x|000102010a0000020a000002800000010000003000000002` + `0a0000010a0100020100000a` +
	`0a0000030a0200010100000a
	1.3.6.1.2.1.14.4.1.8.0.0.0.0.1.10.0.0.3.10.0.0.3|4x|000102010a0000030a000003800000010000002400000001` + `0a0000020a0200020100000a`

func TestOneRouterIsEnoughForAnOSPFArea(t *testing.T) {
	const summary = "OSPF's database holds 3 routers and 2 links"
	address := serveRecording(t, chainOfThree)
	if got := decode[probedAdjacencies](t, run(t, "probe", address, "--json")); len(got.Adjacencies) != 1 {
		t.Errorf("the database is among the adjacencies: %+v", got)
	}
	if shown := run(t, "probe", address).stdout; !strings.Contains(shown, summary) {
		t.Errorf("probe showed\n%s", shown)
	}
	got := run(t, "init", address, "--config", filepath.Join(lab.Dir(t), "reliad.yaml"))
	if got.stderr != "" || !strings.Contains(got.stdout, "1 device, 2 links") || !strings.Contains(got.stdout, summary) {
		t.Errorf("init gave %+v", got)
	}
}
