package poller

import (
	"context"
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func TestANamedDeviceIsPolledAfterARestartWithNoNameServer(t *testing.T) {
	t.Parallel()
	config := configFor(simulate(t, sim.Options{}, "a-b"), "a")
	config.Devices[0].Address = strings.Replace(config.Devices[0].Address, "127.0.0.1", "a.test", 1)
	options := Options{Sources: source.All()}
	options.Lookup = func(context.Context, string) ([]netip.Addr, error) {
		return []netip.Addr{netip.MustParseAddr("127.0.0.2"), netip.MustParseAddr("127.0.0.1")}, nil
	}
	first := startWithOptions(t, config, options)
	first.awaitReadings("a", 0, 5, answered)
	first.stop()
	if len(first.addresses) != 1 || string(first.addresses[0].Value) != "127.0.0.1" {
		t.Fatalf("stored %q", first.addresses)
	}

	options.Addresses = first.addresses
	options.Lookup = func(context.Context, string) ([]netip.Addr, error) { return nil, errors.New("down") }
	r := startWithOptions(t, config, options)
	r.awaitReadings("a", 0, 5, answered)
	r.await("the warning", func() bool { return strings.Count(r.log.String(), "polling its last known address") == 1 })

	config.Devices = configFor(simulate(t, sim.Options{}, "c-d"), "c").Devices
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	r.await("the address to be dropped, and nothing else written", func() bool {
		return len(r.addresses) == 1 && r.addresses[0].Value == nil
	})
}
