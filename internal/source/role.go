package source

import (
	"slices"
	"strings"

	"github.com/reliad/reliad/collector"
)

// A role is what sort of interface something is.
type role uint8

const (
	physicalRole role = iota
	// virtualRole is logical in some way that is not known.
	virtualRole
	vlanRole
	bridgeRole
	aggregateRole
	tunnelRole
	loopbackRole
)

// Values of ifType.
const (
	typeOther    = 1
	typeEthernet = 6
	typePPP      = 23
	typeVLAN     = 135
)

// physicalTypes are the values of ifType that stand for a socket or a radio: Ethernet,
// serial and SONET lines, DSL, cable, PON, and wireless of all kinds.
var physicalTypes = []int{
	6, 7, 62, 69, 117,
	18, 19, 22, 30, 39, 46, 118, 171, 195, 196,
	94, 97, 169, 230, 238, 251, 279,
	127, 250, 266,
	71, 157, 180, 181, 182, 184, 188, 237, 243, 244,
}

// The first words of names. net-snmp gives Linux's bridges, bonds, VLANs and many
// tunnels the type of Ethernet, so only their names tell.
var (
	bridgeWords    = strings.Fields("br bridge vmbr virbr lxcbr lxdbr ovsbr docker switch bvi bdi irb bat")
	aggregateWords = strings.Fields("bond bonding team lag lagg trk ae po portchannel")
	vlanWords      = strings.Fields("vlan vlanif vl")
	virtualWords   = strings.Fields("ppp pppoe macvlan ipvlan macsec vrrp vrf ifb dialer")
	loopbackWords  = strings.Fields("lo loopback dummy")
	tunnelWords    = strings.Fields("tun tunl tunnel tap wg wireguard gre gretap gr eoip eoipv ipip sit vti xfrm ipsec " +
		"vxlan geneve vpls ovpn vpn vtun sstp pptp zt zerotier tailscale nebula gif st")
	hardwareWords = strings.Fields("eth ether ethernet en eno enp ens enx em igb ix swp lan wan sfp sfpplus qsfp qsfpplus " +
		"combo port wlan wlp wifi ath air se serial")
)

// roleOf tells what an interface is from its type and name, on a device with a
// sysDescr. A port that is wrongly called physical could make a site look redundant,
// so one that is in doubt is virtual.
func roleOf(i *collector.Interface, system string) role {
	switch i.Type {
	case 24:
		return loopbackRole
	case 131, 150, 215: // tunnel, mplsTunnel, sixToFour
		return tunnelRole
	case 54, 108, 161: // propMultiplexor, pppMultilinkBundle, ieee8023adLag
		return aggregateRole
	case typeVLAN, 136:
		return vlanRole
	case 209:
		return bridgeRole
	}
	if named := roleByName(i.Name); named != physicalRole {
		return named
	}
	switch {
	case isRenamedEoIP(i, system):
		return tunnelRole
	case i.Type == 0 || slices.Contains(physicalTypes, i.Type):
		return physicalRole
	case i.Type == typeOther && i.MAC != "": // Ceragon's radios; Linux's tunnels have no MAC
		return physicalRole
	case i.Type == typePPP && namedAsHardware(i.Name): // a serial line
		return physicalRole
	}
	return virtualRole
}

func roleByName(name string) role {
	word := firstWord(name)
	switch {
	case slices.Contains(tunnelWords, word) || strings.HasPrefix(name, "l2tp") || strings.HasPrefix(name, "ip6"):
		return tunnelRole
	case slices.Contains(bridgeWords, word) && !strings.Contains(name, " "): // "Switch 1 - Port 2" is a port
		return bridgeRole
	case slices.Contains(aggregateWords, word):
		return aggregateRole
	case slices.Contains(vlanWords, word):
		return vlanRole
	case slices.Contains(loopbackWords, word):
		return loopbackRole
	case slices.Contains(virtualWords, word):
		return virtualRole
	}
	return physicalRole
}

// isRenamedEoIP reports whether an interface has an address such as RouterOS makes up
// for its Ethernet tunnels.
func isRenamedEoIP(i *collector.Interface, system string) bool {
	madeUp := strings.HasPrefix(i.MAC, "02:") || strings.HasPrefix(i.MAC, "fe:")
	return madeUp && i.Type == typeEthernet && strings.HasPrefix(system, "RouterOS") && !namedAsHardware(i.Name)
}

// namedAsHardware reports whether a name is of the kind that makers give to ports.
func namedAsHardware(name string) bool {
	word := firstWord(name)
	return word == "" || strings.Contains(name, "/") || slices.Contains(hardwareWords, word)
}

// firstWord returns the letters with which a name begins, in lower case.
func firstWord(name string) string {
	name = strings.ToLower(name)
	rest := strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz")
	return name[:len(name)-len(rest)]
}
