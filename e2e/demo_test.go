package e2e

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	binary, scratch := lab.Binary(t, "cmd/reliad-demo"), lab.Dir(t)
	start := func(args ...string) *lab.Process {
		cmd := lab.Command(binary, args...)
		cmd.Dir, cmd.Env = scratch, append(os.Environ(), "TMPDIR="+scratch)
		return lab.Start(t, cmd)
	}
	tidy := func(code int) {
		t.Helper()
		if left, _ := os.ReadDir(scratch); code != 0 || len(left) > 0 {
			t.Errorf("exit code %d, leaving %v", code, left)
		}
	}

	demo := start("--pace", "2s")
	for _, text := range []string{"by the forecast", "link_down", "redundancy_lost", "would cut off", "site_cut_off", "RESOLVED"} {
		demo.AwaitOutput(text)
	}
	hints := regexp.MustCompile(`(?s)status --socket (\S+).*mosquitto_sub -h (\S+) -p (\d+)`).FindStringSubmatch(demo.Output())
	if hints == nil {
		t.Fatal("the demo does not say how to reach it")
	}
	subscriber := lab.Subscribe(t, hints[2]+":"+hints[3], "reliad/#")
	if said, err := exec.Command(lab.Binary(t, "cmd/reliad"), "status", "--socket", hints[1]).Output(); err != nil || !strings.HasPrefix(string(said), "demo: ") {
		t.Errorf("reliad status: %v\n%s", err, said)
	}
	subscriber.AwaitTopic("reliad/demo/summary")
	subscriber.Await(func(m lab.Message) bool {
		return m.Topic == "reliad/demo/sites/mast" && strings.Contains(m.Payload, `"forecast_range":[`)
	})
	subscriber.Await(func(m lab.Message) bool {
		if m.Topic != "reliad/demo/alerts" {
			return false
		}
		a := lab.Decode[alert](t, m)
		return a.Kind == "link_down" && a.Subject == "mast:wlan0--ridge:wlan2" && a.Reason == "radio"
	})
	page, err := http.Get(regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(demo.Output()) + "view")
	if err != nil {
		t.Fatal(err)
	}
	defer page.Body.Close()
	if view, _ := io.ReadAll(page.Body); !strings.Contains(string(view), "site=school") {
		t.Errorf("the demo's page shows %s", view)
	}
	tidy(demo.Stop(os.Interrupt))

	for _, duration := range []string{"1ms", "1s"} {
		tidy(start("--duration", duration).Wait())
	}
}

func TestDaemonHoldsNoBrokerOrSimulator(t *testing.T) {
	t.Parallel()
	packages, err := exec.Command("go", "list", "-deps", "../cmd/reliad").Output()
	if err != nil {
		t.Fatal(err)
	}
	if stray := regexp.MustCompile(`(?m)^.*(mochi-mqtt.*|internal/testkit/sim|internal/testkit/lab)$`).FindAllString(string(packages), -1); stray != nil {
		t.Errorf("reliad links %v", stray)
	}
}
