package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/reliad/reliad/internal/text"
)

var errTooLarge = fmt.Errorf("it is larger than the limit of %s", text.Bytes(MaxBytes))

func readFile(path string) ([]byte, version, error) {
	before, err := os.Stat(path)
	if err != nil {
		return nil, version{}, err
	}
	if !before.Mode().IsRegular() { // a pipe could keep the reading waiting for ever
		return nil, version{}, fmt.Errorf("%s is not a plain file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, version{}, err
	}
	defer f.Close()
	before, err = f.Stat()
	if err != nil {
		return nil, version{}, err
	}
	content, err := readAll(f, before.Size())
	if err != nil {
		return nil, version{}, err
	}
	after, err := f.Stat()
	if err == nil && (after.Size() != int64(len(content)) || !after.ModTime().Equal(before.ModTime())) {
		err = errors.New("it changed while it was read; have it written under another name, and then renamed")
	}
	return content, version{modified: before.ModTime()}, err
}

// readAll reads a document whose size is stated, or else is negative.
func readAll(r io.Reader, size int64) ([]byte, error) {
	if size > MaxBytes {
		return nil, errTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, max(size, 0)+bytes.MinRead))
	if _, err := content.ReadFrom(io.LimitReader(r, MaxBytes+1)); err != nil {
		return nil, fmt.Errorf("it was cut short after %s bytes: %w", text.Thousands(content.Len()), err)
	}
	if content.Len() > MaxBytes {
		return nil, errTooLarge
	}
	return content.Bytes(), nil
}
