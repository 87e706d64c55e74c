package poller

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
)

// A made-up table of a radio's stations, under the enterprise number that RFC 5612
// keeps for documentation. Its rows are indexed by ifIndex and a serial number.
const (
	stationMIB      = ".1.3.6.1.4.1.32473.1"
	stationVersion  = stationMIB + ".1.0"
	stationHardware = stationMIB + ".2"
	maxStations     = 3
)

var stationKind = &observe.Kind{Name: "station", Layer: observe.NeighborLayer, AbsentIsDown: true, SharedPorts: true}

func readStations(ctx context.Context, device *source.Device) ([]observe.Observation, error) {
	version, err := device.Get(ctx, stationVersion)
	if err != nil {
		return nil, err
	}
	if !version[0].Exists() {
		return nil, source.ErrNoTable
	}
	rows, err := device.Walk(ctx, stationHardware, maxStations)
	var seen []observe.Observation
	for _, row := range rows {
		if near, ok := device.Port(snmp.Parts(row.Index)[0]); ok {
			far := observe.Endpoint{Hardware: row.Value.Octets()}
			seen = append(seen, observe.Observation{Near: near, Far: far, State: observe.Up})
		}
	}
	return seen, err
}

func startWithStations(t *testing.T, config Config) *run {
	return startWith(t, config, append(source.All(), source.Source{Kind: stationKind, Read: readStations}), nil)
}

// stationTable records a station on the first port for each hardware id.
func stationTable(hardware ...string) string {
	var lines strings.Builder
	fmt.Fprintf(&lines, "%s|2|1\n", stationVersion)
	for i, id := range hardware {
		fmt.Fprintf(&lines, "%s.1.%d|4|%s\n", stationHardware, i, id)
	}
	return lines.String()
}

// awaitStations waits for a new reading of ap whose rows are these, each as
// NEAR:PORT=FAR. They end in "..." if the batch is not complete.
func (r *run) awaitStations(want string) {
	r.t.Helper()
	r.awaitReadings("ap", r.now(), 1, func(reading *observe.Reading) bool {
		batch := batchOf(reading, stationKind)
		var rows []string
		for _, row := range batch.Seen {
			rows = append(rows, row.Near.Device+":"+row.Near.Port+"="+row.Far.Device)
		}
		if !batch.Complete {
			rows = append(rows, "...")
		}
		return batch.Kind != nil && strings.Join(rows, " ") == want
	})
}

func (r *run) awaitRemembered(want string) {
	r.t.Helper()
	r.await("identities "+want, func() bool {
		var ids []string
		for _, identity := range r.survey().Identities {
			ids = append(ids, identity.ID)
		}
		return strings.Join(ids, " ") == want && len(r.stored) == len(ids)
	})
}

func TestTableNamesDevicesByTheirClues(t *testing.T) {
	t.Parallel()
	ap := serve(t, recording("ap", "c1")+stationTable("c1", "c2", "c3"))
	r := startWithStations(t, configOf(ap, serve(t, recording("hill", "c2"))))
	r.awaitStations("ap:e1=hill ap:e1=c3")
	r.awaitNodes("ap c3? hill")
	r.awaitRemembered("ap c3 hill")
	if len(r.renames()) > 0 {
		t.Errorf("renamed %v", r.renames())
	}
}

func TestStationIsRememberedWhileItHasALink(t *testing.T) {
	t.Parallel()
	ap := serve(t, recording("ap", "c1")+stationTable("c2", "c3"))
	config := configOf(ap)
	r := startWithStations(t, config)
	r.awaitStations("ap:e1=c2 ap:e1=c3")

	ap.Remove(stationHardware)
	r = r.again(config)
	r.Watch(map[string][]string{"ap": {"e1"}, "c2": nil})
	r.awaitStations("")
	become(t, ap, stationTable("c4"))
	r.awaitStations("ap:e1=c4")
	r.awaitRemembered("ap c2 c4")

	become(t, ap, stationTable("c2"))
	r.awaitStations("ap:e1=c2")
}

func TestStationThatTurnsOutToBePolledIsMerged(t *testing.T) {
	t.Parallel()
	ap := serve(t, recording("ap", "c1")+stationTable("c2"))
	r := startWithStations(t, configOf(ap))
	r.awaitStations("ap:e1=c2")
	if err := r.Reconfigure(configOf(ap, serve(t, recording("hill", "c2")))); err != nil {
		t.Fatal(err)
	}
	r.awaitStations("ap:e1=hill")
	r.awaitNodes("ap hill")
	if !slices.Equal(r.renames(), []string{"c2>hill"}) {
		t.Errorf("renamed %v", r.renames())
	}
}

func asksForStations(request *gosnmp.SnmpPacket) bool {
	return strings.HasPrefix(request.Variables[0].Name, stationMIB)
}

func TestDamagedTableDoesNotFailThePoll(t *testing.T) {
	t.Parallel()
	ap := serve(t, recording("ap", "c1")+stationTable("c2", "c3", "c4", "too-many"))
	r := startWithStations(t, configOf(ap))
	r.awaitStations("ap:e1=c2 ap:e1=c3 ap:e1=c4 ...")

	ap.Misbehave(func(request, response *gosnmp.SnmpPacket) bool {
		if asksForStations(request) {
			response.Error = gosnmp.GenErr
		}
		return true
	})
	r.awaitStations("...")
	r.stop()
	failed := r.count("ap", 0, unanswered)
	if failed > 0 {
		t.Errorf("%d polls failed", failed)
	}
}

func TestMissingTableIsAskedForOnceADiscovery(t *testing.T) {
	t.Parallel()
	ap := serve(t, recording("ap", "c1"))
	var asked atomic.Int64
	ap.Misbehave(func(request, _ *gosnmp.SnmpPacket) bool {
		if asksForStations(request) {
			asked.Add(1)
		}
		return true
	})
	config := configOf(ap)
	config.DiscoveryInterval = time.Hour
	config.Devices[0].SNMP.Timeout = time.Minute
	r := startWithStations(t, config)
	r.awaitReadings("ap", 0, 10, answered)
	if asked.Load() != 1 {
		t.Errorf("the table was asked for %d times", asked.Load())
	}

	// A new name brings a discovery.
	become(t, ap, stationTable("c2")+recording("ap.example.net", "c1"))
	r.awaitNodes("ap.example.net c2?")
}
