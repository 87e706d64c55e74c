package source

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/observe"
)

var neighborSources = []Source{ospf, ospfv3, isis, bgp, bfd}

// An expectedAdjacency is a row of the file beside a recording.
type expectedAdjacency struct {
	Protocol, Remote, State string
	IfIndex                 *int `json:"local_if_index"`
}

func (want expectedAdjacency) fits(row observe.Observation) bool {
	onPort := want.IfIndex == nil || row.Near.IfIndex == *want.IfIndex
	return onPort && row.Remote == want.Remote && (row.State == observe.Up) == (want.State == "up")
}

func TestRoutingNeighboursOfRealDevices(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("..", "..", "..", "shared", "devices", "adjacencies", "*.snmprec"))
	if len(paths) == 0 {
		t.Skip("no recordings of real devices in ../shared/devices")
	}
	for _, path := range paths {
		recording, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		raw, err := os.ReadFile(strings.TrimSuffix(path, "snmprec") + "expected.json")
		if err != nil {
			t.Fatal(err)
		}
		var expected struct{ Adjacencies []expectedAdjacency }
		if err := json.Unmarshal(raw, &expected); err != nil {
			t.Fatal(err)
		}
		for _, version := range []string{"1", "2c"} {
			t.Run(filepath.Base(path)+"/"+version, func(t *testing.T) {
				newTestRouter(t, neighborSources, version, string(recording)).expectAdjacencies(expected.Adjacencies)
			})
		}
	}
}

func (r *testRouter) expectAdjacencies(expected []expectedAdjacency) {
	batches := r.poll()
	left := 0
	for _, batch := range batches {
		left += len(batch.Seen)
	}
	for _, want := range expected {
		if !slices.Contains(Labels(neighborSources), want.Protocol) {
			continue
		}
		left--
		batch := batches[want.Protocol]
		if !batch.Complete || !slices.ContainsFunc(batch.Seen, want.fits) {
			r.t.Errorf("%+v is not in %+v", want, batch)
		}
	}
	if left != 0 {
		r.t.Errorf("%d rows too many", left)
	}
}

func TestOSPFNeighbourComesAndGoes(t *testing.T) {
	r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOSPF("1.1.1.1"))
	r.expect("ospf")
	r.set(recNeighbor("10.0.2.2", "2.2.2.2", 6))
	r.expect("ospf", "e2 > 2.2.2.2,10.0.2.2 down")
	r.set(recNeighbor("10.0.2.2", "2.2.2.2", ospfFull), recLine(ipNetToMediaPhysAddress+".2.10.0.2.2", "4x", "00aabbccddee"))
	r.expect("ospf", "e2 > 2.2.2.2,10.0.2.2,00:aa:bb:cc:dd:ee up")
	r.set(recNeighbor("10.0.1.2", "3.3.3.3", ospfFull), recNeighbor("10.0.2.2", "2.2.2.2", 3))
	r.expect("ospf", "e1 > 3.3.3.3,10.0.1.2 up", "e2 > 2.2.2.2,10.0.2.2,00:aa:bb:cc:dd:ee down")
	r.Remove(ospfMIB + ".10")
	r.expect("ospf")
}

func TestANeighbourOnANewSubnetCallsForOneDiscovery(t *testing.T) {
	r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOSPF("1.1.1.1"))
	r.poll()
	r.set(recAddress(3, "10.9.9.0", "255.255.255.254"), recNeighbor("10.9.9.1", "2.2.2.2", ospfFull))
	for _, want := range []bool{true, false} {
		r.expect("ospf", " > 2.2.2.2,10.9.9.1 up")
		if r.reader.Stale() != want {
			t.Errorf("Stale is %v", !want)
		}
	}
	r.discover()
	r.expect("ospf", "e3 > 2.2.2.2,10.9.9.1 up")
}

func recElection(state int, designated, backup string) string {
	const row = ".10.0.1.1.0"
	return recInt(ospfIfState+row, state) + recIP(ospfIfDesignated+row, designated) + recIP(ospfIfBackup+row, backup)
}

