package mqtt

import (
	"bytes"
	"net"
	"testing"
	"testing/iotest"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func TestAnOversizedPayloadIsSkippedAndTheStreamGoesOn(t *testing.T) {
	const limit = 200
	sizes := []int{0, limit, limit + 1, 5, 100_000, limit - 1, limit + 1}
	near, far := net.Pipe()
	defer near.Close()
	go func() {
		for i, size := range sizes {
			p := packets.PublishPacket{TopicName: "t", MessageID: 7, Payload: bytes.Repeat([]byte("x"), size)}
			p.MessageType, p.Qos = packets.Publish, byte(i%2)
			_ = p.Write(far) // the reader tells
		}
	}()
	in := iotest.OneByteReader(limitPayloads(near, limit))
	for _, size := range sizes {
		packet, err := packets.ReadPacket(in)
		check(t, err)
		p, _ := packet.(*packets.PublishPacket)
		got, skipped := oversize(p.Payload)
		if !skipped {
			got = len(p.Payload)
		}
		if got != size || skipped != (size > limit) || p.TopicName != "t" {
			t.Errorf("%d bytes arrive as %v", size, p)
		}
	}
}
