package source

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// A testRouter is a simulated agent and its reader, on a clock that moves a poll at a time.
type testRouter struct {
	*sim.Agent
	t       *testing.T
	client  *collector.Client
	reader  *Reader
	profile *Profile
	status  collector.Status
	now     time.Time
}

const testPollInterval = 5 * time.Second

func newTestRouter(t *testing.T, sources []Source, version string, recording ...string) *testRouter {
	t.Helper()
	agent, client, target := serveRecording(t, version, strings.Join(recording, ""))

	r := &testRouter{Agent: agent, t: t, client: client, now: time.Unix(1e9, 0)}
	r.status.Uptime = 24 * time.Hour
	r.reader = NewReader(sources, target, Corrections{})
	r.reader.clock = func() time.Time { return r.now }
	t.Cleanup(r.reader.Close)
	r.discover()
	return r
}

func (r *testRouter) discover() {
	r.t.Helper()
	inventory, err := r.client.Discover(r.t.Context())
	if err != nil {
		r.t.Fatal(err)
	}
	r.profile = r.reader.Discover(r.t.Context(), inventory)
}

func (r *testRouter) set(lines ...string) {
	r.t.Helper()
	if err := r.Update(strings.Join(lines, "")); err != nil {
		r.t.Fatal(err)
	}
}

// pollOnce returns the batches of one reading, by the names of their kinds.
func (r *testRouter) pollOnce() map[string]observe.Batch {
	r.now = r.now.Add(testPollInterval)
	r.status.Uptime += testPollInterval
	batches := map[string]observe.Batch{}
	for _, batch := range r.reader.Read(r.t.Context(), r.profile, &r.status) {
		batches[batch.Kind.Name] = batch
	}
	r.status.Restarted = false
	return batches
}

// poll is like pollOnce, but polls again if a fetch was still running.
func (r *testRouter) poll() map[string]observe.Batch {
	batches := r.pollOnce()
	for done := r.reader.Pending(); done != nil; done = r.reader.Pending() {
		<-done
		r.now = r.now.Add(-testPollInterval)
		batches = r.pollOnce()
	}
	return batches
}

// cost returns the requests that some polls take.
func (r *testRouter) cost(polls int) int {
	before := r.Requests()
	for range polls {
		r.poll()
	}
	return r.Requests() - before
}

// expect polls, and compares one kind's rows. A batch that is not complete ends with
// "...", and one that is not given is "none".
func (r *testRouter) expect(kind string, want ...string) {
	r.t.Helper()
	batch, given := r.poll()[kind]
	var got []string
	for _, row := range batch.Seen {
		state := row.State.String()
		if row.Standby {
			state = "standby"
		}
		got = append(got, cluesIn(row.Near)+" > "+cluesIn(row.Far)+" "+state)
	}
	if !given {
		got = append(got, "none")
	} else if !batch.Complete {
		got = append(got, "...")
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("%s:\n got %q\nwant %q", kind, got, want)
	}
}

func cluesIn(end observe.Endpoint) string {
	clues := []string{end.RouterID, end.Address, end.Hardware, end.Port}
	if end.Port == "" && end.IfIndex != 0 {
		clues = append(clues, fmt.Sprint("#", end.IfIndex))
	}
	return strings.Join(strings.Fields(strings.Join(clues, " ")), ",")
}

func recLine(oid, tag, value string) string {
	return strings.TrimPrefix(oid, ".") + "|" + tag + "|" + value + "\n"
}
func recInt(oid string, n int) string  { return recLine(oid, "2", strconv.Itoa(n)) }
func recIP(oid, address string) string { return recLine(oid, "64", address) }

func recInterface(index int, name string, ifType int, mac string) string {
	row := "." + strconv.Itoa(index)
	return recLine("1.3.6.1.2.1.2.2.1.2"+row, "4", name) + recInt("1.3.6.1.2.1.2.2.1.3"+row, ifType) +
		recLine("1.3.6.1.2.1.2.2.1.6"+row, "4x", mac) + recInt("1.3.6.1.2.1.2.2.1.8"+row, 1)
}