func TestTwoWay(t *testing.T) {
	for name, test := range map[string]struct{ table, want string }{
		"between two others":         {recElection(7, "10.0.1.8", "10.0.1.9"), "standby"},
		"with a wrong own state":     {recElection(5, "10.0.1.8", "10.0.1.9"), "standby"},
		"with no table, but a full":  {recNeighbor("10.0.1.8", "8.8.8.8", ospfFull), "standby"},
		"with no table":              {"", "down"},
		"waiting for the election":   {recElection(3, "0.0.0.0", "0.0.0.0"), "down"},
		"with nobody to elect":       {recElection(7, "0.0.0.0", "0.0.0.0"), "down"},
		"on a point-to-point link":   {recElection(4, "0.0.0.0", "0.0.0.0"), "down"},
		"towards the backup":         {recElection(7, "10.0.1.8", "10.0.1.2"), "down"},
		"from the designated router": {recElection(5, "10.0.1.1", "10.0.1.9"), "down"},
	} {
		r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOSPF("1.1.1.1"), recNeighbor("10.0.1.2", "2.2.2.2", ospfTwoWay), test.table)
		row := r.poll()["ospf"].Seen[0]
		if want := test.want == "standby"; row.Standby != want || (row.State == observe.Up) != want {
			t.Errorf("%s: got %+v, want %s", name, row, test.want)
		}
	}
}

func TestBeingElectedIsNoFailure(t *testing.T) {
	r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOSPF("1.1.1.1"),
		recNeighbor("10.0.1.2", "2.2.2.2", ospfTwoWay), recElection(7, "10.0.1.8", "10.0.1.9"))
	r.poll()
	r.set(recNeighbor("10.0.1.2", "2.2.2.2", 5), recElection(7, "10.0.1.9", "10.0.1.2"))
	r.expect("ospf", "e1 > 2.2.2.2,10.0.1.2 standby")
	r.now = r.now.Add(ospfDeadTime)
	r.expect("ospf", "e1 > 2.2.2.2,10.0.1.2 down")
}

func TestUnnumberedLinks(t *testing.T) {
	r := newTestRouter(t, []Source{ospf}, "2c", recRouter(), recOSPF("1.1.1.1"),
		recNeighbor("2.2.2.2", "2.2.2.2", ospfFull), recLinks("1.1.1.1", "to 2.2.2.2 0.0.0.4"),
		recIP(ospfNbrRtrID+".3.3.3.3.7", "3.3.3.3"), recInt(ospfNbrState+".3.3.3.3.7", ospfFull))
	const byIndex = "e7 > 3.3.3.3,3.3.3.3 up"
	r.expect("ospf", "e4 > 2.2.2.2,2.2.2.2 up", byIndex)
	if cost := r.cost(3); cost != 3 {
		t.Errorf("3 polls took %d requests", cost)
	}
	r.recompute(recNeighbor("2.2.2.2", "2.2.2.2", 3), recLinks("1.1.1.1"))
	r.expect("ospf", "e4 > 2.2.2.2,2.2.2.2 down", byIndex)

	// FRR has one row for both links to a neighbour, with the state of either.
	r.recompute(recNeighbor("2.2.2.2", "2.2.2.2", ospfFull), recLinks("1.1.1.1", "to 2.2.2.2 0.0.0.4", "to 2.2.2.2 0.0.0.5"))
	r.expect("ospf", "e4 > 2.2.2.2,2.2.2.2 up", "e5 > 2.2.2.2,2.2.2.2 up", byIndex)
	r.recompute(recNeighbor("2.2.2.2", "2.2.2.2", 3), recLinks("1.1.1.1", "to 2.2.2.2 0.0.0.5"))
	r.expect("ospf", "e5 > 2.2.2.2,2.2.2.2 up", byIndex)
}

func TestOSPFv3(t *testing.T) {
	r := newTestRouter(t, []Source{ospfv3}, "2c", recRouter(), recLine(ospfv3RouterID+".0", "66", "3232235777"),
		recInt(ospfv3NbrState+".1.0.3232235778", ospfFull), recInt(ospfv3NbrState+".1.0.3232235779", ospfTwoWay),
		recInt(ospfv3NbrState+".2.0.9", 3), recLine(ospfv3IfDesignated+".1.0", "66", "3232235778"))
	r.expect("ospfv3", "e1 > 192.168.1.2 up", "e1 > 192.168.1.3 standby", "e2 > 0.0.0.9 down")
	if !slices.Equal(r.profile.RouterIDs, []string{"192.168.1.1"}) {
		t.Errorf("its ids are %v", r.profile.RouterIDs)
	}
}

func TestISISHasOneRowForBothLevels(t *testing.T) {
	adjacency := func(index string, state int) string {
		return recInt(isisMIB+isisAdjState+index, state) + recLine(isisMIB+isisAdjSysID+index, "4x", "0100990000ab") +
			recLine(isisMIB+isisAdjIPAddress+index+".1", "4x", "fe800000000000000000000000000002") +
			recLine(isisMIB+isisAdjIPAddress+index+".2", "4x", "0a000302")
	}
	r := newTestRouter(t, []Source{isis}, "2c", recRouter(), recLine(isisMIB+isisSysID+".0", "4x", "010099000001"),
		recInt(isisMIB+isisCircIfIndex+".40", 3), adjacency(".40.1", 2), adjacency(".40.2", isisUp))
	r.expect("isis", "e3 > 0100.9900.00ab,10.0.3.2 up")
	if !slices.Equal(r.profile.RouterIDs, []string{"0100.9900.0001"}) {
		t.Errorf("its ids are %v", r.profile.RouterIDs)
	}
}

