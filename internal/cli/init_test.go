package cli

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func loadConfig(t *testing.T, path string) (c *config.Config, names []string) {
	t.Helper()
	c, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range c.Devices {
		names = append(names, d.Name)
	}
	return c, names
}

func TestInitWritesWhatItFound(t *testing.T) {
	const community = `it's #1: "a" \ $HOME`
	routers, err := sim.Start(sim.Cables("a-b", "b-c", "c-a", "c-d"), sim.Options{Community: community})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(routers.Close)
	a, b := routers.Device("a").Addr(), routers.Device("b").Addr()
	path := filepath.Join(lab.Dir(t), "new", "reliad.yaml")
	args := []string{
		"init", b, a, a, strings.Replace(a, "127.0.0.1", "localhost", 1), lab.FreeUDP(t),
		"--community", community, "--broker", "tcp://localhost:1883", "--config", path, "--json",
	}
	got := run(t, args...)
	if found := decode[initReport](t, got); found.Links != 3 || !slices.Equal(found.Neighbors, []string{"c"}) || len(found.Warnings) != 2 {
		t.Errorf("found %+v", found)
	}
	if strings.Contains(got.stdout+got.stderr, "$HOME") {
		t.Errorf("the community shows in %+v", got)
	}
	c, names := loadConfig(t, path)
	if !slices.Equal(names, []string{"b", "a", ""}) || c.SNMP.Community.Reveal() != community || c.MQTT == nil || filepath.Dir(c.StateDir) != filepath.Dir(path) {
		t.Errorf("wrote %+v", c)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o007 != 0 {
		t.Errorf("others can read the secrets: %v, %v", info.Mode(), err)
	}
}

func TestInitKeepsAnyNameAsText(t *testing.T) {
	want := []string{"null", "~", "1e3", "a: b", "x #y", "- z", "*p", `"q\`, "Zürich", "end:", "twin", "twin"}
	path := filepath.Join(lab.Dir(t), "reliad.yaml")
	args := []string{"init", "--config", path}
	for _, name := range want {
		args = append(args, serveRecording(t, "1.3.6.1.2.1.1.5.0|4x|"+hex.EncodeToString([]byte(name))))
	}
	if got := run(t, args...); got.code != exitOK {
		t.Fatalf("got %+v", got)
	}
	want[10], want[11] = "", "" // the daemon tells namesakes apart
	if _, names := loadConfig(t, path); !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestInitWritesNothingWhenItFails(t *testing.T) {
	address, dir := serveRecording(t, bareSwitch), lab.Dir(t)
	old := lab.WriteFile(t, dir, "old.yaml", "mine")
	for line, want := range map[string]result{
		address + " --config " + old:                   {code: exitFailure, stderr: "left as it is"},
		address + " --community wrong --timeout 100ms": {code: exitFailure, stderr: "no device answered"},
		address + " --broker http://localhost":         {code: exitUsage, stderr: "broker"},
		address + " --discover everything":             {code: exitUsage, stderr: "not a range"},
		address + " --user u --auth-password short":    {code: exitUsage, stderr: "8 characters"},
		address + " --config -":                        {code: exitOK, stdout: "name: sw\n", stderr: "LLDP is not exposed"},
		"127.0.0.0/30":                                 {code: exitUsage, stderr: "is a range"},
	} {
		got := run(t, append([]string{"init", "--config", filepath.Join(dir, "new.yaml")}, strings.Fields(line)...)...)
		if got.code != want.code || !strings.Contains(got.stderr, want.stderr) || !strings.Contains(got.stdout, want.stdout) {
			t.Errorf("init %s: got %+v, want %+v", line, got, want)
		}
	}
	files, _ := os.ReadDir(dir)
	if kept, _ := os.ReadFile(old); len(files) != 1 || string(kept) != "mine" {
		t.Errorf("the folder holds %v, and the old file %q", files, kept)
	}
}

func TestInitSaysWhyThereAreNoLinksAndWhatToRun(t *testing.T) {
	const aHost = "1.0.8802.1.1.2.1.4.1.1.5.0.1.1|4|pi\n1.0.8802.1.1.2.1.4.1.1.12.0.1.1|4x|01"
	dir := lab.Dir(t)
	got := run(t, "init", serveRecording(t, bareSwitch+aHost), "--config", filepath.Join(dir, "Jo's net.yaml"))
	if !strings.Contains(got.stderr, "IP forwarding") || !strings.Contains(got.stdout, "run --config '"+dir+`/Jo'\''s net.yaml'`) {
		t.Errorf("got %+v", got)
	}
}
