//go:build heavy

package metrics

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
)

func promtool(t *testing.T, stdin string, args ...string) {
	t.Helper()
	cmd := exec.Command(lab.Need(t, "promtool"), args...)
	cmd.Stdin = strings.NewReader(stdin)
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, said)
	}
}

func TestPromtoolAcceptsTheMetrics(t *testing.T) {
	promtool(t, scrape(troubled()), "check", "metrics")
	promtool(t, scrape(snapshot.Status{}), "check", "metrics")
}

func TestPromtoolPassesTheRules(t *testing.T) {
	promtool(t, "", "check", "rules", rules)
	promtool(t, "", "test", "rules", strings.Replace(rules, ".yaml", ".test.yaml", 1))
}
