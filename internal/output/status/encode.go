package status

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"reflect"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// writeStatus writes the long lists an item at a time. Whole, they would take
// a buffer of 30 MB for each client of a daemon that knows 10,000 devices.
func writeStatus(w http.ResponseWriter, s *snapshot.Listing) {
	w.Header().Set("Content-Type", "application/json")
	out := &stream{Writer: bufio.NewWriter(w)}
	out.encoder = json.NewEncoder(&out.encoded)
	out.beginObject(json.Marshal(struct {
		*snapshot.Status
		// These hide the members of the same names.
		Devices  struct{} `json:"devices,omitzero"`
		Links    struct{} `json:"links,omitzero"`
		Sites    struct{} `json:"sites,omitzero"`
		LongRun  struct{} `json:"long_run,omitzero"`
		Now      struct{} `json:"now,omitzero"`
		Forecast struct{} `json:"forecast,omitzero"`
	}{Status: &s.Status}))
	if out.err != nil {
		http.Error(w, out.err.Error(), http.StatusInternalServerError)
		return
	}
	writeLists(out, s)
	writeReport(out, "long_run", s.Status.LongRun)
	writeReport(out, "now", s.Status.Now)
	writeReport(out, "forecast", s.Status.Forecast)
	out.text("}\n")
	_ = out.Flush() // a client that has gone needs no word
}

func writeLists(out *stream, s *snapshot.Listing) {
	// One variable serves for all of a list, since whatever is encoded escapes to the heap.
	var (
		device snapshot.Device
		link   snapshot.Link
		site   snapshot.Site
	)
	out.beginList("devices")
	for device = range s.Devices {
		out.item(&device)
	}
	out.text("]")
	out.beginList("links")
	for link = range s.Links {
		out.item(&link)
	}
	out.text("]")
	out.beginList("sites")
	for site = range s.Sites {
		out.item(&site)
	}
	out.text("]")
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
	out.list("blocks", r.Blocks)
	out.list("sites", r.Sites)
	out.list("links", r.Links)
	out.text("}")
}

// A stream writes JSON in pieces. It stops at the first error, so that no client takes a part for the whole.
type stream struct {
	*bufio.Writer
	err error
	// encoder writes an item into encoded.
	encoder *json.Encoder
	encoded bytes.Buffer
	// separator comes before the next item of a list.
	separator string
}

// list writes a member whose value is a slice.
func (s *stream) list(name string, slice any) {
	items := reflect.ValueOf(slice)
	if items.IsNil() {
		s.key(name)
		s.text("null")
		return
	}
	s.beginList(name)
	for i := range items.Len() {
		s.item(items.Index(i).Addr().Interface())
	}
	s.text("]")
}

func (s *stream) beginList(name string) {
	s.key(name)
	s.text("[")
	s.separator = ""
}

func (s *stream) item(value any) {
	if s.err != nil {
		return
	}
	s.encoded.Reset()
	s.err = s.encoder.Encode(value)
	s.text(s.separator)
	s.bytes(bytes.TrimSuffix(s.encoded.Bytes(), []byte("\n")))
	s.separator = ","
}

// beginObject takes what json.Marshal made of an object with some members, and leaves it open for more.
func (s *stream) beginObject(object []byte, err error) {
	s.err = cmp.Or(s.err, err)
	s.bytes(bytes.TrimSuffix(object, []byte("}")))
}

func (s *stream) key(name string) { s.text(`,"` + name + `":`) }

func (s *stream) text(text string) {
	if s.err == nil {
		_, s.err = s.WriteString(text)
	}
}

func (s *stream) bytes(b []byte) {
	if s.err == nil {
		_, s.err = s.Write(b)
	}
}
