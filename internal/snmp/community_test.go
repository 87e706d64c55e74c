package snmp

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"
)

// scriptedAgent answers each request with what reply makes of all the requests so far.
func scriptedAgent(t *testing.T, reply func(requests []*gosnmp.SnmpPacket) []byte) Target {
	conn := listenAt(t, "127.0.0.1:0")
	go func() {
		var requests []*gosnmp.SnmpPacket
		for {
			buf := make([]byte, 1500)
			n, from, err := conn.ReadFromUDPAddrPort(buf)
			if err != nil {
				return
			}
			request, _ := decodeAnswer(buf[:n])
			requests = append(requests, request)
			_, _ = conn.WriteToUDPAddrPort(reply(requests), from)
		}
	}()
	target := targetAt(conn.LocalAddr().String(), 20*time.Second)
	target.Retries = 1
	return target
}

func unspoilt(*gosnmp.SnmpPacket) {}

func TestAnAnswerLargerThanAFrameIsReadWhole(t *testing.T) {
	long := strings.Repeat("x", 8000)
	s := sessionWith(t, scriptedAgent(t, func(requests []*gosnmp.SnmpPacket) []byte {
		return answerTo(requests[0], long, unspoilt)
	}))
	value, err := s.GetLong(t.Context(), testName)
	if err != nil || value.Octets() != long {
		t.Errorf("read %d bytes of %d: %v", len(value.Octets()), len(long), err)
	}
}

func TestTheAnswerToAnEarlierTryCounts(t *testing.T) {
	s := sessionWith(t, scriptedAgent(t, func(requests []*gosnmp.SnmpPacket) []byte {
		if len(requests) == 1 {
			return nil // an empty packet, which uses up the try
		}
		return answerTo(requests[0], "router", unspoilt)
	}))
	if name := nameOf(t, s); name != "router" {
		t.Errorf("read %q", name)
	}
}

func TestAnAnswerThatIsCutShortIsMalformed(t *testing.T) {
	s := sessionWith(t, scriptedAgent(t, func(requests []*gosnmp.SnmpPacket) []byte {
		answer := answerTo(requests[len(requests)-1], "router", unspoilt)
		return answer[:len(answer)-3]
	}))
	if _, err := s.Get(t.Context(), []string{testName}); !errors.Is(err, ErrMalformed) {
		t.Errorf("got %v, want %v", err, ErrMalformed)
	}
}
