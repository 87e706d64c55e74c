package mqtt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"strconv"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// oversized begins the payload that stands in for one that was too large, and its size follows.
const oversized = "\x00oversized "

// oversize returns the size of the payload that this one stands in for, if it does.
func oversize(payload []byte) (size int, is bool) {
	digits, is := bytes.CutPrefix(payload, []byte(oversized))
	if !is {
		return 0, false
	}
	size, err := strconv.Atoi(string(digits))
	return size, err == nil
}

// A limited connection skips each payload beyond a size without holding it in
// memory. Hanging up, as paho would, is no use: a retained message comes again.
type limited struct {
	net.Conn
	in    *bufio.Reader
	limit int64
	// packet is what is left of the packet being read.
	packet io.Reader
}

func limitPayloads(conn net.Conn, limit int64) net.Conn {
	return &limited{Conn: conn, in: bufio.NewReader(conn), limit: limit, packet: bytes.NewReader(nil)}
}

func (l *limited) Read(p []byte) (n int, err error) {
	for len(p) > 0 {
		if n, err = l.packet.Read(p); !errors.Is(err, io.EOF) {
			break
		} else if n > 0 {
			return n, nil
		}
		if l.packet, err = l.next(); err != nil {
			l.packet = bytes.NewReader(nil)
			break
		}
	}
	return n, err
}

// next reads the start of a packet: a byte of type and flags, and the length as a varint.
func (l *limited) next() (io.Reader, error) {
	first, err := l.in.ReadByte()
	if err != nil {
		return nil, err
	}
	length, err := binary.ReadUvarint(l.in)
	if err != nil {
		return nil, err
	}
	if length <= uint64(l.limit) {
		return packet(first, io.LimitReader(l.in, int64(length)), int64(length)), nil
	}
	const longestPacket, qosBits = 1 << 28, 0b110
	peeked, err := l.in.Peek(2)
	if err != nil {
		return nil, err
	}
	headerSize := 2 + int64(binary.BigEndian.Uint16(peeked))
	if first&qosBits != 0 {
		headerSize += 2 // the packet's id
	}
	size := int64(length) - headerSize
	if first>>4 != packets.Publish || length >= longestPacket || size < 0 {
		return nil, errors.New("the broker sent something that is not MQTT")
	}
	if size <= l.limit {
		return packet(first, io.LimitReader(l.in, int64(length)), int64(length)), nil
	}
	header := make([]byte, headerSize)
	if _, err := io.ReadFull(l.in, header); err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, l.in, size); err != nil {
		return nil, err
	}
	body := strconv.AppendInt(slices.Concat(header, []byte(oversized)), size, 10)
	return packet(first, bytes.NewReader(body), int64(len(body))), nil
}

func packet(first byte, body io.Reader, length int64) io.Reader {
	return io.MultiReader(bytes.NewReader(binary.AppendUvarint([]byte{first}, uint64(length))), body)
}
