package source

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gosnmp/gosnmp"
)

const (
	peerA = "0a:00:00:00:00:01"
	peerB = "0a:00:00:00:00:02"
)

// under puts a prefix before each variable. "@A" and "@B" are the peers' MACs as an index.
func under(prefix, variables string) string {
	variables = strings.NewReplacer("@A", "10.0.0.0.0.1", "@B", "10.0.0.0.0.2").Replace(variables)
	var b strings.Builder
	for variable := range strings.Lines(spellOut(variables)) {
		b.WriteString(prefix + strings.TrimSpace(variable) + "\n")
	}
	return b.String()
}

// Each radio is read while it works, and again when some variables have changed or gone.
var radioCases = []struct {
	name, ports, root, recording string
	working                      []string
	change, gone                 string
	failed                       []string
}{
	{
		name: "airOS station", ports: upPort(1, "eth0", 6) + upPort(2, "ath0", 6), root: "E.41112.1.4",
		recording: `.1.1.2.1|2|1; .5.1.4.1|4x|0a0000000001; .5.1.5.1|2|-61
			.7.1.2.1.@A|4|tower; .7.1.3.1.@A|2|-61; .7.1.10.1.@A|64|192.0.2.1`,
		working: []string{"ath0 up " + peerA + " tower 192.0.2.1 -61"},
		change:  ".5.1.4.1|4x|000000000000; .5.1.5.1|2|-96", gone: ".7",
		failed: []string{"ath0 down"},
	},
	{
		name: "airOS access point", ports: upPort(2, "ath0", 6), root: "E.41112.1.4",
		recording: ".1.1.2.1|2|2; .5.1.4.1|4x|020000000002; .5.1.5.1|2|-61; .7.1.3.1.@A|2|-70; .7.1.10.1.@A|64|0.0.0.0",
		working:   []string{"ath0 up " + peerA + " -70 optional"},
		gone:      ".7",
	},
	{
		name: "airFiber", ports: upPort(4, "air0", 6) + upPort(6, "air0.101", 6), root: "E.41112.1.3",
		recording: ".2.1.11.1|2|-44; .2.1.14.1|2|-42; .2.1.26.1|2|1; .2.1.45.1|4|0A:00:00:00:00:01; .2.1.46.1|4|192.0.2.1",
		working:   []string{"air0 up " + peerA + " 192.0.2.1 -42"},
		change:    ".2.1.26.1|2|0",
		failed:    []string{"air0 down " + peerA + " 192.0.2.1 optional"},
	},
	{
		name: "LTU point to point", ports: upPort(2, "eth0", 6) + upPort(4, "ath0", 6), root: "E.41112.1.10.1",
		recording: ".2.1.0|2|0; .4.1.5.@A|2|-57; .4.1.6.@A|2|-99; .4.1.13.@A|4|hill",
		working:   []string{"ath0 up " + peerA + " hill -57"},
		gone:      ".4",
	},
	{
		name: "LTU sector with one subscriber", ports: upPort(4, "ath0", 6), root: "E.41112.1.10.1",
		recording: ".2.1.0|2|0; .3.2.0|4|LTU-Rocket; .4.1.5.@A|2|-57",
		working:   []string{"ath0 up " + peerA + " -57 optional"},
		gone:      ".4",
	},
	{
		name: "Wave with a fallback radio", ports: upPort(1, "wlan0", 6) + upPort(4, "ath0", 6), root: "E.41112.1.11.1",
		recording: ".1.1.1|2|0; .3.1.3.@A.1|2|-55; .3.1.3.@B.1|2|0",
		working:   []string{"up " + peerA + " -55 optional", "up " + peerB + " optional"},
		gone:      ".3",
	},
	{
		name: "MikroTik station", ports: upPort(1, "wlan1", 71) + upPort(2, "wlan2", 71), root: "E.14988.1.1.1",
		recording: ".1.1.4.2|2|-47; .1.1.6.2|4x|0a0000000001; .2.1.3.@A.2|2|-47; .2.1.20.@A.2|4|tower",
		working:   []string{"wlan2 up " + peerA + " tower -47"},
		change:    ".1.1.4.2|2|0; .1.1.6.2|4|", gone: ".2",
		failed: []string{"wlan2 down"},
	},
	{
		name: "MikroTik access point", ports: upPort(1, "wlan1", 71) + upPort(2, "wlan2", 71) + upPort(3, "ether1", 6), root: "E.14988.1.1.1",
		recording: ".3.1.6.1|65|1; .2.1.3.@A.1|2|-63; .2.1.3.@B.3|2|-70",
		working:   []string{"wlan1 up " + peerA + " -63 optional", "up " + peerB + " -70 optional"},
		gone:      ".2",
	},
	{
		name: "MikroTik wifi", ports: upPort(5, "wifi1", 71), root: "E.14988.1.1",
		recording: ".4.4.0|4|7.15; .21.4.1.6.@A.5|2|-50",
		working:   []string{"wifi1 up " + peerA + " -50 optional"},
		gone:      ".21",
	},
	{
		name: "MikroTik 60 GHz bridge", ports: upPort(1, "wlan60-1", 71) + upPort(4, "wlan60-station-1", 71), root: "E.14988.1.1.1",
		recording: `.8.1.2.1|2|3; .8.1.4.1|2|1; .8.1.5.1|4x|0a0000000001; .8.1.12.1|2|-55
			.9.1.2.4|2|1; .9.1.3.4|4x|0a0000000001; .9.1.9.4|2|-54`,
		working: []string{"wlan60-station-1 up " + peerA + " -54"},
		change:  ".8.1.4.1|2|0; .8.1.5.1|4x|000000000000; .9.1.2.4|2|0",
		failed:  []string{"wlan60-station-1 down " + peerA + " optional"},
	},
	{
		name: "MikroTik 60 GHz station", ports: upPort(1, "wlan60-1", 71), root: "E.14988.1.1.1",
		recording: ".8.1.2.1|2|1; .8.1.4.1|2|1; .8.1.5.1|4x|0a0000000001; .8.1.12.1|2|-55",
		working:   []string{"wlan60-1 up " + peerA + " -55"},
		change:    ".8.1.4.1|2|0; .8.1.5.1|4x|000000000000",
		failed:    []string{"wlan60-1 down"},
	},
	{
		name: "ePMP access point, whose rows move up", ports: upPort(2, "wlan", 71), root: "E.17713.21",
		recording: `.3.8.2.1.0|2|1; .1.2.8.0|4|Scanning
			.1.2.30.1.1.1|4|0a:00:00:00:00:01; .1.2.30.1.4.1|2|-54; .1.2.30.1.18.1|4|farm
			.1.2.30.1.1.2|4|0a:00:00:00:00:02; .1.2.30.1.4.2|2|-60; .1.2.30.1.18.2|4|mill`,
		working: []string{"wlan up " + peerA + " farm -54 optional", "wlan up " + peerB + " mill -60 optional"},
		change:  ".1.2.30.1.1.1|4|0a:00:00:00:00:02; .1.2.30.1.4.1|2|-60; .1.2.30.1.18.1|4|mill",
		gone:    ".1.2.30.1.1.2; .1.2.30.1.4.2; .1.2.30.1.18.2",
		failed:  []string{"wlan up " + peerB + " mill -60 optional"},
	},
	{
		name: "ePMP subscriber", ports: upPort(2, "wlan", 71), root: "E.17713.21",
		recording: ".3.8.2.1.0|2|2; .1.2.3.0|2|-58; .1.2.8.0|4|sector-1; .1.2.19.0|4|0a:00:00:00:00:01",
		working:   []string{"wlan up " + peerA + " -58"},
		change:    ".1.2.8.0|4|Scanning; .1.2.19.0|4|",
		failed:    []string{"wlan down"},
	},
	{
		name: "PMP access point", ports: upPort(1, "et1", 6) + upPort(2, "rf1", 6), root: "E.161.19.3.1",
		recording: ".7.1.0|66|1; .4.1.3.2|4x|0a0000000001; .4.1.19.2|2|1; .4.1.33.2|4|farm; .4.1.35.2|4|-62.8",
		working:   []string{"rf1 up " + peerA + " farm -62.8 optional"},
		change:    ".4.1.19.2|2|0",
		failed:    []string{"rf1 down " + peerA + " farm optional"},
	},
	{
		name: "PMP subscriber", ports: upPort(2, "rf1", 6), root: "E.161.19.3.2.2",
		recording: ".1.0|4|REGISTERED; .9.0|4|0a-00-00-00-00-01; .21.0|2|-66",
		working:   []string{"rf1 up " + peerA + " -66"},
		change:    ".1.0|4|REGISTERING; .9.0|4|None",
		failed:    []string{"rf1 down"},
	},
	{
		name: "PTP 670", ports: upPort(1, "wireless", 157), root: "E.17713.11",
		recording: ".5.25.0|4x|c0000201; .12.12.0|2|-528; .12.17.0|4x|0a0000000001; .20.5.0|2|0",
		working:   []string{"wireless up " + peerA + " 192.0.2.1 -52.8"},
		change:    ".5.25.0|4x|00000000; .12.17.0|4x|000000000000; .20.5.0|2|2",
		failed:    []string{"wireless down"},
	},
	{
		name: "cnWave", ports: upPort(11, "terra0", 6) + upPort(12, "terra1", 6), root: "E.17713.60.1.1.1",
		recording: ".2.1|4|terra1; .4.1|4|0a:00:00:00:00:01; .7.1|2|-64",
		working:   []string{"terra1 up " + peerA + " -64"},
		gone:      ".2; .4; .7",
	},
	{
		name: "Tachyon point to point", ports: upPort(50, "wlan0", 71), root: "E.57344.1.2",
		recording: ".2.1.2.1|4|wlan0; .4.1.5.1|4|master; .4.1.9.1|2|1; .6.1.1.1|4|0A:00:00:00:00:01; .6.1.3.1|2|50; .6.1.6.1|2|-61",
		working:   []string{"wlan0 up " + peerA + " -61"},
		change:    ".4.1.9.1|2|0; .6.1.1.1|4|0A:00:00:00:00:02",
		failed:    []string{"wlan0 up " + peerB + " -61 optional"},
	},
	{
		name: "Mimosa point to point", ports: upPort(9, "wifi0", 6), root: "E.43356.2.1.2",
		recording: ".3.3.0|2|1; .6.1.1.3.1|2|-589; .6.1.1.3.2|2|-571; .6.1.1.3.3|2|-1000",
		working:   []string{"wifi0 up -57.1"},
		change:    ".3.3.0|2|2",
		failed:    []string{"wifi0 down"},
	},
	{
		name: "Mimosa access point", ports: upPort(9, "wifi0", 6), root: "E.43356.2.1.2",
		recording: ".3.3.0|2|2; .9.5.1.1.2.1|4x|0a0000000001; .9.6.1.1.11.1|2|-600",
		working:   []string{"wifi0 up " + peerA + " -60 optional"},
		gone:      ".9",
		failed:    []string{"wifi0 down"},
	},
	{
		name: "Siklu EtherHaul", ports: upPort(2, "Eth0", 188) + upPort(3, "Eth1", 6), root: "E.31926.2.1.1",
		recording: ".17.1|2|1; .19.1|2|-38",
		working:   []string{"Eth0 up -38"},
		change:    ".17.1|2|2",
		failed:    []string{"Eth0 down"},
	},
	{
		name: "Siklu MultiHaul", ports: upPort(105, "rf-a", 188) + upPort(106, "rf-b", 188), root: "E.31926.35.1",
		recording: ".1.3.1.1.7.105|2|-67; .2.3.1.1.8.105|2|1; .2.3.1.1.8.106|2|2",
		working:   []string{"rf-a up -67", "rf-b shut"},
		change:    ".2.3.1.1.8.105|2|5", gone: ".1",
		failed: []string{"rf-a down", "rf-b shut"},
	},
	{
		name: "Ceragon", ports: upPort(7, "slot2", 1), root: "E.2281.10",
		recording: ".5.1.1.2.7|2|-34; .5.1.1.2.8|2|-60; .7.2.1.9.7|2|1; .7.3.1.1.2.7|2|1",
		working:   []string{"slot2 up -34"},
		change:    ".7.3.1.1.2.7|2|0",
		failed:    []string{"slot2 down"},
	},
	{
		name: "SAF Integra", ports: upPort(1, "LAN1", 6) + upPort(4, "WAN", 6), root: "E.7571.100.1.1.7.9",
		recording: ".2.3.0|2|-31; .3.1.0|2|2",
		working:   []string{"WAN up -31"},
		change:    ".3.1.0|2|1",
		failed:    []string{"WAN down"},
	},
	{
		name: "Radwin", ports: upPort(101, "Radio Interface", 39), root: "E.4458.1000.1.5",
		recording: ".5.0|2|3; .9.1.0|2|-49",
		working:   []string{"Radio Interface up -49"},
		change:    ".5.0|2|5",
		failed:    []string{"Radio Interface down"},
	},
}

