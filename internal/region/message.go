package region

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"io"
	"sync"
)

// A Signal is a kind of message.
type Signal int

// The signals. The first two are of the follower's own connection, and name no region.
const (
	Connected Signal = iota
	Disconnected
	Online
	Offline
	Beat
	Reported
	// Withdrawn says that the region's report was cleared from the broker.
	Withdrawn
)

// A Message is news from the broker.
type Message struct {
	Region string
	Signal Signal
	// Retained says that the broker had kept it, for who knows how long.
	Retained bool
	// Revision goes with Beat and Reported.
	Revision Revision
	// Report is nil if it was refused, and Err then says why.
	Report *Report
	Err    error
	// packed is the payload as it is stored.
	packed []byte
}

// packer is kept, since it takes a megabyte. A pool would lose it to the collector.
var packer struct {
	sync.Mutex
	*gzip.Writer
}

func pack(payload []byte) []byte {
	packer.Lock()
	defer packer.Unlock()
	if packer.Writer == nil {
		packer.Writer, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	}
	var packed bytes.Buffer
	packer.Reset(&packed)
	_, _ = packer.Write(payload) // a buffer takes it all
	packer.Close()
	return bytes.Clone(packed.Bytes())
}

// ReadReport returns the message for a payload of a region's network topic. It is
// slow beside the rest, and safe on any goroutine.
func ReadReport(name string, payload []byte) Message {
	if len(payload) == 0 {
		return Message{Region: name, Signal: Withdrawn}
	}
	m := Message{Region: name, Signal: Reported, Revision: revisionOf(payload)}
	m.Report, m.Err = Decode(payload)
	if m.Err == nil {
		m.packed = pack(payload)
	}
	return m
}

// A Revision tells one payload from another.
type Revision string

func revisionOf(payload []byte) Revision {
	hash := fnv.New64a()
	_, _ = hash.Write(payload)
	return Revision(fmt.Sprintf("%016x", hash.Sum64()))
}

// A heartbeat says that a daemon is running, and which of its reports is the latest.
type heartbeat struct {
	Revision Revision `json:"revision"`
}

// ReadHeartbeat returns the message for a payload of a region's heartbeat topic.
func ReadHeartbeat(name string, payload []byte) Message {
	var beat heartbeat
	_ = json.Unmarshal(payload, &beat) // one that is malformed names no report, and vouches for none
	return Message{Region: name, Signal: Beat, Revision: beat.Revision}
}

func unpack(packed []byte) (*Report, Revision, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, "", err
	}
	payload, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return nil, "", err
	}
	report, err := Decode(payload)
	return report, revisionOf(payload), err
}
