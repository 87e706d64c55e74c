// Package graphfile reads networks from CSV, xlsx, GraphML, GML, Graphviz DOT, NetJSON,
// meshviewer.json and olsrd's jsoninfo, and writes them as CSV, GraphML and NetJSON.
//
// A CSV row is a link, with columns such as a, b, name, unavailability, mtbf and
// mttr. The other formats carry the same names as attributes. Files are taken as
// spreadsheets and graph editors save them; what could mean two things is an
// error or a Warning, with its line.
//
// A file may have 512 MB, 2,000,000 links, 4,000,000 nodes, names of 4,096 bytes
// and 100 levels of nesting.
package graphfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/reliad/reliad/topology"
)

const (
	maxBytes   = 512 << 20
	maxLinks   = 2_000_000
	maxNodes   = 2 * maxLinks
	maxName    = 4096
	maxNesting = 100
)

var errNesting = fmt.Errorf("nested deeper than the limit of %d levels", maxNesting)

// A Format is a way to write a network down.
type Format string

// The formats. GML and DOT can only be read.
const (
	CSV     Format = "csv"
	GraphML Format = "graphml"
	GML     Format = "gml"
	DOT     Format = "dot"
	NetJSON Format = "netjson"
)

// A File is a network, with what a file can say besides.
type File struct {
	// Network leaves a Reliability unstated where the file does.
	Network *topology.Network
	// Name is the network's title, if it has one. CSV has no place for it.
	Name string
	// Gateways index the nodes that are marked as gateways.
	Gateways []int
	// States is nil, or has for each link "up", "down", "maintenance", "unknown" or "".
	States []string

	// The fields below are filled in by reading, and not written.

	// Planned is nil, or has the links whose status says that they are yet to be built. Its nodes
	// are all those of the file. Network has neither these links nor the nodes that only they mention.
	Planned *topology.Network
	// Time is when the document says that it was made, and zero if it does not say.
	Time time.Time
	// Offline index the nodes that are marked as offline.
	Offline []int
	// DownByMetric says that some link is down because it has no quality or an infinite cost, whatever its status.
	DownByMetric bool
	// Addresses is nil, or has for each node the IP and MAC addresses that it is given, as written.
	Addresses [][]string
	// Media is nil, or has for each link "radio", "tunnel", "fibre", "copper", "cellular" or "".
	Media []string
	// Warnings are in the order of their lines.
	Warnings []Warning
}

// A Warning says how something that could mean two things was taken.
type Warning struct {
	Line    int
	Message string
}

// A lineError is an error at a line of the file.
type lineError struct {
	line  int
	cause error
}

func (e lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.cause) }
func (e lineError) Unwrap() error { return e.cause }

// at gives an error a line, unless it has one. It passes nil on.
func at(line int, err error) error {
	if _, placed := errors.AsType[lineError](err); placed || err == nil {
		return err
	}
	return lineError{line, err}
}

// ReadFile reads the network at path. Its errors start with the path and the line.
func ReadFile(path string) (*File, error) { return Options{}.ReadFile(path) }

// Read reads a network, telling the format and the encoding from the content.
func Read(r io.Reader) (*File, error) { return Options{}.Read(r) }

// Options change how a file is read. The zero value reads as Read does.
type Options struct {
	// Live reads any JSON document as a routing daemon's, even if it names no
	// protocol: a link listed from both ends is one link, and untidiness is no error.
	Live bool
	// MaxBytes replaces the limit on the size of the file, and of a workbook's parts once unpacked.
	MaxBytes int64
	// Columns gives the heading or attribute that holds a field, such as "a" or "availability".
	// A table that lacks such a heading is an error, unless ColumnsAreOptional is set.
	Columns            map[string]string
	ColumnsAreOptional bool
}

// ReadFile is the package's ReadFile, with the options.
func (o Options) ReadFile(path string) (*File, error) {
	file, err := o.readPath(path)
	if placed, ok := errors.AsType[lineError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", path, placed.line, placed.cause)
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func (o Options) readPath(path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return o.read(f, info.Size())
}

// Read is the package's Read, with the options.
func (o Options) Read(r io.Reader) (*File, error) {
	if buffer, inMemory := r.(interface{ Len() int }); inMemory {
		return o.read(r, int64(buffer.Len()))
	}
	return o.read(r, 0)
}

func (o Options) read(r io.Reader, size int64) (*File, error) {
	b := newBuilder(o)
	if err := b.nameColumns(); err != nil {
		return nil, err
	}
	content, err := readText(r, size, cmp.Or(o.MaxBytes, maxBytes), &b.warnings)
	if err != nil {
		return nil, err
	}
	switch formatOf(content) {
	case GraphML:
		err = readGraphML(content, b)
	case GML:
		err = readGML(content, b)
	case DOT:
		err = readDOT(content, b)
	case NetJSON:
		err = readJSON(content, b)
	case CSV:
		err = readCSV(content, b)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

func formatOf(content string) Format {
	const gmlOpening = `(?i)^(\s*(#.*\n|\w+\s+("[^"]*"|[\d.]+)))*\s*graph\s*\[`
	const jsonOpening = `^((//|#).*\n\s*)*\{` // a comment is refused later, as JSON
	start := strings.TrimSpace(content)
	start = start[:min(len(start), 8<<10)]
	switch {
	case strings.HasPrefix(start, "<"):
		return GraphML
	case isDOT(content):
		return DOT
	case regexp.MustCompile(jsonOpening).MatchString(start):
		return NetJSON
	case strings.Contains(start, "[") && regexp.MustCompile(gmlOpening).MatchString(start):
		return GML
	}
	return CSV
}

// Write writes a network so that Read gives it back. Characters that would steer
// a terminal are spelled out in CSV and GraphML, and CSV keeps the order of the
// links but not that of the nodes.
func Write(w io.Writer, f *File, format Format) error {
	out := sink{bufio.NewWriterSize(w, 64<<10)}
	switch format {
	case CSV:
		writeCSV(out, f)
	case GraphML:
		writeGraphML(out, f)
	case NetJSON:
		writeNetJSON(out, f)
	default:
		return fmt.Errorf("cannot write %q; the formats are csv, graphml and netjson", format)
	}
	return out.Flush()
}

// A sink keeps its first error for Flush.
type sink struct{ *bufio.Writer }

func (s sink) put(parts ...string) {
	for _, part := range parts {
		_, _ = s.WriteString(part)
	}
}