func TestRadioFamilies(t *testing.T) {
	// Something follows the radio's tables, as on any real agent.
	const last = "1.3.6.1.6.3.1.1.6.1.0|2|1\n"
	for _, test := range radioCases {
		for _, version := range []string{"1", "2c"} {
			t.Run(test.name+" v"+version, func(t *testing.T) {
				b := newBench(t, radio, version, test.ports+under(test.root, test.recording)+last)
				b.expect(test.working...)
				b.expectCost(1)

				b.update(under(test.root, test.change))
				b.remove(under(test.root, test.gone))
				b.expect(test.failed...)
				b.discover()
				b.expect(test.failed...)
				b.expectCost(1)

				b.update(under(test.root, test.recording))
				b.expect(test.working...)
			})
		}
	}
}

func TestAnAccessPointThatStartsWithNoStation(t *testing.T) {
	for name, test := range map[string]struct{ idle, station string }{
		"by its own variables": {"E.41112.1.10.1.2.1.0|2|0", "E.41112.1.10.1.4.1.5.10.0.0.0.0.1|2|-50"},
		"by its radio port":    {"E.14988.1.1.4.4.0|4|7.15", "E.14988.1.1.21.4.1.6.10.0.0.0.0.1.1|2|-50"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, radio, "2c", upPort(1, "ath0", 71)+test.idle)
			b.expect()
			b.update(test.station)
			if got := b.read(); len(got) != 1 || !strings.HasPrefix(got[0], "ath0 up "+peerA) {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestStationsThatGoWithTheirAgentHaveNotFailed(t *testing.T) {
	b := newBench(t, radio, "2c", upPort(1, "ath0", 6)+under("E.41112.1.10.1", ".2.1.0|2|0; .4.1.5.@A|2|-50"))
	b.expect("ath0 up " + peerA + " -50")
	b.remove("E.41112")
	b.expect("incomplete")
}

func TestAWiredMikroTikIsNotAsked(t *testing.T) {
	b := newBench(t, radio, "2c", upPort(1, "ether1", 6)+"E.14988.1.1.1.4.0|66|0; E.14988.1.1.4.4.0|4|7.15")
	b.expect("no table")
	b.expectCost(0)
}

func numberedStations(first, last int) string {
	var b strings.Builder
	for station := first; station <= last; station++ {
		fmt.Fprintf(&b, "E.17713.21.1.2.30.1.1.%d|4x|0a000000%04x\n", station-first+1, station)
	}
	return b.String()
}

func TestAStationIsNotLostWhenRowsShiftDuringAWalk(t *testing.T) {
	b := newBench(t, radio, "2c", upPort(1, "wlan", 71)+"E.17713.21.3.8.2.1.0|2|1\n"+numberedStations(1, 40))
	shifted := false
	b.agent.Misbehave(func(_, response *gosnmp.SnmpPacket) bool {
		// The first answer is from before station 0 left, so it ends one station early.
		if !shifted && strings.HasSuffix(response.Variables[0].Name, ".30.1.1.1") {
			shifted = true
			for i := range response.Variables {
				response.Variables[i].Value = []byte{0x0a, 0, 0, 0, 0, byte(i)}
			}
		}
		return true
	})
	b.expect("incomplete")
	if got := b.read(); len(got) != 40 {
		t.Errorf("got %q", got)
	}
}

func TestTooManyStationsMakeNoCompleteBatch(t *testing.T) {
	b := newBench(t, radio, "2c", upPort(1, "wlan", 71)+"E.17713.21.3.8.2.1.0|2|1\n"+numberedStations(1, 1))
	b.read()
	b.update(numberedStations(1, maxPeers+1))
	b.expect("incomplete")
}
