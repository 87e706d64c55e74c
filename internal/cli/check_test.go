package cli

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckAnswersAsAPlugin(t *testing.T) {
	socket, hung := serveTwoLinks(t), filepath.Join(t.TempDir(), "s")
	listener, err := net.Listen("unix", hung)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	for flags, want := range map[string]result{
		"":                                 {code: 1, stdout: "RELIAD WARNING - north: 1 link down | sites_cut_off=0;"},
		"--json -t 30":                     {code: 1, stdout: `{"state":1,`},
		"--json --site nowhere":            {code: 3, stdout: `{"state":3,"summary":"there is no site \"nowhere\"","details":[],"performance":[]}`},
		"-t 50ms --socket " + hung:         {code: 2, stdout: "RELIAD CRITICAL - the daemon at"},
		"--socket " + socket + ".gone":     {code: 3, stdout: "RELIAD UNKNOWN - no daemon is running"},
		"--nope":                           {code: 3, stdout: "RELIAD UNKNOWN - unknown flag"},
		"extra":                            {code: 3, stdout: "RELIAD UNKNOWN - "},
		"--site nowhere":                   {code: 3, stdout: "RELIAD UNKNOWN - there is no site"},
		"-w 200%":                          {code: 3, stdout: "RELIAD UNKNOWN - invalid argument"},
		"--warning 1% --critical 0.000001": {code: 3, stdout: "RELIAD UNKNOWN - --warning is above"},
	} {
		got := run(t, append([]string{"check", "--socket", socket}, strings.Fields(flags)...)...)
		if got.code != want.code || !strings.HasPrefix(got.stdout, want.stdout) || strings.Count(got.stdout, "\n") != 1 || got.stderr != "" {
			t.Errorf("reliad check %s: got %+v, want %+v", flags, got, want)
		}
	}
}
