package snmp

import (
	"crypto/rand"
	"time"

	"github.com/gosnmp/gosnmp"
)

// timeWindow is how many seconds a sender's idea of our clock may be off (RFC 3414, section 2.2.3).
const timeWindow = 150

// An Engine is the receiver of version 3 informs, which is the authoritative side
// (RFC 3414, section 1.5.1).
type Engine struct {
	// ID holds the octets, not their hexadecimal.
	ID string
	// Boots counts the engine's starts, and Started is the latest.
	Boots   uint32
	Started time.Time
}

// NewEngine returns an engine at its first start, with a random ID in RFC 3411's format 5.
func NewEngine() Engine {
	return Engine{ID: "\x80\x00\x00\x00\x05" + rand.Text()[:12], Boots: 1, Started: time.Now()}
}

func (e Engine) seconds() uint32 { return uint32(time.Since(e.Started) / time.Second) }

// stamp puts the engine's ID and clock in a message.
func (e Engine) stamp(user *gosnmp.UsmSecurityParameters) {
	user.AuthoritativeEngineID = e.ID
	user.AuthoritativeEngineBoots = e.Boots
	user.AuthoritativeEngineTime = e.seconds()
}

// introduce tells the sender of an inform the engine's ID and clock (RFC 3414, section 4).
func (e Engine) introduce(probe *gosnmp.SnmpPacket) []byte {
	user, ok := probe.SecurityParameters.(*gosnmp.UsmSecurityParameters)
	if !ok || probe.Version != gosnmp.Version3 || user.AuthoritativeEngineID != "" {
		return nil
	}
	nobody := &gosnmp.UsmSecurityParameters{}
	e.stamp(nobody)
	probe.SecurityParameters = nobody
	return e.report(probe, ".1.3.6.1.6.3.15.1.1.4.0") // usmStatsUnknownEngineIDs
}

// acknowledge answers an authentic inform. A sender whose idea of the engine's clock is
// out of date is told the time instead, and sends again (RFC 3414, section 3.2, step 7).
func (e Engine) acknowledge(inform *gosnmp.SnmpPacket) []byte {
	user, ok := inform.SecurityParameters.(*gosnmp.UsmSecurityParameters)
	if !ok || inform.Version != gosnmp.Version3 || e.cannotCorrect(user) {
		return answer(inform, gosnmp.GetResponse)
	}
	drift := int64(user.AuthoritativeEngineTime) - int64(e.seconds())
	timely := user.AuthoritativeEngineBoots == e.Boots && max(drift, -drift) <= timeWindow
	e.stamp(user)
	if timely || inform.MsgFlags&gosnmp.AuthNoPriv == 0 {
		return answer(inform, gosnmp.GetResponse)
	}
	inform.MsgFlags = gosnmp.AuthNoPriv
	return e.report(inform, ".1.3.6.1.6.3.15.1.1.2.0") // usmStatsNotInTimeWindows
}

// cannotCorrect reports whether a sender knows the engine by another ID, or by a later clock
// than its own, as after the stored state is lost. A sender never sets that clock back, so it
// is answered in its own terms. It has the password, and an inform brings only a poll.
func (e Engine) cannotCorrect(user *gosnmp.UsmSecurityParameters) bool {
	ahead := user.AuthoritativeEngineBoots == e.Boots && user.AuthoritativeEngineTime > e.seconds()+timeWindow
	return user.AuthoritativeEngineID != e.ID || user.AuthoritativeEngineBoots > e.Boots || ahead
}

func (e Engine) report(request *gosnmp.SnmpPacket, counter string) []byte {
	request.ContextEngineID = e.ID
	request.Variables = []gosnmp.SnmpPDU{{Name: counter, Type: gosnmp.Counter32, Value: uint32(1)}}
	return answer(request, gosnmp.Report)
}
