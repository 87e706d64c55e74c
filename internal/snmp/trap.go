package snmp

import (
	"crypto/rand"
	"crypto/subtle"
	"slices"
	"sync"

	"github.com/gosnmp/gosnmp"
)

// engineID is ours, as the receiver of version 3 informs: RFC 3411's format 5.
var engineID = sync.OnceValue(func() string { return "\x80\x00\x00\x00\x05" + rand.Text()[:12] })

// ReadTrap checks a packet against t's credentials. It reports whether it is
// news of a link, and returns the answer that its sender awaits, if any.
func ReadTrap(t Target, packet []byte) (news bool, reply []byte) {
	// gosnmp guards its parser against panics only when it sends a request.
	defer func() {
		if recover() != nil {
			news, reply = false, nil
		}
	}()
	trap := authentic(t, packet)
	if trap == nil {
		return false, nil
	}
	switch trap.PDUType {
	case gosnmp.Trap, gosnmp.SNMPv2Trap:
		return isLinkNews(trap), nil
	case gosnmp.InformRequest:
		return isLinkNews(trap), answer(trap, gosnmp.GetResponse)
	case gosnmp.GetRequest:
		return false, introduce(trap)
	default:
		return false, nil
	}
}

func authentic(t Target, packet []byte) *gosnmp.SnmpPacket {
	decoder := &gosnmp.GoSNMP{Version: gosnmp.Version2c}
	if t.User != nil {
		decoder = &gosnmp.GoSNMP{
			Version: gosnmp.Version3, SecurityModel: gosnmp.UserSecurityModel,
			MsgFlags: t.flags(), SecurityParameters: t.User.Copy(),
		}
	}
	// Decoding blanks the digest and decrypts in place.
	trap, err := decoder.UnmarshalTrap(slices.Clone(packet), true)
	switch {
	case err != nil:
		return nil
	case trap.Version == gosnmp.Version3:
		if t.User == nil || trap.SecurityModel != gosnmp.UserSecurityModel {
			return nil
		}
	case t.Community == "" || subtle.ConstantTimeCompare([]byte(trap.Community), []byte(t.Community)) == 0:
		return nil
	}
	return trap
}

// introduce tells the sender of a version 3 inform our engine ID (RFC 3414, section 4).
func introduce(probe *gosnmp.SnmpPacket) []byte {
	user, ok := probe.SecurityParameters.(*gosnmp.UsmSecurityParameters)
	if !ok || probe.Version != gosnmp.Version3 || user.AuthoritativeEngineID != "" {
		return nil
	}
	probe.SecurityParameters = &gosnmp.UsmSecurityParameters{AuthoritativeEngineID: engineID(), AuthoritativeEngineBoots: 1}
	probe.ContextEngineID = engineID()
	probe.Variables = []gosnmp.SnmpPDU{{Name: ".1.3.6.1.6.3.15.1.1.4.0", Type: gosnmp.Counter32, Value: uint32(1)}}
	return answer(probe, gosnmp.Report)
}

func answer(p *gosnmp.SnmpPacket, kind gosnmp.PDUType) []byte {
	p.PDUType, p.Error, p.ErrorIndex = kind, gosnmp.NoError, 0
	p.MsgFlags &^= gosnmp.Reportable
	if user, ok := p.SecurityParameters.(*gosnmp.UsmSecurityParameters); ok {
		// Using the sender's salt again would use its key stream again.
		user.PrivacyParameters = make([]byte, 8)
		_, _ = rand.Read(user.PrivacyParameters)
	}
	reply, err := p.MarshalMsg()
	if err != nil {
		return nil
	}
	return reply
}
