package sheet

import (
	"compress/flate"
	"errors"
	"hash/crc32"
	"io"
	"strings"

	"github.com/reliad/reliad/internal/text"
)

// An archive is a whole ZIP file. This reads as much of PKWARE's APPNOTE as workbooks
// need, since archive/zip would add 35 kB to a binary that must fit a router.
type archive string

var errDamaged = errors.New("a workbook or ZIP archive that is damaged or cut short")

// maxExpansion is how many times a part may be larger than the archive. Sheets reach a tenth of it.
const maxExpansion = 300

// number returns the little-endian number of so many bytes at an offset, or 0 outside the archive.
func (z archive) number(at, size int64) (n int64) {
	for i, field := 0, z.slice(at, size); i < len(field); i++ {
		n |= int64(field[i]) << (8 * i)
	}
	return n
}

// slice returns so many bytes at an offset, or none outside the archive.
func (z archive) slice(at, size int64) string {
	if at < 0 || size < 0 || size > int64(len(z))-at {
		return ""
	}
	return string(z[at : at+size])
}

// inZIP64 stands in a field whose value is in a wider one.
const inZIP64 = 1<<32 - 1

// find returns the offset of a part's entry in the central directory, or -1.
func (z archive) find(name string) int64 {
	at := z.number(int64(strings.LastIndex(string(z), "PK\x05\x06"))+16, 4)
	if at == inZIP64 {
		at = z.number(int64(strings.LastIndex(string(z), "PK\x06\x06"))+48, 8)
	}
	for z.slice(at, 4) == "PK\x01\x02" {
		nameSize := z.number(at+28, 2)
		if strings.EqualFold(strings.ReplaceAll(z.slice(at+46, nameSize), `\`, "/"), name) {
			return at
		}
		at += 46 + nameSize + z.number(at+30, 2) + z.number(at+32, 2)
	}
	return -1
}

// unpack returns a part, which is empty if there is none of the name.
func (z archive) unpack(name string, limit int64) ([]byte, error) {
	entry := z.find(name)
	if entry < 0 {
		return nil, nil
	}
	wide := entry + 46 + z.number(entry+28, 2)
	for end := wide + z.number(entry+30, 2); wide < end && z.number(wide, 2) != 1; {
		wide += 4 + z.number(wide+2, 2)
	}
	var values [3]int64
	for i, offset := range [...]int64{24, 20, 42} {
		values[i] = z.number(entry+offset, 4)
		if values[i] == inZIP64 {
			values[i] = z.number(wide+4, 8)
			wide += 8
		}
	}
	size, packedSize, header := values[0], values[1], values[2]
	if size > limit || size < 0 {
		return nil, errUnpacked(limit)
	}
	var part io.Reader = strings.NewReader(z.slice(header+30+z.number(header+26, 2)+z.number(header+28, 2), packedSize))
	if z.number(entry+10, 2) != 0 {
		part = flate.NewReader(part)
	}
	content := make([]byte, size)
	if _, err := io.ReadFull(part, content); err != nil || int64(crc32.ChecksumIEEE(content)) != z.number(entry+16, 4) {
		return nil, errDamaged
	}
	return content, nil
}

func errUnpacked(limit int64) error {
	return errors.New("a workbook that unpacks to more than its limit of " + text.Bytes(limit) + "; save the sheet as CSV")
}
