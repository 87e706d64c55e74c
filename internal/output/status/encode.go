package status

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// writeStatus writes the long lists a few items at a time. Whole, they would take
// a buffer of 30 MB for each client of a daemon that knows 10,000 devices.
func writeStatus(w http.ResponseWriter, s *snapshot.Status) {
	w.Header().Set("Content-Type", "application/json")
	out := &stream{Writer: bufio.NewWriter(w)}
	out.beginObject(json.Marshal(struct {
		*snapshot.Status
		// These hide the members of the same names.
		Devices  struct{} `json:"devices,omitzero"`
		Links    struct{} `json:"links,omitzero"`
		Sites    struct{} `json:"sites,omitzero"`
		LongRun  struct{} `json:"long_run,omitzero"`
		Now      struct{} `json:"now,omitzero"`
		Forecast struct{} `json:"forecast,omitzero"`
	}{Status: s}))
	if out.err != nil {
		http.Error(w, out.err.Error(), http.StatusInternalServerError)
		return
	}
	writeList(out, "devices", s.Devices)
	writeList(out, "links", s.Links)
	writeList(out, "sites", s.Sites)
	writeReport(out, "long_run", s.LongRun)
	writeReport(out, "now", s.Now)
	writeReport(out, "forecast", s.Forecast)
	out.text("}\n")
	_ = out.Flush() // a client that has gone needs no word
}

func writeReport(out *stream, name string, r *connectivity.Report) {
	out.key(name)
	if r == nil {
		out.text("null")
		return
	}
	out.beginObject(json.Marshal(struct {
		*connectivity.Report
		// These hide the members of the same names.
		Blocks struct{} `json:"blocks,omitzero"`
		Sites  struct{} `json:"sites,omitzero"`
		Links  struct{} `json:"links,omitzero"`
	}{Report: r}))
	writeList(out, "blocks", r.Blocks)
	writeList(out, "sites", r.Sites)
	writeList(out, "links", r.Links)
	out.text("}")
}

func writeList[T any](out *stream, name string, list []T) {
	const batch = 100
	out.key(name)
	if list == nil {
		out.text("null")
		return
	}
	out.text("[")
	for start := 0; start < len(list) && out.err == nil; start += batch {
		if start > 0 {
			out.text(",")
		}
		items, err := json.Marshal(list[start:min(start+batch, len(list))])
		out.err = cmp.Or(out.err, err)
		out.bytes(bytes.TrimSuffix(bytes.TrimPrefix(items, []byte("[")), []byte("]")))
	}
	out.text("]")
}

// A stream writes JSON in pieces. It stops at the first error, so that no client takes a part for the whole.
type stream struct {
	*bufio.Writer
	err error
}

// beginObject takes what json.Marshal made of an object with some members, and leaves it open for more.
func (s *stream) beginObject(object []byte, err error) {
	s.err = cmp.Or(s.err, err)
	s.bytes(bytes.TrimSuffix(object, []byte("}")))
}

func (s *stream) key(name string) { s.text(`,"` + name + `":`) }

func (s *stream) text(text string) { s.bytes([]byte(text)) }

func (s *stream) bytes(b []byte) {
	if s.err == nil {
		_, s.err = s.Write(b)
	}
}
