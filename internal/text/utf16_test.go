package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func TestUTF16IsReadAsTheStandardLibraryDecodesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	samples := []uint16{'a', 'é', '中', 0xd83d, 0xde00, 0xfffd}
	for range 500 {
		var order interface {
			binary.ByteOrder
			binary.AppendByteOrder
		} = binary.LittleEndian
		if random.IntN(2) == 0 {
			order = binary.BigEndian
		}
		units := make([]uint16, random.IntN(12))
		var file []byte
		for i := range units {
			units[i] = samples[random.IntN(len(samples))]
			file = order.AppendUint16(file, units[i])
		}
		want := string(utf16.Decode(units))
		if random.IntN(4) == 0 {
			file = append(file, 'x')
			want += "\ufffd"
		}
		reader := &utf16Reader{source: bufio.NewReader(bytes.NewReader(file)), order: order}
		if err := iotest.TestReader(reader, []byte(want)); err != nil {
			t.Fatalf("%x in %v: %v", file, order, err)
		}
	}
}