func TestABGPPeerKeepsItsCluesWhileItIsDown(t *testing.T) {
	r := newTestRouter(t, []Source{bgp}, "2c", recRouter(), recPeer("10.0.1.2", "2.2.2.2", 6, 2), recPeer("192.0.2.9", "9.9.9.9", 6, 2))
	const distant = " > 9.9.9.9,192.0.2.9 up"
	r.expect("bgp", "e1 > 2.2.2.2,10.0.1.2 up", distant)
	r.set(recPeer("10.0.1.2", "0.0.0.0", 1, 2))
	r.Remove("1.3.6.1.2.1.4.20.1.2.10.0.1.1")
	r.discover()
	r.expect("bgp", "e1 > 2.2.2.2,10.0.1.2 down", distant)
	r.set(recPeer("10.0.1.2", "0.0.0.0", 1, bgpStopped))
	r.expect("bgp", "e1 > 2.2.2.2,10.0.1.2 shut", distant)
	if !r.poll()["bgp"].Seen[0].Optional {
		t.Error("a peer is a site")
	}
}

func TestMakersBGPTables(t *testing.T) {
	const prefix = ".32.1.13.184.0.0.0.0.0.0.0.0.0.0.0"
	const linkLocal = ".254.128.0.0.0.0.0.0.0.0.0.0.0.0.0.2"
	addresses := recInt(ipAddressIfIndex+".2.16"+prefix+".1", 5) +
		recLine(ipAddressPrefix+".2.16"+prefix+".1", "6", "1.3.6.1.2.1.4.32.1.5.5.2.16"+prefix+".0.64")
	for name, table := range map[string]string{
		"Cisco": recInt(ciscoBGPPeerEntry+".3.1.4.10.0.1.2", 6) + recInt(ciscoBGPPeerEntry+".3.2.16"+prefix+".2", 3) +
			recInt(ciscoBGPPeerEntry+".3.4.20"+linkLocal+".0.0.0.6", 6) + recIP(ciscoBGPPeerEntry+".12.4.20"+linkLocal+".0.0.0.6", "6.6.6.6"),
		"Juniper": recInt(juniperBGPPeerEntry+".2.0.1.10.0.1.1.1.10.0.1.2", 6) + recInt(juniperBGPPeerEntry+".2.0.2"+prefix+".1.2"+prefix+".2", 3) +
			recInt(juniperBGPPeerEntry+".2.1.1.4.0.0.0.0.4.20"+linkLocal+".0.0.0.6", 6) +
			recLine(juniperBGPPeerEntry+".1.1.1.4.0.0.0.0.4.20"+linkLocal+".0.0.0.6", "4x", "06060606"),
	} {
		t.Run(name, func(t *testing.T) {
			r := newTestRouter(t, []Source{bgp}, "2c", recRouter(), addresses, table, recPeer("10.0.1.2", "2.2.2.2", 6, 2))
			r.expect("bgp", "e1 > 10.0.1.2 up", "e5 > 2001:db8::2 down", "e6 > 6.6.6.6 up")
		})
	}
}

func recSession(which, index, state int, peer string) string {
	row := fmt.Sprint(".", index)
	return recInt(bfdMIBs[which].states+row, state) + recLine(bfdLayouts[which].address+row, "4x", fmt.Sprintf("%08x", ipNumber(peer)))
}

func TestBFD(t *testing.T) {
	for which, layout := range bfdLayouts {
		table := recSession(which, 1, bfdUp, "10.0.1.2") + recSession(which, 2, 2, "10.0.2.2") +
			recSession(which, 3, bfdAdminDown, "192.0.2.3") + recSession(which, 4, bfdUp, "192.0.2.4")
		if layout.ifName != "" {
			table += recLine(layout.ifName+".3", "4", "e3")
		} else {
			table += recInt(layout.ifIndex+".3", 3) + recInt(layout.ifIndex+".4", 4) + recInt(layout.sessionType+".4", 2)
		}
		r := newTestRouter(t, []Source{bfd}, "2c", recRouter(), table)
		r.expect("bfd", "e1 > 10.0.1.2 up", "e2 > 10.0.2.2 down", "e3 > 192.0.2.3 shut", " > 192.0.2.4 up")
	}
}
