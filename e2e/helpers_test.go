package e2e

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// The types here spell the public JSON out again, so that renaming a field in
// the product fails a test.

type alert struct {
	ID       string   `json:"id"`
	Seq      uint64   `json:"seq"`
	Kind     string   `json:"kind"`
	State    string   `json:"state"`
	Severity string   `json:"severity"`
	Subject  string   `json:"subject"`
	Reason   string   `json:"reason"`
	Sites    []string `json:"sites"`
	Cause    []string `json:"cause"`
	Message  string   `json:"message"`
}

func (a alert) String() string {
	return fmt.Sprint(a.Kind, " ", a.State, " sites", a.Sites, " cause", a.Cause)
}

type link struct {
	ID       string   `json:"id"`
	State    string   `json:"state"`
	A        string   `json:"a"`
	APort    string   `json:"a_port"`
	B        string   `json:"b"`
	BPort    string   `json:"b_port"`
	Sources  []string `json:"sources"`
	Reason   string   `json:"reason"`
	Failures int      `json:"failures"`
}

type status struct {
	MQTT struct {
		Connected bool `json:"connected"`
	} `json:"mqtt"`
	Links  []link  `json:"links"`
	Alerts []alert `json:"alerts"`
}

func (s status) count(state string) (n int) {
	for _, l := range s.Links {
		if l.State == state {
			n++
		}
	}
	return n
}

// A site is an installed reliad: a binary, a configuration and a folder for its state.
type site struct {
	t                   *testing.T
	binary, dir, config string
	command             func(name string, args ...string) *exec.Cmd
}

const topics = "reliad/lab/"

// install configures a daemon whose gateway is the first of the devices.
func install(t *testing.T, broker *lab.Broker, addresses []string) *site {
	t.Helper()
	return installBinary(t, lab.Binary(t, "cmd/reliad"), broker, addresses)
}

func installBinary(t *testing.T, binary string, broker *lab.Broker, addresses []string) *site {
	t.Helper()
	s := &site{t: t, binary: binary, dir: lab.Dir(t), command: lab.Command}
	s.config = lab.WriteFile(t, s.dir, "reliad.yaml", fmt.Sprintf(`
name: lab
poll_interval: 200ms
state_dir: state
socket: reliad.sock
devices: ["%s"]
mqtt: {broker: "%s"}
`, strings.Join(addresses, `", "`), broker.URL()))
	return s
}

// simulate starts simulated routers, and returns them with their addresses.
func simulate(t *testing.T, cables ...string) (routers *sim.Network, addresses []string) {
	t.Helper()
	routers, err := sim.Start(sim.Cables(cables...), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(routers.Close)
	for _, name := range routers.Names() {
		addresses = append(addresses, routers.Device(name).Addr())
	}
	return routers, addresses
}

func (s *site) socket() string { return filepath.Join(s.dir, "reliad.sock") }

func (s *site) run() *lab.Process {
	s.t.Helper()
	return lab.Start(s.t, s.command(s.binary, "run", "--config", s.config))
}

// await returns the first status that meets the condition.
func (s *site) await(what string, condition func(status) bool) status {
	s.t.Helper()
	var now status
	lab.Eventually(s.t, what, func() bool {
		now = status{}
		output, err := s.command(s.binary, "status", "--json", "--socket", s.socket()).Output()
		return err == nil && json.Unmarshal(output, &now) == nil && condition(now)
	})
	return now
}

func (s *site) awaitLinks(up, down int) status {
	s.t.Helper()
	return s.await(fmt.Sprintf("%d links up and %d down", up, down), func(now status) bool {
		return now.count("up") == up && now.count("down") == down
	})
}

// A pager checks the stream of alerts as a careful subscriber would.
type pager struct {
	t          *testing.T
	subscriber *lab.Subscriber
	seq        uint64
	firing     map[string]bool
}

func newPager(t *testing.T, broker *lab.Broker) *pager {
	t.Helper()
	return &pager{t: t, subscriber: broker.Subscribe(topics + "alerts"), firing: map[string]bool{}}
}

// next returns the next alert that is not a repeat.
func (p *pager) next() alert {
	p.t.Helper()
	var a alert
	for a.Seq <= p.seq {
		a = lab.Decode[alert](p.t, p.subscriber.AwaitTopic(topics+"alerts"))
	}
	if a.Seq != p.seq+1 || p.firing[a.ID] != (a.State == "resolved") || a.Message == "" {
		p.t.Errorf("after seq %d, with %v firing, came %#v", p.seq, p.firing, a)
	}
	p.seq, p.firing[a.ID] = a.Seq, a.State == "firing"
	return a
}

// expect checks that the next alerts start with the wanted texts, in any order.
func (p *pager) expect(want ...string) {
	p.t.Helper()
	for len(want) > 0 {
		got := p.next().String()
		i := slices.IndexFunc(want, func(w string) bool { return strings.HasPrefix(got, w) })
		if i < 0 {
			p.t.Fatalf("got %s\nwant one of %q", got, want)
		}
		want = slices.Delete(want, i, i+1)
	}
}
