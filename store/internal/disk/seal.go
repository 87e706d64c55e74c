package disk

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

var errChecksum = errors.New("a value fails its checksum")

// Every value ends in the number of the write that made it, by which the newest
// of several copies is known, and in a checksum of that, the value and its key.
// No format version may change this, or an older one could not tell that it is older.
const (
	generationSize = 4
	sealSize       = generationSize + crc32.Size
)

func checksum(key, body []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, body)
}

func seal(key, value []byte, generation uint32) []byte {
	sealed := append(make([]byte, 0, len(value)+sealSize), value...)
	sealed = binary.BigEndian.AppendUint32(sealed, generation)
	return binary.BigEndian.AppendUint32(sealed, checksum(key, sealed))
}

func unseal(key, sealed []byte) (value []byte, generation uint32, err error) {
	if len(sealed) < sealSize {
		return nil, 0, errChecksum
	}
	body, sum := sealed[:len(sealed)-crc32.Size], sealed[len(sealed)-crc32.Size:]
	if binary.BigEndian.Uint32(sum) != checksum(key, body) {
		return nil, 0, errChecksum
	}
	end := len(body) - generationSize
	return body[:end], binary.BigEndian.Uint32(body[end:]), nil
}
