package ident

import (
	"slices"
	"strings"
)

// A Role is what sort of interface something is.
type Role uint8

// The roles. Virtual is logical in some way that is not known.
const (
	Physical Role = iota
	Virtual
	VLAN
	Bridge
	Aggregate
	Tunnel
	Loopback
)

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

// RoleOf tells what an interface is, as far as its name and its ifType, which may be 0, say so.
func RoleOf(name string, ifType int) Role {
	switch ifType {
	case 24:
		return Loopback
	case 131, 150, 215: // tunnel, mplsTunnel, sixToFour
		return Tunnel
	case 54, 108, 161: // propMultiplexor, pppMultilinkBundle, ieee8023adLag
		return Aggregate
	case 135, 136: // l2vlan, l3ipvlan
		return VLAN
	case 209:
		return Bridge
	}
	return roleByName(name)
}

func roleByName(name string) Role {
	word := firstWord(name)
	switch {
	case slices.Contains(tunnelWords, word) || strings.HasPrefix(name, "l2tp") || strings.HasPrefix(name, "ip6"):
		return Tunnel
	case slices.Contains(bridgeWords, word) && !strings.Contains(name, " "): // "Switch 1 - Port 2" is a port
		return Bridge
	case slices.Contains(aggregateWords, word):
		return Aggregate
	case slices.Contains(vlanWords, word):
		return VLAN
	case slices.Contains(loopbackWords, word):
		return Loopback
	case slices.Contains(virtualWords, word):
		return Virtual
	}
	return Physical
}

// ParentName returns eth0 for eth0.7 and for vlan7@eth0, and ge-0/0/0 for ge-0/0/0.0.
func ParentName(name string) string {
	if _, parent, ok := strings.Cut(name, "@"); ok {
		return parent
	}
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 || !IsNumber(name[dot+1:]) {
		return ""
	}
	return name[:dot]
}

// NamedAsHardware reports whether a name is of the kind that makers give to ports.
func NamedAsHardware(name string) bool {
	word := firstWord(name)
	return word == "" || strings.Contains(name, "/") || slices.Contains(hardwareWords, word)
}

// firstWord returns the letters with which a name begins, in lower case.
func firstWord(name string) string {
	name = strings.ToLower(name)
	rest := strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz")
	return name[:len(name)-len(rest)]
}
