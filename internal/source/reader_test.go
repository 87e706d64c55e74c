package source

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

const firstNeighbor = "e1 > 2.2.2.2,10.0.1.2 up"

func recOneNeighbor() string {
	return recOSPF("1.1.1.1") + recNeighbor("10.0.1.2", "2.2.2.2", ospfFull)
}

func TestAllTablesOfEightLinksTakeOneRequest(t *testing.T) {
	tables := []string{recRouter(), recOSPF("1.1.1.1"), recLinks("1.1.1.1"), recInt(ospfv3RouterID+".0", 1)}
	for n := 1; n <= 8; n++ {
		peer := fmt.Sprintf("10.0.%d.2", n)
		tables = append(tables, recNeighbor(peer, peer, ospfFull), recPeer(peer, peer, min(n, 6), 2), recSession(0, n, bfdUp, peer),
			recInt(fmt.Sprintf("%s.%d.0.%d", ospfv3NbrState, n, n+1), ospfFull))
	}
	for _, version := range []string{"1", "2c"} {
		r := newTestRouter(t, All(), version, tables...)
		r.poll()
		if cost := r.cost(20); cost != 20 {
			t.Errorf("version %s: 20 polls took %d requests", version, cost)
		}
		batches := r.poll()
		for _, kind := range []string{"ospf", "ospfv3", "bgp", "bfd"} {
			if !batches[kind].Complete || len(batches[kind].Seen) != 8 {
				t.Errorf("version %s: %s gave %+v", version, kind, batches[kind])
			}
		}
	}
}

func TestADeviceWithPortsAloneIsAskedOnceADiscovery(t *testing.T) {
	r := newTestRouter(t, All(), "2c", recRouter())
	before := r.Requests()
	again := r.reader.Discover(t.Context(), r.profile.Inventory)
	if cost := r.Requests() - before; cost != 1 {
		t.Errorf("a profile took %d requests", cost)
	}
	if !reflect.DeepEqual(again, r.profile) {
		t.Errorf("the profile has changed to %+v", again)
	}
	if cost := r.cost(20); cost != 0 {
		t.Errorf("20 polls took %d requests", cost)
	}
}

func TestProtocolsThatAreNotInUseAreLeftAlone(t *testing.T) {
	r := newTestRouter(t, All(), "2c", recRouter(), recOSPF("1.1.1.1"), recInt(ospfAdminStat, ospfDisabled),
		recInt(bgpMIB+".2.0", 0), recInt(isisMIB+".1.3.1.0", 0), recInt(bfdMIB+".1.1.1.0", 1))
	r.expect("ospf", "none")
	if cost := r.cost(20); cost != 0 {
		t.Errorf("20 polls took %d requests", cost)
	}
}

func TestTheFirstBFDSessionComesWithItsNeighbour(t *testing.T) {
	r := newTestRouter(t, All(), "2c", recRouter(), recOSPF("1.1.1.1"), recInt(bfdMIB+".1.1.1.0", 1))
	r.expect("bfd", "none")
	r.set(recOneNeighbor(), recSession(0, 1, bfdUp, "10.0.1.2"))
	r.poll()
	r.expect("bfd", "e1 > 10.0.1.2 up")
}

func TestATableThatAppearsSoonAfterBoot(t *testing.T) {
	r := newTestRouter(t, All(), "2c", recRouter())
	r.status.Uptime = time.Second
	r.poll()
	r.set(recOneNeighbor())
	r.poll()
	r.poll()
	if !r.reader.Stale() {
		t.Error("no discovery is called for")
	}
	r.expect("ospf", firstNeighbor)

	bare := newTestRouter(t, All(), "2c", recRouter())
	bare.status.Uptime = time.Second
	if cost := bare.cost(1000); cost > 8 {
		t.Errorf("looking for tables took %d requests", cost)
	}
}

func TestARoutingDaemonRestarts(t *testing.T) {
	second := recNeighbor("10.0.2.2", "3.3.3.3", ospfFull)
	r := newTestRouter(t, All(), "2c", recRouter(), recOneNeighbor(), second)
	r.poll()
	r.Remove(ospfMIB)
	r.expect("ospf", "...")
	r.discover()
	if !slices.Equal(r.profile.RouterIDs, []string{"1.1.1.1"}) {
		t.Errorf("its ids are %v", r.profile.RouterIDs)
	}
	r.expect("ospf", "...")

	r.set(recOSPF("1.1.1.1"), recNeighbor("10.0.1.2", "2.2.2.2", 3))
	r.expect("ospf", "...")
	r.set(recOneNeighbor())
	r.expect("ospf", firstNeighbor, "...")
	r.set(second)
	r.expect("ospf", firstNeighbor, "e2 > 3.3.3.3,10.0.2.2 up")

	// Between two polls, only its counter tells. A neighbour that stays away has failed.
	r.Remove(ospfNbrState + ".10.0.2.2")
	r.set(recInt(ospfRxNewLsas, 1))
	r.expect("ospf", firstNeighbor, "...")
	r.now = r.now.Add(2 * ospfDeadTime)
	r.expect("ospf", firstNeighbor)

	r.Remove(ospfMIB)
	if cost := r.cost(1000); cost > 100 {
		t.Errorf("a table that has gone took %d requests", cost)
	}
}

