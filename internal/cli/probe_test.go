package cli

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

const (
	bareSwitch = "1.3.6.1.2.1.1.5.0|4|sw\n1.3.6.1.2.1.31.1.1.1.1.1|4|e1\n1.3.6.1.2.1.31.1.1.1.1.2|4|e2\n"
	// A router whose name clears the screen, and a phone.
	twoNeighbors = `1.0.8802.1.1.2.1.4.1.1.5.0.1.1|4|router
		1.0.8802.1.1.2.1.4.1.1.7.0.1.1|4|wan
		1.0.8802.1.1.2.1.4.1.1.9.0.1.1|4x|1b5b324a
		1.0.8802.1.1.2.1.4.1.1.12.0.1.1|4x|08
		1.0.8802.1.1.2.1.4.1.1.5.0.2.1|4|desk
		1.0.8802.1.1.2.1.4.1.1.12.0.2.1|4x|24`
)

func serveRecording(t *testing.T, lines string) string {
	t.Helper()
	agent, err := sim.ServeRecording(strings.NewReader(lines))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(agent.Close)
	return agent.Addr()
}

func TestProbeListsEveryNeighbour(t *testing.T) {
	address := serveRecording(t, bareSwitch+twoNeighbors)
	type neighbor struct {
		LocalPort  string `json:"local_port"`
		LocalIndex int    `json:"local_if_index"`
		Name       string `json:"remote_name"`
		Port       string `json:"remote_port"`
		Kept       bool
	}
	got := decode[struct {
		Name       string
		Interfaces []struct{ Name string }
		Neighbors  [2]neighbor
	}](t, run(t, "probe", address, "--json", "--community-file", lab.WriteFile(t, t.TempDir(), "community", "public\r\n")))
	if want := [2]neighbor{{"e1", 1, `\x1b[2J`, "wan", true}, {"e2", 2, "", "", false}}; got.Name != "sw" || len(got.Interfaces) != 2 || got.Neighbors != want {
		t.Errorf("got %+v", got)
	}

	shown := run(t, "probe", address).stdout
	if !strings.Contains(shown, "kept: router") || !strings.Contains(shown, "left out: a phone") || strings.Contains(shown, "\x1b") {
		t.Errorf("showed:\n%s", shown)
	}
	if shown := run(t, "probe", address, "--include", "desk").stdout; !strings.Contains(shown, "2 kept") {
		t.Errorf("showed:\n%s", shown)
	}
}

func TestProbeSaysWhatToCheck(t *testing.T) {
	address := serveRecording(t, bareSwitch)
	for line, want := range map[string]struct {
		code int
		text string
	}{
		address:             {exitOK, "LLDP is not exposed"},
		address + " --json": {exitOK, `"neighbors":[]`},
		address + " --community hunter2 --timeout 100ms": {1, "--community"},
		address + " --user u --auth-password hunter2":    {exitUsage, "8 characters"},
		address + " --user u --priv-password hunter2222": {exitUsage, "needs authentication"},
		address + " --user u --auth-protocol rot13":      {exitUsage, "SHA512"},
		"localhost:snmp": {exitUsage, "port"},
	} {
		got := run(t, append([]string{"probe"}, strings.Fields(line)...)...)
		if all := got.stdout + got.stderr; got.code != want.code || !strings.Contains(all, want.text) || strings.Contains(all, "hunter2") {
			t.Errorf("probe %s: got %+v, want %+v", line, got, want)
		}
	}
}
