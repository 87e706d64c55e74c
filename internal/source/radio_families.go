package source

// The vendors' subtrees.
const (
	cambiumRoot  = ".1.3.6.1.4.1.17713"
	canopyRoot   = ".1.3.6.1.4.1.161.19"
	ceragonRoot  = ".1.3.6.1.4.1.2281"
	mikrotikRoot = ".1.3.6.1.4.1.14988"
	mimosaRoot   = ".1.3.6.1.4.1.43356"
	radwinRoot   = ".1.3.6.1.4.1.4458"
	safRoot      = ".1.3.6.1.4.1.7571"
	sikluRoot    = ".1.3.6.1.4.1.31926"
	tachyonRoot  = ".1.3.6.1.4.1.57344"
	ubiquitiRoot = ".1.3.6.1.4.1.41112"
)

// radioFamilies describes the radios that are understood. Where two tables list one
// peer, the earlier gives its port and its state.
var radioFamilies = []radioFamily{
	// Ubiquiti AF60 and Wave: UI-AF60-MIB. A unit with a fallback radio has both ports,
	// and its link outlives either, so it is put on neither.
	{root: ubiquitiRoot + ".1.11.1", own: ".1", ports: list{"wlan0", "ath0"}, tables: []radioTable{
		{
			lists: eitherPeers, multipoint: []radioMode{{".2.2", list{"wave*ap*"}}},
			macAt: 1, name: ".3.1.14", address: ".3.1.20", signals: list{".3.1.3"},
		},
	}},
	// Ubiquiti LTU and AF-5XHD: UBNT-AFLTU-MIB.
	{root: ubiquitiRoot + ".1.10.1", own: ".2", ports: list{"ath0"}, tables: []radioTable{
		{
			lists: eitherPeers, multipoint: []radioMode{{".3.2", list{"*rocket*"}}},
			macAt: 1, name: ".4.1.13", address: ".4.1.25", signals: list{".4.1.5", ".4.1.6"},
		},
	}},
	// Ubiquiti airFiber: UBNT-AirFIBER-MIB.
	{root: ubiquitiRoot + ".1.3", ports: list{"air0"}, tables: []radioTable{
		{mac: ".2.1.45", address: ".2.1.46", states: upWhen(".2.1.26", "1"), signals: list{".2.1.11", ".2.1.14"}},
	}},
	// Ubiquiti airOS: UBNT-AirMAX-MIB.
	{root: ubiquitiRoot + ".1.4", own: ".5", ports: list{"ath0"}, tables: []radioTable{
		{only: radioMode{".1.1.2", list{"1"}}, mac: ".5.1.4", signals: list{".5.1.5"}},
		{lists: stations, macAt: 2, name: ".7.1.2", address: ".7.1.10", signals: list{".7.1.3"}},
	}},

	// MikroTik's wireless package: MIKROTIK-MIB.
	{root: mikrotikRoot + ".1.1.1", own: ".3", marks: list{".1", ".2"}, vendor: mikrotikRoot, tables: []radioTable{
		{mac: ".1.1.6", indexIsPort: true, signals: list{".1.1.4"}},
		{lists: stations, macAt: 1, name: ".2.1.20", indexIsPort: true, signals: list{".2.1.3"}},
	}},
	// MikroTik's wifi package.
	{root: mikrotikRoot + ".1.1.21", own: ".5", marks: list{".4"}, vendor: mikrotikRoot, tables: []radioTable{
		{lists: stations, macAt: 1, indexIsPort: true, signals: list{".4.1.6"}},
	}},
	// MikroTik's 60 GHz. The end that is no station gives each peer a port of its own,
	// and the parent port then reads down.
	{root: mikrotikRoot + ".1.1.1", own: ".8", marks: list{".9"}, tables: []radioTable{
		{
			lists: eitherPeers, multipoint: []radioMode{{".8.1.2", list{"0"}}},
			mac: ".9.1.3", indexIsPort: true, states: upWhen(".9.1.2", "1"), signals: list{".9.1.9"},
		},
		{
			only: radioMode{".8.1.2", list{"1"}},
			mac:  ".8.1.5", indexIsPort: true, states: upWhen(".8.1.4", "1"), signals: list{".8.1.12"},
		},
		{
			lists: eitherPeers, only: radioMode{".8.1.2", list{"3"}},
			mac: ".8.1.5", falsePort: true, states: upWhen(".8.1.4", "1"), signals: list{".8.1.12"},
		},
	}},

	// Cambium ePMP: CAMBIUM-PMP80211-MIB.
	{root: cambiumRoot + ".21", own: ".3.8.2.1", tables: []radioTable{
		{
			only: radioMode{".3.8.2.1", list{"2"}},
			mac:  ".1.2.19", states: []radioState{{column: ".1.2.8", down: list{"scanning"}}}, signals: list{".1.2.3"},
		},
		{
			lists: stations, only: radioMode{".3.8.2.1", list{"1"}},
			mac: ".1.2.30.1.1", name: ".1.2.30.1.18", address: ".1.2.30.1.10", signals: list{".1.2.30.1.4"},
		},
	}},
	// Cambium PMP subscriber: WHISP-SM-MIB.
	{root: canopyRoot + ".3.2.2", ports: list{"rf1"}, tables: []radioTable{
		{mac: ".9", states: upWhen(".1", "registered*"), signals: list{".21"}},
	}},
	// Cambium PMP access point: WHISP-APS-MIB.
	{root: canopyRoot + ".3.1", own: ".7.1", ports: list{"rf1"}, tables: []radioTable{
		{lists: stations, mac: ".4.1.3", name: ".4.1.33", address: ".4.1.69", states: upWhen(".4.1.19", "1"), signals: list{".4.1.35"}},
	}},
	// Cambium PTP 670, 650, 600, 500 and 300, 800, and 250: a MIB each.
	{root: cambiumRoot + ".11", tables: []radioTable{
		{mac: ".12.17", address: ".5.25", states: upWhen(".20.5", "0"), signals: list{".12.12"}, tenths: true},
	}},
	{root: cambiumRoot + ".7", tables: []radioTable{
		{address: ".5.25", states: upWhen(".20.5", "0"), signals: list{".12.12"}, tenths: true},
	}},
	{root: cambiumRoot + ".6", tables: []radioTable{
		{address: ".5.12", states: upWhen(".20.5", "0"), signals: list{".12.1"}, tenths: true},
	}},
	{root: cambiumRoot + ".5", tables: []radioTable{
		{address: ".5.12", states: upWhen(".20.5", "0"), signals: list{".12.1"}, tenths: true},
	}},
	{root: cambiumRoot + ".8", tables: []radioTable{
		{mac: ".5.13", address: ".5.12", states: upWhen(".20.5", "0"), signals: list{".12.1"}, tenths: true},
	}},
	{root: cambiumRoot + ".250", tables: []radioTable{
		{mac: ".1.4", address: ".1.10", states: upWhen(".11.4", "1"), signals: list{".5.1"}, tenths: true},
	}},
	// Cambium cnWave: TERRAGRAPH-RADIO-MIB.
	{root: cambiumRoot + ".60.1.1.1", bare: true, ports: list{"terra*"}, tables: []radioTable{
		{lists: eitherPeers, mac: ".4", portName: ".2", signals: list{".7"}},
	}},

	// Tachyon: TACHYON-MIB.
	{root: tachyonRoot + ".1.2", own: ".2", tables: []radioTable{
		{
			lists: eitherPeers, multipoint: []radioMode{{".4.1.5", list{"master"}}, {".4.1.9", list{"0"}}},
			mac: ".6.1.1", name: ".6.1.20", ifIndex: ".6.1.3", signals: list{".6.1.6"},
		},
	}},

	// Mimosa: MIMOSA-NETWORKS-BFIVE-MIB and MIMOSA-NETWORKS-PTMP-MIB.
	{root: mimosaRoot + ".2.1.2", ports: list{"wifi0"}, tables: []radioTable{
		{states: upWhen(".3.3", "1"), chains: ".6.1.1.3", tenths: true},
		{lists: stations, mac: ".9.5.1.1.2", name: ".9.5.1.1.3", address: ".9.5.1.1.5", signals: list{".9.6.1.1.11"}, tenths: true},
	}},
	// Siklu EtherHaul: RADIO-BRIDGE-MIB.
	{root: sikluRoot + ".2.1.1", tables: []radioTable{
		{states: upWhen(".17", "1"), signals: list{".19"}},
	}},
	// Siklu MultiHaul TG: RADIO-BRIDGE-MH-TG-MIB. Only a distribution node has the second
	// table, which keeps the links that have failed.
	{root: sikluRoot + ".35.1", bare: true, tables: []radioTable{
		{indexIsPort: true, signals: list{".1.3.1.1.7"}},
		{indexIsPort: true, states: []radioState{{column: ".2.3.1.1.8", up: list{"1"}, shut: list{"2", "3"}}}},
	}},
	// Ceragon: MWRM-RADIO-MIB.
	{root: ceragonRoot + ".10", tables: []radioTable{
		{
			indexIsPort: true, signals: list{".5.1.1.2"},
			states: []radioState{{column: ".7.2.1.9", up: list{"1"}}, {column: ".7.3.1.1.2", up: list{"1"}}},
		},
	}},
	// SAF Integra B, W and E: a MIB each.
	{root: safRoot + ".100.1.1.7.1", ports: list{"WAN"}, tables: safIntegra},
	{root: safRoot + ".100.1.1.7.2", ports: list{"WAN"}, tables: safIntegra},
	{root: safRoot + ".100.1.1.7.9", ports: list{"WAN"}, tables: safIntegra},
	// Radwin: RADWIN-MIB-WINLINK1000. The states of installation say nothing of traffic.
	{root: radwinRoot + ".1000", ports: list{"Radio Interface"}, tables: []radioTable{
		{
			states:  []radioState{{column: ".1.5.5", up: list{"3", "8", "11"}, down: list{"1", "5", "6", "7", "10", "13", "14", "15"}}},
			signals: list{".1.5.9.1"},
		},
		{lists: stations, mac: ".3.1.7.2.1.19", states: upWhen(".3.1.7.2.1.3", "4", "7", "8"), signals: list{".3.1.7.2.1.9"}},
	}},
}

var safIntegra = []radioTable{{states: upWhen(".3.1", "2"), signals: list{".2.3"}}}
