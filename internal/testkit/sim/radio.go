package sim

import (
	"fmt"
	"strings"
)

// MIKROTIK-MIB's wireless tables.
const (
	mikrotikProduct = ".1.3.6.1.4.1.14988.1"
	stationEntry    = mikrotikProduct + ".1.1.1.1." // mtxrWlStatEntry
	registeredEntry = mikrotikProduct + ".1.1.2.1." // mtxrWlRtabEntry
	accessEntry     = mikrotikProduct + ".1.1.3.1." // mtxrWlApEntry
)

const (
	// usualSignal is a healthy link's, in dBm.
	usualSignal = -58
	ssid        = "backhaul"
	noMAC       = "\x00\x00\x00\x00\x00\x00"
)

// A radioRole says which end of a radio hop a port is.
type radioRole uint8

const (
	noRadio radioRole = iota
	accessPoint
	station
)

func (p *port) describeRadio(m *mib) {
	if p.radio == noRadio {
		return
	}
	m.add(objectID(".1.3.6.1.2.1.1.2.0", mikrotikProduct))
	if p.radio == accessPoint {
		p.describeAccessPoint(m)
	} else {
		p.describeStation(m)
	}
}

// describeAccessPoint lists the station only while it is heard.
func (p *port) describeAccessPoint(m *mib) {
	m.add(octets(fmt.Sprint(accessEntry, "4.", p.index()), ssid))
	if !p.carrying {
		return
	}
	var row strings.Builder
	for _, b := range []byte(p.peer.device.mac(p.peer.number)) {
		fmt.Fprint(&row, ".", b)
	}
	fmt.Fprint(&row, ".", p.index())
	m.add(integer(registeredEntry+"3"+row.String(), p.signal))
	m.add(octets(registeredEntry+"20"+row.String(), p.peer.device.name))
}

// describeStation keeps the radio's row, with zeros while it hears no access point.
func (p *port) describeStation(m *mib) {
	signal, heard := 0, noMAC
	if p.carrying {
		signal, heard = p.signal, p.peer.device.mac(p.peer.number)
	}
	row := fmt.Sprint(".", p.index())
	m.add(integer(stationEntry+"4"+row, signal))
	m.add(octets(stationEntry+"5"+row, ssid))
	m.add(octets(stationEntry+"6"+row, heard))
}
