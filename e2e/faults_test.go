package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestAlertsOutlastABrokerOutageAndAKill(t *testing.T) {
	t.Parallel()
	routers, addresses := simulate(t, "a-b", "b-c", "c-a")
	broker := lab.Mosquitto(t, "persistence true")
	alerts := newPager(t, broker)
	site := install(t, broker, addresses)
	daemon := site.run()
	site.awaitLinks(3, 0)

	broker.Stop()
	site.await("the broker to be missed", func(now status) bool { return !now.MQTT.Connected })
	routers.Cut("a", "b")
	site.await("two alerts", func(now status) bool { return len(now.Alerts) == 2 })
	routers.Mend("a", "b")
	site.await("both to resolve", func(now status) bool { return len(now.Alerts) == 0 })
	daemon.Stop(syscall.SIGTERM)

	daemon = site.run()
	site.awaitLinks(3, 0)
	routers.Cut("b", "c")
	site.await("two more alerts", func(now status) bool { return len(now.Alerts) == 2 })
	broker.Start()
	alerts.expect("link_down firing", "redundancy_lost firing")
	alerts.expect("link_down resolved", "redundancy_lost resolved")
	alerts.expect("link_down firing", "redundancy_lost firing")

	presence := broker.Subscribe(topics + "status")
	presence.Await(func(m lab.Message) bool { return m.Payload == "online" })
	daemon.Stop(os.Kill)
	presence.Await(func(m lab.Message) bool { return m.Payload == "offline" })
	routers.Mend("b", "c")
	site.run()
	alerts.expect("link_down resolved", "redundancy_lost resolved")
}

func TestSecondDaemonIsRefusedAndHarmsNothing(t *testing.T) {
	t.Parallel()
	routers, addresses := simulate(t, "a-b")
	broker := lab.Mosquitto(t)
	alerts, presence := newPager(t, broker), broker.Subscribe(topics+"status")
	first := install(t, broker, addresses)
	first.run()
	first.awaitLinks(1, 0)
	original, err := os.ReadFile(first.config)
	if err != nil {
		t.Fatal(err)
	}

	for shared, change := range map[string]*strings.Replacer{
		"socket": strings.NewReplacer("state_dir: state", "state_dir: other"),
		"state":  strings.NewReplacer("reliad.sock", "other.sock"),
	} {
		second := *first
		second.config = lab.WriteFile(t, first.dir, "second.yaml", change.Replace(string(original)))
		refused := second.run()
		if code, said := refused.Wait(), refused.Output(); code != 1 || !strings.Contains(said, shared) || strings.Count(said, "\n") != 1 {
			t.Errorf("with the same %s: exit code %d and %q", shared, code, said)
		}
	}

	routers.Cut("a", "b")
	alerts.expect("link_down firing", "site_cut_off firing sites[b]")
	first.awaitLinks(0, 1)
	if got := presence.Messages(); len(got) != 1 {
		t.Errorf("the first daemon's connection was disturbed: %v", got)
	}
}