func TestNothingIsAskedBetweenARestartAndADiscovery(t *testing.T) {
	r := newTestRouter(t, All(), "2c", recRouter(), recOneNeighbor())
	r.poll()
	r.status.Restarted = true
	if cost := r.cost(2); cost != 0 {
		t.Errorf("%d requests", cost)
	}
	r.expect("ospf", "...")
	r.discover()
	r.expect("ospf", firstNeighbor)
}

func TestAHugeTableIsNeverComplete(t *testing.T) {
	tables := []string{recRouter(), recOSPF("1.1.1.1")}
	for n := range 2 * maxAdjacencies {
		address := fmt.Sprintf("10.1.%d.%d", n/256, n%256)
		tables = append(tables, recNeighbor(address, address, ospfFull))
	}
	r := newTestRouter(t, []Source{ospf}, "2c", tables...)
	if batch := r.poll()["ospf"]; batch.Complete || len(batch.Seen) != maxAdjacencies {
		t.Errorf("complete is %v, with %d rows", batch.Complete, len(batch.Seen))
	}
	if cost := r.cost(50); cost > 50*8 {
		t.Errorf("50 polls took %d requests", cost)
	}
}

func TestALoopingTableIsNeverComplete(t *testing.T) {
	for name, target := range map[string]string{"to its start": ospfNbrState + ".10.0.1.2.0", "to before it": ospfAdminStat} {
		r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOneNeighbor(), recNeighbor("10.0.2.2", "3.3.3.3", ospfFull))
		r.poll()
		r.Misbehave(func(_, response *gosnmp.SnmpPacket) bool {
			for i := range response.Variables {
				if response.Variables[i].Name == ospfNbrState+".10.0.2.2.0" {
					response.Variables[i].Name = target
				}
			}
			return true
		})
		t.Run(name, func(*testing.T) { r.expect("ospf", firstNeighbor, "...") })
	}
}

// impatient makes a router's reader, which has sent nothing yet, wait only briefly.
func (r *testRouter) impatient() {
	r.reader.device.target.Timeout = 300 * time.Millisecond
	r.reader.device.target.Retries = 0
	r.reader.profiler.session = snmp.NewSession(r.reader.device.target)
}

// ignoreBGP makes an agent drop each request that is about BGP, and counts those.
func (r *testRouter) ignoreBGP() *atomic.Int64 {
	var dropped atomic.Int64
	r.Misbehave(func(request, _ *gosnmp.SnmpPacket) bool {
		stuck := slices.ContainsFunc(request.Variables, func(v gosnmp.SnmpPDU) bool { return strings.HasPrefix(v.Name, bgpMIB) })
		if stuck {
			dropped.Add(1)
		}
		return !stuck
	})
	return &dropped
}

func TestAStuckTableDoesNotHideTheOthers(t *testing.T) {
	t.Parallel()
	r := newTestRouter(t, []Source{bgp, ospf}, "2c", recRouter(), recOneNeighbor(), recPeer("10.0.1.2", "2.2.2.2", 6, 2))
	r.impatient()
	r.poll()
	dropped := r.ignoreBGP()
	r.cost(5)
	for range 20 {
		r.expect("ospf", firstNeighbor)
	}
	r.expect("bgp", "...")
	if n := dropped.Load(); n > 8 {
		t.Errorf("%d of 26 polls waited for it", n)
	}

	r.reader.profiler.last = nil
	if tables := r.reader.Discover(t.Context(), r.profile.Inventory).Tables; !slices.Equal(tables, []string{"ospf"}) {
		t.Errorf("a discovery found %v", tables)
	}
	r.Misbehave(nil)
	r.cost(maxRest + 1)
	if cost := r.cost(5); cost != 5 || !r.poll()["bgp"].Complete {
		t.Errorf("once it is free, 5 polls take %d requests", cost)
	}
}

func TestADeviceThatFallsSilentIsWaitedForOnce(t *testing.T) {
	t.Parallel()
	r := newTestRouter(t, All(), "2c", recRouter(), recOneNeighbor(), recPeer("10.0.1.2", "2.2.2.2", 6, 2))
	r.impatient()
	r.poll()
	r.Silence(true)
	if cost := r.cost(1); cost != 1 {
		t.Errorf("%d requests", cost)
	}
	r.expect("ospf", "...")
	kept := r.reader.Discover(t.Context(), r.profile.Inventory)
	if !slices.Equal(kept.Tables, r.profile.Tables) || !slices.Equal(kept.RouterIDs, r.profile.RouterIDs) {
		t.Errorf("the profile has become %+v", kept)
	}
	r.Silence(false)
	r.expect("ospf", firstNeighbor)
}

func TestAnAgentThatBearsOnlySmallRequests(t *testing.T) {
	r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOneNeighbor())
	r.poll()
	r.Misbehave(func(request, response *gosnmp.SnmpPacket) bool {
		if len(request.Variables) > 2 {
			response.Error = gosnmp.TooBig
		}
		return true
	})
	r.expect("ospf", firstNeighbor)
}

func TestSelectingSources(t *testing.T) {
	derived := Source{Kind: &observe.Kind{Name: "derived", Derived: true}}
	sources := []Source{port, config, ospf, newOSPFDatabase(), bgp, derived}
	var names []string
	for _, kind := range Kinds(Select(sources, []string{"ospf"})) {
		names = append(names, kind.Name)
	}
	if got := strings.Join(names, " "); got != "config ospf ospf-database derived" {
		t.Errorf("selected %s", got)
	}
	if got := strings.Join(Labels(Select(sources, nil)), " "); got != "port config ospf bgp" {
		t.Errorf("the labels are %s", got)
	}
}
