package source

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// A bench is one source reading one recorded device.
type bench struct {
	t       *testing.T
	agent   *sim.Agent
	client  *collector.Client
	reader  *Reader
	profile *Profile
	status  collector.Status
}

// spellOut turns a short recording into a .snmprec. Its variables are parted by new
// lines or semicolons, and "M." and "E." stand for mib-2 and enterprises.
func spellOut(short string) string {
	var lines []string
	for _, line := range strings.FieldsFunc(short, func(r rune) bool { return r == '\n' || r == ';' }) {
		line = strings.TrimSpace(line)
		if rest, ok := strings.CutPrefix(line, "M."); ok {
			line = "1.3.6.1.2.1." + rest
		} else if rest, ok := strings.CutPrefix(line, "E."); ok {
			line = "1.3.6.1.4.1." + rest
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// upPort records an interface that is up. Its MAC ends in its ifIndex.
func upPort(index int, name string, ifType int) string {
	return fmt.Sprintf("M.2.2.1.2.%[1]d|4|%[2]s; M.2.2.1.3.%[1]d|2|%[3]d; M.2.2.1.6.%[1]d|4x|02000000%04[1]x; M.2.2.1.8.%[1]d|2|1\n",
		index, name, ifType)
}

func newBench(t *testing.T, s Source, version, recording string) *bench {
	t.Helper()
	agent, client, target := serveRecording(t, version, spellOut("M.1.3.0|67|9000000; M.1.5.0|4|near\n"+recording))
	b := &bench{t: t, agent: agent, client: client, reader: NewReader([]Source{s}, target, Corrections{})}
	t.Cleanup(b.reader.Close)
	b.discover()
	return b
}

func (b *bench) discover() {
	b.t.Helper()
	inventory, err := b.client.Discover(b.t.Context())
	if err != nil {
		b.t.Fatal(err)
	}
	b.profile = b.reader.Discover(b.t.Context(), inventory)
}

func (b *bench) update(short string) {
	b.t.Helper()
	if err := b.agent.Update(spellOut(short)); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) remove(short string) {
	for oid := range strings.Lines(spellOut(short)) {
		b.agent.Remove(strings.TrimSpace(oid))
	}
}

// link says that some ports have links.
func (b *bench) link(ports ...string) {
	for _, name := range ports {
		b.status.Ports = append(b.status.Ports, collector.PortStatus{Name: name, State: collector.Up})
	}
}

// read polls once, and describes each row. A batch that is missing or not complete is described too.
func (b *bench) read() []string {
	batches := b.reader.Read(b.t.Context(), b.profile, &b.status)
	if len(batches) == 0 {
		return []string{"no table"}
	}
	var rows []string
	for _, row := range batches[0].Seen {
		rows = append(rows, describeRow(row))
	}
	if !batches[0].Complete {
		rows = append(rows, "incomplete")
	}
	return rows
}

func describeRow(row observe.Observation) string {
	words := []string{row.Near.Port, row.State.String(), row.Remote, row.Far.Name, row.Far.Address}
	if row.Far.BridgePort != 0 {
		words = append(words, fmt.Sprint("#", row.Far.BridgePort))
	}
	if row.Signal != nil {
		words = append(words, fmt.Sprint(*row.Signal))
	}
	if row.Standby {
		words = append(words, "standby")
	}
	if row.Optional {
		words = append(words, "optional")
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func (b *bench) expect(want ...string) {
	b.t.Helper()
	if got := b.read(); !slices.Equal(got, want) {
		b.t.Errorf("got %q, want %q", got, want)
	}
}

// expectWithin polls until the rows are as wanted.
func (b *bench) expectWithin(polls int, want ...string) {
	b.t.Helper()
	for range polls - 1 {
		if slices.Equal(b.read(), want) {
			return
		}
	}
	b.expect(want...)
}

// expectCost checks the requests that each steady poll adds to that for the ports.
func (b *bench) expectCost(requests int) {
	b.t.Helper()
	const polls = 10
	b.read()
	b.read()
	start := b.agent.Requests()
	for range polls {
		b.read()
	}
	if got := b.agent.Requests() - start; got != polls*requests {
		b.t.Errorf("%d polls took %d requests, want %d", polls, got, polls*requests)
	}
}

// serveRecording starts an agent, and returns it with a client and a target for it.
func serveRecording(t *testing.T, version, recording string) (*sim.Agent, *collector.Client, snmp.Target) {
	t.Helper()
	agent, err := sim.ServeRecording(strings.NewReader(recording))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(agent.Close)
	settings := collector.Settings{Version: version, Community: "public"}
	client, err := collector.NewClient(agent.Addr(), settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	target, err := snmp.Settings(settings).Target(collector.DefaultTimeout)
	if err != nil {
		t.Fatal(err)
	}
	target.Host, target.Port, err = collector.SplitAddress(agent.Addr())
	if err != nil {
		t.Fatal(err)
	}
	return agent, client, target
}
