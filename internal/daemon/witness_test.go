package daemon_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func newRoutedRig(t *testing.T, pairs ...string) *rig {
	return rigOn(t, sim.Cables(pairs...), sim.Options{OSPF: true, NoLLDP: true})
}

// hasLinks returns a condition that holds when the status has just these links, all up.
func hasLinks(want ...string) func(*snapshot.Status) bool {
	return func(s *snapshot.Status) bool {
		return slices.EqualFunc(s.Links, want, func(l snapshot.Link, id string) bool { return l.ID == id && l.State == model.LinkUp })
	}
}

func TestARouterKeepsItsHistoryWhenItComesToBePolled(t *testing.T) {
	t.Parallel()
	r := newRoutedRig(t, "a-b")
	r.configure("", "b")
	r.start()
	before := r.await("the link and its port", func(s *snapshot.Status) bool {
		return len(s.Links) == 1 && slices.Equal(s.Links[0].Sources, []string{"port", "ospf"})
	})
	router := before.Links[0].A
	if !strings.HasPrefix(router, "198.18.") {
		t.Fatalf("the link is %+v", before.Links[0])
	}
	r.Fade("a", "b")
	r.await("the alerts", firing("link_down "+before.Links[0].ID, "site_cut_off "+router))
	r.Clear("a", "b")
	r.awaitWell(1)

	r.configure("")
	r.hangUp()
	if s := r.await("the router's name", hasLinks(id("a", "b"))); len(s.Sites) != 2 || s.Links[0].Failures != 1 {
		t.Errorf("the sites are %+v, and the link %+v", s.Sites, s.Links[0])
	}

	// A router that does not answer after a restart is still the neighbour that has its id.
	r.stop()
	r.Device("b").Silence(true)
	r.start()
	s := r.await("silence", firing("device_silent b"))
	if !hasLinks(id("a", "b"))(s) || len(s.Sites) != 2 {
		t.Errorf("the sites are %+v, and the links %+v", s.Sites, s.Links)
	}
}

func TestSourcesAndNeighboursCanBeRuledOut(t *testing.T) {
	t.Parallel()
	r := newRoutedRig(t, "a-b", "b-c", "c-a")
	r.configure("")
	r.start()
	r.awaitWell(3)

	r.configure(`discovery: {ignore: ["a:to-c"]}`)
	r.hangUp()
	r.await("one link less", hasLinks(id("a", "b"), id("b", "c")))

	r.configure("discovery: {sources: [port, lldp]}")
	r.hangUp()
	r.await("no links", hasLinks())
	if strings.Contains(r.log.String(), "kind=link_down") {
		t.Error("a source that was turned off called a link down")
	}
}

// ospfRecording is a router whose one neighbour has some router id and address.
func ospfRecording(name, id, neighborID, neighborAddress string) string {
	ports, _, _ := strings.Cut(hubRecording, "1.3.6.1.4.1")
	return strings.Replace(ports, "hub", name, 1) + fmt.Sprintf(`1.3.6.1.2.1.14.1.1.0|64|%[3]s
1.3.6.1.2.1.14.10.1.3.%[2]s.1|64|%[1]s
1.3.6.1.2.1.14.10.1.6.%[2]s.1|2|8
`, neighborID, neighborAddress, id)
}

func TestTheCrawlFollowsRoutingNeighboursInsideItsNetworksOnly(t *testing.T) {
	t.Parallel()
	r, first := newRecordedRig(t, ospfRecording("a", "192.0.2.1", "127.0.0.77", "127.0.1.2"))
	at := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.77"), netip.MustParseAddrPort(first.Addr()).Port())
	far, err := sim.ServeRecordingAt(at, strings.NewReader(ospfRecording("b", "127.0.0.77", "192.0.2.1", "127.0.1.1")))
	if err != nil {
		t.Skip("this system has only one loopback address: ", err)
	}
	defer far.Close()
	devices := "  - address: " + first.Addr()
	r.configure(devices + "\ndiscovery: {networks: [127.0.9.0/24]}")
	r.start()
	r.await("an unpolled neighbour", hasLinks("127.0.0.77--a:air0"))
	if far.Requests() > 0 {
		t.Error("an address outside discovery.networks was polled")
	}
	r.configure(devices + "\ndiscovery: {networks: [127.0.0.0/24]}")
	r.hangUp()
	r.await("the neighbour to be polled", hasLinks("a:air0--b:air0"))
}
