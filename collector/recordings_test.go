package collector_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/collector"
)

// recorded lists files among the walks of real devices, which are other people's
// and so are not in the repository.
func recorded(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("..", "..", "shared", "devices", pattern))
	if err != nil || len(paths) == 0 {
		t.Skip("no recordings of real devices in ../shared/devices")
	}
	return paths
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func readJSON[T any](t *testing.T, path string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(readFile(t, path)), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

type recordedNeighbor struct {
	LocalPort  string   `json:"local_port"`
	LocalIndex int      `json:"local_if_index"`
	Name       string   `json:"remote_name"`
	Port       string   `json:"remote_port"`
	Chassis    string   `json:"remote_chassis_id"`
	Protocols  []string `json:"protocols"`
}

func TestRecordedDevices(t *testing.T) {
	for _, path := range recorded(t, "recordings/*.snmprec") {
		want := readJSON[struct {
			Name      string             `json:"sys_name"`
			Neighbors []recordedNeighbor `json:"neighbors"`
		}](t, strings.TrimSuffix(path, "snmprec")+"expected.json")
		for _, version := range []string{"1", "2c"} {
			t.Run(filepath.Base(path)+"/v"+version, func(t *testing.T) {
				inv := discover(t, clientWith(t, serve(t, readFile(t, path)).Addr(), version))
				got := []recordedNeighbor{}
				for _, n := range inv.Neighbors {
					got = append(got, recordedNeighbor{n.LocalPort, n.LocalIndex, n.Name, n.Port, n.Chassis, n.Protocols})
				}
				if diff := cmp.Diff(want.Neighbors, got); diff != "" || inv.Name != want.Name || len(inv.Problems) > 0 {
					t.Errorf("%q with problems %q; neighbours (-want +got):\n%s", inv.Name, inv.Problems, diff)
				}
			})
		}
	}
}

func TestRecordedNetworks(t *testing.T) {
	type end struct {
		Device string `json:"device"`
		Port   string `json:"port"`
	}
	for _, path := range recorded(t, "networks/*/expected.json") {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			network := readJSON[struct {
				Devices map[string]struct{ File string }
				Links   []struct{ A, B end }
			}](t, path)
			var devices []collector.Device
			for id, d := range network.Devices {
				devices = append(devices, device(t, id, readFile(t, filepath.Join(filepath.Dir(path), d.File))))
			}
			var want []string
			for _, l := range network.Links {
				a, b := l.A.Device+":"+l.A.Port, l.B.Device+":"+l.B.Port
				want = append(want, fmt.Sprint(min(a, b), " ", max(a, b)))
			}
			slices.Sort(want)
			wantLinks(t, collector.Pair(devices, collector.Rules{}), want...)
		})
	}
}
