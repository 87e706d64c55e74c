package snmp

import "github.com/gosnmp/gosnmp"

// A header is the part of a message that pairs an answer with its request. It is never
// encrypted.
type header struct {
	version   gosnmp.SnmpVersion
	community string
	// kind is 0 in version 3.
	kind gosnmp.PDUType
	// id is the request-id, or version 3's msgID (RFC 3412, section 6.2).
	id uint32
}

// readHeader reports false if a packet does not begin as a message does.
func readHeader(packet []byte) (header, bool) {
	var h header
	r := berReader{rest: packet}
	r.enter()
	h.version = gosnmp.SnmpVersion(r.number())
	if h.version == gosnmp.Version3 {
		r.enter()
	} else {
		h.community = string(r.contents())
		r.enter()
		h.kind = gosnmp.PDUType(r.tag)
	}
	h.id = r.number()
	return h, !r.failed
}

// A berReader reads elements in turn. It does not mind if one that it enters is cut short.
type berReader struct {
	rest []byte
	// tag is that of the last element begun.
	tag    byte
	failed bool
}

func (r *berReader) take(n uint32) []byte {
	if uint64(n) > uint64(len(r.rest)) {
		r.failed = true
		r.rest = nil
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// enter moves past an element's tag and length, and returns the length.
func (r *berReader) enter() uint32 {
	const longForm = 0x80
	r.tag = byte(bigEndian(r.take(1)))
	length := bigEndian(r.take(1))
	if length >= longForm {
		return bigEndian(r.take(length - longForm))
	}
	return length
}

func (r *berReader) contents() []byte { return r.take(r.enter()) }

func (r *berReader) number() uint32 { return bigEndian(r.contents()) }

func bigEndian(octets []byte) uint32 {
	var n uint32
	for _, octet := range octets {
		n = n<<8 | uint32(octet)
	}
	return n
}
