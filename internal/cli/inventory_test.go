package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSuggestTakesPlannedRowsAsCandidates(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cables.csv")
	const cables = "Von,Nach,Status,name\ncore,hill,Connected\nhill,farm,Connected\nfarm,core,Planned,closing\nfarm,mill,Planned,spur\n"
	if err := os.WriteFile(path, []byte(cables), 0o600); err != nil {
		t.Fatal(err)
	}
	suggest := []string{"suggest", path, "--gateway", "core", "--column", "a=Von", "--column", "b=Nach", "--json"}
	for flags, offered := range map[string]bool{"": true, "--budget 1": true, "--candidates " + path: true, "--planned=false": false} {
		got := run(t, append(suggest, strings.Fields(flags)...)...)
		if got.stdout == "" || strings.Contains(got.stdout, "closing") != offered || strings.Contains(got.stdout, "spur") {
			t.Errorf("%q: got %s%s", flags, got.stdout, got.stderr)
		}
	}
}
