package daemon_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
)

// A made-up source, which the core has never heard of: a hub lists its spokes, all on one port.
// RFC 5612 keeps this enterprise number for documentation.
const (
	spokeMIB     = ".1.3.6.1.4.1.32473.1"
	spokeVersion = spokeMIB + ".1.0"
	spokeName    = spokeMIB + ".2"
)

var spokes = source.Source{
	Kind: &observe.Kind{Name: "spoke", Layer: observe.NeighborLayer, AbsentIsDown: true, SharedPorts: true},
	Read: readSpokes,
}

func readSpokes(ctx context.Context, device *source.Device) ([]observe.Observation, error) {
	version, err := device.Get(ctx, spokeVersion)
	if err != nil {
		return nil, err
	}
	if !version[0].Exists() {
		return nil, source.ErrNoTable
	}
	rows, err := device.Walk(ctx, spokeName, 100)
	var seen []observe.Observation
	for _, row := range rows {
		if near, ok := device.Port(snmp.Parts(row.Index)[0]); ok {
			seen = append(seen, observe.Observation{Near: near, Far: observe.Endpoint{Name: row.Value.Octets()}, State: observe.Up})
		}
	}
	return seen, err
}

const hubRecording = `1.3.6.1.2.1.1.3.0|67|100000
1.3.6.1.2.1.1.5.0|4|hub
1.3.6.1.2.1.2.2.1.2.1|4|air0
1.3.6.1.2.1.2.2.1.3.1|2|71
1.3.6.1.2.1.2.2.1.7.1|2|1
1.3.6.1.2.1.2.2.1.8.1|2|1
1.3.6.1.4.1.32473.1.1.0|2|1
1.3.6.1.4.1.32473.1.2.1.1|4|east
1.3.6.1.4.1.32473.1.2.1.2|4|north
1.3.6.1.4.1.32473.1.2.1.3|4|west
`

// firing returns a condition that holds when just these alerts fire, each as "kind subject".
func firing(want ...string) func(*snapshot.Status) bool {
	slices.Sort(want)
	return func(s *snapshot.Status) bool {
		var got []string
		for _, a := range s.Alerts {
			got = append(got, fmt.Sprint(a.Kind, " ", a.Subject))
		}
		slices.Sort(got)
		return slices.Equal(got, want)
	}
}

func TestANewSourceNeedsOneFileAndOneLine(t *testing.T) {
	t.Parallel()
	r, hub := newRecordedRig(t, hubRecording)
	r.sources = append(source.All(), spokes)
	r.start()
	r.awaitWell(3)

	hub.Remove(spokeName + ".1.2")
	s := r.await("the alerts", firing("link_down hub:air0--north", "site_cut_off north"))
	if l := link(s, "east--hub:air0"); l.State != model.LinkUp || l.Failures != 0 {
		t.Errorf("another link on the port is %+v", l)
	}

	r.stop()
	r.start()
	r.await("the link to be remembered", func(s *snapshot.Status) bool { return link(s, "hub:air0--north").State == model.LinkDown })
	if err := hub.Update(spokeName + ".1.9|4|north\n"); err != nil {
		t.Fatal(err)
	}
	s = r.awaitWell(3)
	if l := link(s, "hub:air0--north"); l.Failures != 1 {
		t.Errorf("after one outage: %+v", l)
	}

	// A table that has gone is not a table that is empty.
	hub.Silence(true)
	r.await("silence", fires(alert.DeviceSilent))
	hub.Remove(spokeMIB)
	hub.Silence(false)
	r.awaitWell(3)
	if got := strings.Count(r.log.String(), "alert firing"); got != 3 {
		t.Errorf("%d alerts fired, want 3", got)
	}
}
