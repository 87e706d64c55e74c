package snmp

import (
	"crypto/rand"
	"crypto/subtle"
	"slices"

	"github.com/gosnmp/gosnmp"
)

// ReadTrap checks a packet against t's credentials. It reports whether it is
// news of a link, and returns the answer that its sender awaits, if any.
func (e Engine) ReadTrap(t Target, packet []byte) (news bool, reply []byte) {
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
		news = isLinkNews(trap)
		return news, e.acknowledge(trap)
	case gosnmp.GetRequest:
		return false, e.introduce(trap)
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
