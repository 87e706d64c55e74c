package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
	"github.com/reliad/reliad/store"
)

// A saboteur keeps cutting and mending cables. It changes each only after the last
// change was announced, so that the true number of failures is known exactly.
type saboteur struct {
	t          *testing.T
	routers    *sim.Network
	subscriber *lab.Subscriber
	cables     map[string]*cable // by link id
	read       int
	payloads   []string // by seq, from 1
	firing     map[string]bool
}

type cable struct {
	a, b                  string
	cut                   bool
	cuts, fired, resolved int
}

func (c *cable) announced() bool { return c.fired == c.cuts && c.cut == (c.resolved < c.fired) }

// listen takes in the alerts that have come. A repeat must be word for word.
func (s *saboteur) listen() {
	for _, m := range s.subscriber.Messages()[s.read:] {
		s.read++
		a := lab.Decode[alert](s.t, m)
		if a.Seq <= uint64(len(s.payloads)) && s.payloads[a.Seq-1] == m.Payload {
			continue
		}
		if a.Seq != uint64(len(s.payloads))+1 || s.firing[a.ID] != (a.State == "resolved") {
			s.t.Fatalf("after seq %d, with %v firing, came %s", len(s.payloads), s.firing, m.Payload)
		}
		s.payloads = append(s.payloads, m.Payload)
		if s.firing[a.ID] = true; a.State == "resolved" {
			delete(s.firing, a.ID)
		}
		if a.Kind == "link_down" {
			c := s.cables[a.Cause[0]]
			if c == nil {
				s.t.Fatalf("a cable that was never cut gave %s", m.Payload)
			}
			if a.State == "firing" {
				c.fired++
			} else {
				c.resolved++
			}
		}
	}
}

// meddle changes some of the cables, and reports whether all are whole and known to be.
func (s *saboteur) meddle(mayCut bool) (settled bool) {
	s.listen()
	settled = true
	for _, c := range s.cables {
		switch {
		case !c.announced() || rand.IntN(10) > 0:
		case c.cut:
			s.routers.Mend(c.a, c.b)
			c.cut = false
		case mayCut:
			s.routers.Cut(c.a, c.b)
			c.cut, c.cuts = true, c.cuts+1
		}
		settled = settled && !c.cut && c.announced()
	}
	return settled
}

// audit opens a copy of what a killed daemon left behind.
func (s *saboteur) audit(database, scratch string) {
	image, err := os.ReadFile(database)
	if err != nil {
		s.t.Fatal(err)
	}
	copied, err := store.Open(lab.WriteFile(s.t, scratch, "reliad.db", string(image)), store.Options{})
	if err != nil {
		s.t.Fatal(err)
	}
	defer copied.Close()
	if damage := copied.Health().Damage; damage != nil {
		s.t.Fatal(damage)
	}
	s.listen()
	evidence := copied.Evidence()
	for id, c := range s.cables {
		if stored := int(evidence[store.Subject{Kind: store.Link, ID: id}].Failures); stored < c.fired || stored > c.cuts {
			s.t.Fatalf("%s has %d failures on disk, after %d announced and %d cuts", id, stored, c.fired, c.cuts)
		}
	}
}

func TestKillsLoseNoAnnouncedFailureAndCountNoneTwice(t *testing.T) {
	if testing.Short() {
		t.Skip("starts and kills the daemon 200 times")
	}
	t.Parallel()
	// The rim of the wheel is cut. Its spokes keep every site connected.
	rim := []string{"a-b", "b-c", "c-d", "d-e", "e-f", "f-a"}
	routers, addresses := simulate(t, append([]string{"z-a", "z-b", "z-c", "z-d", "z-e", "z-f"}, rim...)...)
	broker := lab.Mosquitto(t)
	s := &saboteur{t: t, routers: routers, subscriber: broker.Subscribe(topics + "alerts"), cables: map[string]*cable{}, firing: map[string]bool{}}
	for _, pair := range rim {
		a, b, _ := strings.Cut(pair, "-")
		a, b = min(a, b), max(a, b)
		s.cables[fmt.Sprintf("%s:to-%s--%[2]s:to-%[1]s", a, b)] = &cable{a: a, b: b}
	}
	site := install(t, broker, addresses)
	settings, err := os.ReadFile(site.config)
	if err != nil {
		t.Fatal(err)
	}
	lab.WriteFile(t, site.dir, "reliad.yaml", string(settings)+"alerts: {flap_window: 1ms}\n") // hold no alert back
	daemon := site.run()
	site.awaitLinks(12, 0)

	scratch := t.TempDir()
	for kill := range 200 {
		// Every other life lasts until an alert, so that a slow machine makes progress too.
		if heard := len(s.payloads); kill%2 == 0 {
			lab.Eventually(t, "an alert", func() bool { s.meddle(true); return len(s.payloads) > heard })
		}
		// Short times are drawn more often, since a start and each poll do much in little time.
		end := time.Now().Add(rand.N(1 + rand.N(600*time.Millisecond)))
		for time.Now().Before(end) {
			s.meddle(true)
			time.Sleep(min(10*time.Millisecond, time.Until(end)))
		}
		if code := daemon.Stop(os.Kill); code != -1 {
			t.Fatalf("the daemon ended by itself with %d", code)
		}
		s.audit(filepath.Join(site.dir, "state", "reliad.db"), scratch)
		daemon = site.run()
	}

	lab.Eventually(t, "every alert to resolve", func() bool { return s.meddle(false) && len(s.firing) == 0 })
	s.checkCounts(site)
}

func (s *saboteur) checkCounts(site *site) {
	var history struct {
		Outages []struct {
			Link string `json:"link"`
		} `json:"outages"`
	}
	output, err := exec.Command(site.binary, "history", "--json", "--socket", site.socket()).Output()
	if err != nil || json.Unmarshal(output, &history) != nil {
		s.t.Fatalf("history: %v\n%s", err, output)
	}
	outages, total := map[string]int{}, 0
	for _, o := range history.Outages {
		outages[o.Link]++
	}
	for _, l := range site.awaitLinks(12, 0).Links {
		cuts := 0
		if c := s.cables[l.ID]; c != nil {
			cuts = c.cuts
		}
		if total += cuts; l.Failures != cuts || outages[l.ID] != cuts {
			s.t.Errorf("%s was cut %d times, but has %d failures and %d outages", l.ID, cuts, l.Failures, outages[l.ID])
		}
	}
	s.t.Logf("%d failures; %d alerts, and %d repeats", total, len(s.payloads), s.read-len(s.payloads))
}
