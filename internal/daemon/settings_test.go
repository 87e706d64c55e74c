package daemon

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/snmp"
)

func TestThePollerIsToldWhichSourcesToUse(t *testing.T) {
	c, err := config.Parse("reliad.yaml", []byte("devices: [a, {address: b, sources: port}]\ndiscovery: {sources: [port, lldp]}"))
	if err != nil {
		t.Fatal(err)
	}
	p := pollerConfig(c, snmp.Engine{})
	if want := []string{"port", "lldp", "config"}; !slices.Equal(p.Sources, want) {
		t.Errorf("the default is %q, want %q", p.Sources, want)
	}
	if p.Devices[0].Sources != nil || !slices.Equal(p.Devices[1].Sources, []string{"port", "config"}) {
		t.Errorf("the devices have %q and %q", p.Devices[0].Sources, p.Devices[1].Sources)
	}
}
