package snmp

import (
	"math/rand/v2"
	"time"

	"github.com/gosnmp/gosnmp"
)

// sendWithCommunity makes a request in version 1 or 2c. gosnmp encodes and decodes it, but
// its client is not used: that holds 64 KiB while it waits, and formats each packet for a
// log that is off.
func (s *Session) sendWithCommunity(conn *witness, r request) (response *gosnmp.SnmpPacket, err error) {
	t := &s.target
	packet := gosnmp.SnmpPacket{
		Version:        t.Version,
		Community:      t.Community,
		PDUType:        r.kind,
		MaxRepetitions: r.repetitions,
		Variables:      make([]gosnmp.SnmpPDU, len(r.oids)),
	}
	for i, oid := range r.oids {
		packet.Variables[i] = gosnmp.SnmpPDU{Name: oid, Type: gosnmp.Null}
	}
	for range t.Retries + 1 {
		// Anyone can send to the socket, so an id must not follow from the last. This source is ChaCha8.
		packet.RequestID = uint32(rand.Int32())
		response, err = try(conn, &packet, t.tryTimeout())
		if err == nil {
			break
		}
	}
	return response, err
}

// try sends a packet once, and waits for the answer to it or to an earlier try.
func try(conn *witness, packet *gosnmp.SnmpPacket, timeout time.Duration) (*gosnmp.SnmpPacket, error) {
	message, err := packet.MarshalMsg()
	if err != nil {
		return nil, err
	}
	if err := conn.SetDeadline(time.Now().Add(timeout)); err != nil {
		return nil, err
	}
	if _, err := conn.Write(message); err != nil {
		return nil, err
	}
	answer, err := conn.receive()
	if err != nil {
		return nil, err
	}
	response, err := decodeAnswer(answer)
	if err != nil {
		return nil, err
	}
	if _, asked := conn.tryWith(response.RequestID); !asked {
		return nil, ErrMalformed
	}
	return response, nil
}

// decodeAnswer survives a packet that makes gosnmp panic, as its own client does.
func decodeAnswer(answer []byte) (response *gosnmp.SnmpPacket, err error) {
	defer func() {
		if recover() != nil {
			err = ErrMalformed
		}
	}()
	var decoder gosnmp.GoSNMP
	return decoder.SnmpDecodePacket(answer)
}
