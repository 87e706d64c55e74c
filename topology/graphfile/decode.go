package graphfile

import (
	"errors"
	"io"

	"github.com/reliad/reliad/internal/sheet"
	"github.com/reliad/reliad/internal/text"
)

// readText returns all of r as UTF-8 with LF line ends. The size may be 0 if unknown.
func readText(r io.Reader, size, limit int64, warnings *warnings) (string, error) {
	content, line, err := sheet.Read(r, size, limit)
	_, foreign := errors.AsType[sheet.FormatError](err)
	switch {
	case foreign:
		return "", errForeign(err)
	case errors.Is(err, text.ErrBinary):
		return "", at(line, errForeign(text.ErrBinary))
	case line > 0 && err != nil:
		return "", at(line, err)
	case line > 0:
		warnings.add(line, "not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
	}
	return content, err
}
