// Package feed reads the topology that a routing daemon or a map server publishes.
//
// A feed says only what its document lists, and whether that document can be believed:
// whole, fresh and not empty. Package monitor says what follows for each link.
package feed

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology/graphfile"
)

// Kind is the source that all feeds are.
var Kind = &observe.Kind{Name: "feed", Loss: "the feed no longer shows it working", Layer: observe.RoutingLayer, AbsentIsDown: true, Feed: true}

// The limits on a document.
const (
	MaxBytes = 64 << 20
	MaxLinks = 100_000
)

const (
	// DefaultMaxAge allows for map servers, which write their files every one to five minutes.
	DefaultMaxAge = 15 * time.Minute
	// longestRetry is the most time between a failed reading and the next.
	longestRetry = 10 * time.Second
)

// Config describes one feed.
type Config struct {
	// Name stands for it in alerts and in the store.
	Name string
	// Either URL or File is set.
	URL, File         string
	Interval, Timeout time.Duration
	// MaxAge is how old a document may be by its own timestamp. If it is set, and not
	// left to DefaultMaxAge, one without a timestamp is held to it by when it was modified.
	MaxAge time.Duration
	// Token is sent as a bearer's, or else Username and Password are.
	Username, Password, Token string
	TLS                       *tls.Config
	// Kind is that of the links whose medium the document does not give.
	Kind estimator.Kind
	// Ignore has patterns of the nodes and links to leave out.
	Ignore []string
}

// A Reader reads one feed, and remembers enough not to parse the same document twice.
type Reader struct {
	config Config
	// The last content that was parsed had this digest, and gave this.
	digest   [sha256.Size]byte
	version  version
	form     form
	document *observe.Document
	warnings []graphfile.Warning
	err      error
	// made is the document's own timestamp, and firstSeen when that was first read.
	made, firstSeen time.Time
}

// A version is what a server or a file system says of some content.
type version struct {
	tag      string
	modified time.Time
}

// errUnchanged says that a server still has the version that it was told of.
var errUnchanged = errors.New("not modified")

// NewReader returns a reader that has read nothing yet.
func NewReader(config Config) *Reader { return &Reader{config: config} }

// Read returns the feed's document, which is the same one as before if nothing has changed.
func (r *Reader) Read(ctx context.Context) (*observe.Document, error) {
	ctx, cancel := context.WithTimeout(ctx, r.config.Timeout)
	defer cancel()
	content, v, err := r.load(ctx)
	switch {
	case errors.Is(err, errUnchanged):
	case err != nil && ctx.Err() != nil:
		return nil, fmt.Errorf("it was not read within its timeout of %s", text.Duration(r.config.Timeout))
	case err != nil:
		return nil, err
	default:
		r.version = v
		r.parse(content)
	}
	if r.err != nil {
		return nil, r.err
	}
	if err := r.checkAge(time.Now()); err != nil {
		return nil, err
	}
	return r.document, nil
}

// Made returns the last document's own timestamp, which is zero if it has none.
func (r *Reader) Made() time.Time { return r.made }

// Warnings says what was untidy in the last document.
func (r *Reader) Warnings() []graphfile.Warning { return r.warnings }

func (r *Reader) load(ctx context.Context) ([]byte, version, error) {
	if r.config.File != "" {
		return readFile(r.config.File)
	}
	return get(ctx, &r.config, r.version.tag)
}

func (r *Reader) parse(content []byte) {
	digest := sha256.Sum256(content)
	if digest == r.digest {
		return
	}
	r.digest = digest
	var file *graphfile.File
	file, r.err = parse(content)
	next := formOf(content)
	r.err = cmp.Or(r.err, r.form.admits(next))
	if r.err != nil {
		r.document = nil
		return
	}
	r.form = next
	if !file.Time.Equal(r.made) {
		r.made = file.Time
		r.firstSeen = time.Now()
	}
	r.warnings = file.Warnings
	r.document, r.err = documentOf(file, &r.config)
}

// checkAge also refuses a timestamp that stands still, since one from a fast clock would never look old.
func (r *Reader) checkAge(now time.Time) error {
	limit := r.config.MaxAge
	if limit == 0 {
		limit = max(DefaultMaxAge, 3*r.config.Interval)
	}
	var age time.Duration
	switch {
	case !r.made.IsZero():
		age = max(now.Sub(r.made), now.Sub(r.firstSeen))
	case r.config.MaxAge != 0 && !r.version.modified.IsZero():
		age = now.Sub(r.version.modified)
	}
	if age <= limit {
		return nil
	}
	made := now.Add(-age).UTC().Round(time.Second).Format(time.RFC3339)
	return fmt.Errorf("it is stale: it dates from %s, and max_age is %s; check what writes it, and both clocks", made, text.Duration(limit))
}

// Run reads the feed at its interval until ctx ends. The times of readings are measured from epoch.
func Run(ctx context.Context, config Config, epoch time.Time, readings chan<- *observe.FeedReading) {
	reader := NewReader(config)
	for {
		reading := &observe.FeedReading{Feed: config.Name, Began: time.Since(epoch)}
		reading.Document, reading.Err = reader.Read(ctx)
		reading.Ended = time.Since(epoch)
		if ctx.Err() != nil {
			return
		}
		select {
		case readings <- reading:
		case <-ctx.Done():
			return
		}

		wait := config.Interval
		if reading.Err != nil {
			wait = min(wait, longestRetry)
		}
		select {
		case <-time.After(reading.Began + wait - time.Since(epoch)):
		case <-ctx.Done():
			return
		}
	}
}

// IsFile reports whether a command's argument is a feed's path. A bare word is a host's name, even if a file has it too.
func IsFile(s string) bool {
	info, err := os.Stat(s)
	return !IsURL(s) && (strings.HasSuffix(s, ".json") || (strings.Contains(s, "/") && err == nil && !info.IsDir()))
}

// IsURL reports whether a command's argument is a feed's, and no device's address.
func IsURL(s string) bool {
	s = strings.ToLower(s)
	return strings.HasPrefix(s, "http://") || strings.HasPrefix(s, "https://")
}
