package source

import "encoding/binary"

// The types of advertisement that describe links, and the kinds of link in a router's
// (RFC 2328, appendix A.4).
const (
	routerAdvertisement  = 1
	networkAdvertisement = 2

	pointToPointLink = 1
	transitLink      = 2
	stubLink         = 3
)

const (
	advertisementHeader = 20
	// maxAge is the age in seconds at which an advertisement is withdrawn. The age's top
	// bit only says that it does not grow (RFC 1793).
	maxAge   = 3600
	doNotAge = 0x8000
)

// An advertisement is a router's account of its links, or of a shared network.
type advertisement struct {
	kind byte
	// id is the router's id, or for a network the address of its designated router.
	id, router uint32
	// withdrawn says that it is as good as gone. It then has no links or members.
	withdrawn bool
	links     []routerLink
	// mask is a network's, and members holds the ids of the routers on it.
	mask    uint32
	members []uint32
}

// A routerLink is one link as a router advertises it.
type routerLink struct {
	kind byte
	// id is what it leads to: a router's id, a network advertisement's, or a subnet.
	// data is the router's own address or ifIndex, or a subnet's mask.
	id, data uint32
}

// unnumbered reports whether data is an ifIndex. No address lies in 0.0.0.0/8.
func (l routerLink) unnumbered() bool { return l.data < 1<<24 }

// parseAdvertisement reads an advertisement of either type. It reports false for one
// that is cut short or of another type, since its missing links would seem to have failed.
func parseAdvertisement(raw string) (advertisement, bool) {
	b := []byte(raw)
	if len(b) < advertisementHeader {
		return advertisement{}, false
	}
	a := advertisement{kind: b[3], id: binary.BigEndian.Uint32(b[4:]), router: binary.BigEndian.Uint32(b[8:])}
	if a.kind != routerAdvertisement && a.kind != networkAdvertisement {
		return advertisement{}, false
	}
	if binary.BigEndian.Uint16(b)&^doNotAge >= maxAge {
		a.withdrawn = true
		return a, true
	}
	length := int(binary.BigEndian.Uint16(b[18:]))
	if length < advertisementHeader+4 || length > len(b) {
		return advertisement{}, false
	}
	body := b[advertisementHeader:length]
	if a.kind == networkAdvertisement {
		a.mask = binary.BigEndian.Uint32(body)
		for rest := body[4:]; len(rest) >= 4; rest = rest[4:] {
			a.members = append(a.members, binary.BigEndian.Uint32(rest))
		}
		return a, true
	}

	rest := body[4:]
	for range binary.BigEndian.Uint16(body[2:]) {
		// A link has 12 bytes, and 4 more for each of its extra metrics.
		if len(rest) < 12 || len(rest) < 12+4*int(rest[9]) {
			return advertisement{}, false
		}
		a.links = append(a.links, routerLink{kind: rest[8], id: binary.BigEndian.Uint32(rest), data: binary.BigEndian.Uint32(rest[4:])})
		rest = rest[12+4*int(rest[9]):]
	}
	return a, true
}