func recAddress(index int, address, mask string) string {
	return recInt("1.3.6.1.2.1.4.20.1.2."+address, index) + recIP("1.3.6.1.2.1.4.20.1.3."+address, mask)
}

// recSystem has the first and the last variable that every agent has.
const recSystem = "1.3.6.1.2.1.1.3.0|67|8640000\n1.3.6.1.2.1.1.5.0|4|r1\n1.3.6.1.6.3.1.1.6.1.0|2|1\n"

// recRouter is a router with the ports e1 to e8, each with 10.0.N.1/24.
func recRouter() string {
	var b strings.Builder
	b.WriteString(recSystem)
	for n := 1; n <= 8; n++ {
		b.WriteString(recInterface(n, fmt.Sprint("e", n), 6, fmt.Sprintf("0011223344%02x", n)))
		b.WriteString(recAddress(n, fmt.Sprintf("10.0.%d.1", n), "255.255.255.0"))
	}
	return b.String()
}

func recOSPF(id string) string {
	return recIP(ospfRouterID+".0", id) + recInt(ospfAdminStat, 1) + recInt(ospfRxNewLsas, 100) + recInt(ospfSpfRuns+".0.0.0.0", 1)
}

func recNeighbor(address, id string, state int) string {
	return recIP(ospfNbrRtrID+"."+address+".0", id) + recInt(ospfNbrState+"."+address+".0", state)
}

func recPeer(address, id string, state, adminStatus int) string {
	return recIP(bgpPeerEntry+".1."+address, id) + recInt(bgpPeerEntry+".2."+address, state) + recInt(bgpPeerEntry+".3."+address, adminStatus)
}

func ipNumber(address string) uint32 { return binary.BigEndian.Uint32(addressOf(address).AsSlice()) }

// encodeAdvertisement returns a router's advertisement, whose items are each "kind id data",
// or a network's, whose items are its mask and members.
func encodeAdvertisement(kind byte, id, router string, age uint16, items ...string) []byte {
	b := binary.BigEndian.AppendUint16(nil, age)
	b = append(b, 2, kind)
	b = binary.BigEndian.AppendUint32(b, ipNumber(id))
	b = binary.BigEndian.AppendUint32(b, ipNumber(router))
	b = append(b, make([]byte, 8)...)
	if kind == routerAdvertisement {
		b = binary.BigEndian.AppendUint32(b, uint32(len(items)))
	}
	for _, item := range items {
		fields := strings.Fields(item)
		if kind == networkAdvertisement {
			b = binary.BigEndian.AppendUint32(b, ipNumber(item))
			continue
		}
		b = binary.BigEndian.AppendUint32(b, ipNumber(fields[1]))
		b = binary.BigEndian.AppendUint32(b, ipNumber(fields[2]))
		b = append(b, byte(slices.Index([]string{"", "to", "transit", "stub", "virtual"}, fields[0])), 0, 0, 10)
	}
	binary.BigEndian.PutUint16(b[18:], uint16(len(b)))
	return b
}

func recAdvertisement(area string, raw []byte) string {
	id := quad(binary.BigEndian.Uint32(raw[4:]))
	router := quad(binary.BigEndian.Uint32(raw[8:]))
	return recLine(fmt.Sprintf("%s.%s.%d.%s.%s", ospfLsdbAdvertisement, area, raw[3], id, router), "4x", hex.EncodeToString(raw))
}

func recLinks(router string, links ...string) string {
	return recAdvertisement("0.0.0.0", encodeAdvertisement(routerAdvertisement, router, router, 1, links...))
}

func recNetwork(id, router string, members ...string) string {
	items := append([]string{"255.255.255.0"}, members...)
	return recAdvertisement("0.0.0.0", encodeAdvertisement(networkAdvertisement, id, router, 1, items...))
}

// recompute records changes to the database, and that the routes were worked out again.
func (r *testRouter) recompute(lines ...string) {
	r.t.Helper()
	r.set(append(lines, recInt(ospfSpfRuns+".0.0.0.0", r.Requests()))...)
}
