package region

import (
	"bytes"
	"compress/gzip"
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

// packers are reused, since each takes a megabyte.
var packers = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return w
}}

// Read returns the message for a payload of a region's network topic. It is
// slow beside the rest, and safe on any goroutine.
func Read(name string, payload []byte) Message {
	if len(payload) == 0 {
		return Message{Region: name, Signal: Withdrawn}
	}
	m := Message{Region: name, Signal: Reported, Revision: RevisionOf(payload)}
	if m.Report, m.Err = Decode(payload); m.Err != nil {
		return m
	}
	if w, ok := packers.Get().(*gzip.Writer); ok {
		defer packers.Put(w)
		var packed bytes.Buffer
		w.Reset(&packed)
		_, _ = w.Write(payload) // a buffer takes it all
		w.Close()
		m.packed = bytes.Clone(packed.Bytes())
	}
	return m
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
	return report, RevisionOf(payload), err
}
