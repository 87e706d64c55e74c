package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestValidateTouchesNothing(t *testing.T) {
	dir := t.TempDir()
	path := lab.WriteFile(t, dir, "reliad.yaml", "devices: [a, b]\nstate_dir: state\nsnmp: {user: u}\n")
	got := run(t, "validate", "--config", path, "--json")
	if verdict := decode[struct{ Devices int }](t, got); verdict.Devices != 2 || !strings.Contains(got.stderr, ":3: snmp.user") {
		t.Errorf("got %+v, want two devices and a warning", got)
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("the folder now holds %v", files)
	}
}

func TestValidateGivesOneLineForAMistake(t *testing.T) {
	path := lab.WriteFile(t, t.TempDir(), "reliad.yaml", "devices: [a]\ngateway: a\n")
	got := run(t, "validate", "--config", path)
	want := "reliad: " + path + `:2: gateway: unknown setting; did you mean "gateways"?` + "\n"
	if got.code != 1 || got.stdout != "" || got.stderr != want {
		t.Errorf("got %+v, want exit 1 and %q", got, want)
	}
}
