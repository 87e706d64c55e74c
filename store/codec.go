package store

import (
	"encoding/binary"
	"math"
	"time"
)

// An encoder appends fields to a value. JSON would triple what a checkpoint writes.
type encoder []byte

func (e encoder) uint(v uint64) encoder            { return binary.AppendUvarint(e, v) }
func (e encoder) int(v int64) encoder              { return binary.AppendVarint(e, v) }
func (e encoder) duration(d time.Duration) encoder { return e.int(d.Milliseconds()) }
func (e encoder) string(s string) encoder          { return append(e.uint(uint64(len(s))), s...) }

func (e encoder) float(v float64) encoder {
	return binary.BigEndian.AppendUint64(e, math.Float64bits(v))
}

func (e encoder) bool(v bool) encoder {
	if v {
		return e.uint(1)
	}
	return e.uint(0)
}

// A decoder reads what an encoder wrote. Its input has passed a checksum, so it
// has no errors to report: past the end, every field is zero.
type decoder []byte

func (d *decoder) take(n uint64) []byte {
	n = min(n, uint64(len(*d)))
	field := (*d)[:n]
	*d = (*d)[n:]
	return field
}

func (d *decoder) uint() uint64 {
	v, n := binary.Uvarint(*d)
	if n <= 0 {
		*d = nil
		return 0
	}
	*d = (*d)[n:]
	return v
}

// int undoes the zigzag of binary.AppendVarint.
func (d *decoder) int() int64 {
	v := d.uint()
	return int64(v>>1) ^ -int64(v&1)
}

func (d *decoder) duration() time.Duration { return time.Duration(d.int()) * time.Millisecond }
func (d *decoder) string() string          { return string(d.take(d.uint())) }
func (d *decoder) bool() bool              { return d.uint() != 0 }

func (d *decoder) float() float64 {
	var bits [8]byte
	copy(bits[:], d.take(8))
	return math.Float64frombits(binary.BigEndian.Uint64(bits[:]))
}
