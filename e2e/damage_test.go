package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestMonitoringGoesOnFromADamagedDatabase(t *testing.T) {
	t.Parallel()
	routers, addresses := simulate(t, "a-b", "b-c", "c-a")
	broker := lab.Mosquitto(t)
	alerts := newPager(t, broker)
	site := install(t, broker, addresses)
	daemon := site.run()
	site.awaitLinks(3, 0)
	routers.Cut("a", "b")
	alerts.expect("link_down firing", "redundancy_lost firing")
	daemon.Stop(syscall.SIGTERM)

	path := filepath.Join(site.dir, "state", "reliad.db")
	image, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	clear(image[:8192]) // both of bbolt's meta pages
	lab.WriteFile(t, filepath.Dir(path), filepath.Base(path), string(image))

	site.run()
	notice := lab.Decode[alert](t, alerts.subscriber.Await(func(m lab.Message) bool { return strings.Contains(m.Payload, "store_trouble") }))
	if !strings.Contains(notice.Message, "reliad.db.damaged-1") || notice.Seq <= alerts.seq {
		t.Errorf("after seq %d came %#v", alerts.seq, notice)
	}
	if links := site.awaitLinks(2, 1).Links; !slices.ContainsFunc(links, func(l link) bool { return l.State == "down" && l.Failures == 1 }) {
		t.Errorf("the link that LLDP has forgotten was not salvaged: %+v", links)
	}
	routers.Mend("a", "b")
	site.await("the alerts to resolve", func(now status) bool { return now.count("up") == 3 && len(now.Alerts) == 0 })
}
