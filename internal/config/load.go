package config

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/reliad/reliad/internal/text"
)

// maxFileSize is enough for a hundred thousand devices.
const maxFileSize = 8 << 20

// An Error is a mistake in a configuration.
type Error struct {
	File string
	// Line counts from 1. It is 0 for a fault of the whole file.
	Line int
	// Setting is a path such as devices[2].snmp.user. It may be empty.
	Setting string
	Cause   string
}

func (e *Error) Error() string {
	s := e.File
	if e.Line > 0 {
		s += ":" + strconv.Itoa(e.Line)
	}
	if e.Setting != "" {
		s += ": " + e.Setting
	}
	return text.Safe(s + ": " + e.Cause)
}

// Load reads the configuration at path, and the files that it names. It writes
// nothing, and does not use the network.
func Load(path string) (*Config, error) {
	source, err := readFile(path)
	if err != nil {
		return nil, &Error{File: path, Cause: err.Error()}
	}
	return parse(path, source)
}

// Parse is Load for a file that would hold data.
func Parse(path string, data []byte) (*Config, error) {
	source, err := text.Decode(bytes.NewReader(data), 0, maxFileSize)
	if err != nil {
		return nil, &Error{File: path, Cause: err.Error()}
	}
	return parse(path, source)
}

func parse(path, source string) (*Config, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, &Error{File: path, Cause: err.Error()}
	}
	root, mistake := parseYAML(source)
	if mistake != nil {
		mistake.File = path
		return nil, mistake
	}
	doc := &document{file: path, dir: dir}
	c := defaults()
	if err := c.read(value{doc: doc, node: root, line: root.Line}); err != nil {
		return nil, err
	}
	c.Warnings = doc.warnings
	return c, nil
}

// readFile's errors leave it to the caller to name the file.
func readFile(path string) (content string, err error) {
	f, err := os.Open(path)
	if err == nil {
		defer f.Close()
		content, err = text.Decode(f, 0, maxFileSize)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return "", failure.Err
	}
	return content, err
}
