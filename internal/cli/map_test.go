package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMap(t *testing.T) {
	live := run(t, "map", "--socket", serveTwoLinks(t))
	for _, want := range []string{"north: 1 link down", `"link down w1" data-key="link=core%3Ae0`, "priors for 1 of 2 links"} {
		if live.code != exitOK || !strings.Contains(live.stdout, want) {
			t.Errorf("%q is missing from %+v", want, live)
		}
	}

	const network = "a,b\nx,y\ny,z\n"
	path := filepath.Join(t.TempDir(), "map.svg")
	printed, saved := runWithInput(t, network, "map", "-"), runWithInput(t, network, "map", "-", "-o", path)
	if file, err := os.ReadFile(path); err != nil || saved != (result{}) || string(file) != printed.stdout || !strings.Contains(printed.stdout, "0.001 is assumed") {
		t.Errorf("%v, %+v, %+v", err, saved, printed)
	}
	for _, flag := range []string{"--json", "--output=" + path + ".png"} {
		if got := runWithInput(t, network, "map", "-", flag); got.code != exitUsage {
			t.Errorf("%s: %+v", flag, got)
		}
	}
}
