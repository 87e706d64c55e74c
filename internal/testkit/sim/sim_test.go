package sim_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

func start(t *testing.T, options sim.Options, cables ...string) *sim.Network {
	t.Helper()
	network, err := sim.Start(sim.Cables(cables...), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(network.Close)
	return network
}

func TestNetSNMPCanWalkIt(t *testing.T) {
	network := start(t, sim.Options{}, "a-b", "a-b", "a-c")
	network.Cut("a", "to-b-2")
	for _, command := range []string{"snmpwalk -v1", "snmpbulkwalk -v2c"} {
		program, version, _ := strings.Cut(command, " ")
		cmd := lab.Command(lab.Need(t, program), version, "-c", "public", "-t", "20", "-Oqv", network.Device("a").Addr(), ".1.3.6.1.2.1.2.2.1.8")
		cmd.Env = lab.NetSNMPEnv(t)
		if output, err := cmd.Output(); err != nil || string(output) != "1\n2\n1\n" {
			t.Errorf("%s gave %q, %v", command, output, err)
		}
	}
}

func TestFaultsShowAtTheFarDevice(t *testing.T) {
	network := start(t, sim.Options{Monitor: "a"}, "a-b", "b-c")
	b, c := network.Device("b"), network.Device("c")
	client, err := collector.NewClient(b.Addr(), collector.Settings{Community: "public", Timeout: time.Second, Retries: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	if _, err := client.Discover(t.Context()); err != nil {
		t.Fatal(err)
	}
	for i, step := range []struct {
		do   func()
		want string
	}{
		{func() {}, "up"},
		{func() { network.Cut("c", "b"); network.Mend("b", "c") }, "up flapped"},
		{c.PowerOff, "down"},
		{c.PowerOn, "up"},
		{func() { network.Shut("b", "c") }, "shut"},
		{func() { network.Unshut("b", "c"); network.Shut("c", "b") }, "down"},
		{b.Reboot, "down restarted"},
		{func() { network.Cut("a", "b") }, "silent"},
	} {
		step.do()
		got := "silent"
		if s, err := client.Poll(t.Context(), []string{"to-c"}); err == nil {
			got = fmt.Sprint(s.Ports[0].State, map[bool]string{true: " flapped"}[s.Ports[0].Flapped], map[bool]string{true: " restarted"}[s.Restarted])
		}
		if got != step.want {
			t.Errorf("step %d: got %s, want %s", i, got, step.want)
		}
	}
}

func TestBadRecordingNamesItsLine(t *testing.T) {
	if _, err := sim.ServeRecording(strings.NewReader("1.3|2|1\n1.4|2|one\n")); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("got %v", err)
	}
}

func TestFadeLeavesThePortsUp(t *testing.T) {
	network := start(t, sim.Options{OSPF: true}, "a~b", "a-c")
	read := func() string {
		var values []string
		for _, column := range []string{
			".1.3.6.1.2.1.2.2.1.8",           // ifOperStatus
			".1.3.6.1.2.1.14.10.1.3",         // ospfNbrRtrId
			".1.3.6.1.4.1.14988.1.1.1.2.1.3", // mtxrWlRtabStrength
		} {
			cmd := lab.Command(lab.Need(t, "snmpwalk"), "-v2c", "-c", "public", "-t", "20", "-CI", "-Oqv", network.Device("a").Addr(), column)
			cmd.Env = lab.NetSNMPEnv(t)
			output, err := cmd.Output()
			if err != nil {
				t.Fatal(err)
			}
			values = append(values, strings.Fields(string(output))...)
		}
		return strings.Join(values, " ")
	}
	for i, step := range []struct {
		do   func()
		want string
	}{
		{func() { network.SetSignal("a", "b", -71) }, "1 1 198.18.0.2 198.18.0.3 -71"},
		{func() { network.Fade("b", "a") }, "1 1 198.18.0.3"},
		{func() { network.Clear("a", "b"); network.Fade("a", "c") }, "1 1 198.18.0.2 -71"},
		{func() { network.Device("b").PowerOff(); network.Device("c").PowerOff() }, "1 2"},
	} {
		step.do()
		if got := read(); got != step.want {
			t.Errorf("step %d: got %s, want %s", i, got, step.want)
		}
	}
}

func TestRecordedAddressesInEachSpelling(t *testing.T) {
	agent, err := sim.ServeRecording(strings.NewReader("1.3.9.1|64|192.0.2.1\n1.3.9.2|64x|c0000202\n1.3.9.3|64x|3139322e302e322e33\n"))
	if err != nil {
		t.Fatal(err)
	}
	defer agent.Close()
	cmd := lab.Command(lab.Need(t, "snmpget"), "-v2c", "-c", "public", "-t", "20", "-Oqv", agent.Addr(), ".1.3.9.1", ".1.3.9.2", ".1.3.9.3")
	cmd.Env = lab.NetSNMPEnv(t)
	if output, err := cmd.Output(); err != nil || string(output) != "192.0.2.1\n192.0.2.2\n192.0.2.3\n" {
		t.Errorf("got %q, %v", output, err)
	}
}
