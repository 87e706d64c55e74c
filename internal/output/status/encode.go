package status

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/reliad/reliad/internal/output/snapshot"
)

// writeStatus writes the long members one at a time. Together they would take a
// buffer of 30 MB for each client of a daemon that knows 10,000 devices.
func writeStatus(w http.ResponseWriter, s *snapshot.Status) {
	head, err := json.Marshal(struct {
		*snapshot.Status
		// These hide the members of the same names.
		Devices struct{} `json:"devices,omitzero"`
		Links   struct{} `json:"links,omitzero"`
		Sites   struct{} `json:"sites,omitzero"`
		LongRun struct{} `json:"long_run,omitzero"`
		Now     struct{} `json:"now,omitzero"`
	}{Status: s})
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(bytes.TrimSuffix(head, []byte("}"))) // a client that has gone needs no word
	if errors.Join(writeMember(w, "devices", s.Devices), writeMember(w, "links", s.Links), writeMember(w, "sites", s.Sites),
		writeMember(w, "long_run", s.LongRun), writeMember(w, "now", s.Now)) == nil {
		_, _ = io.WriteString(w, "}\n")
	}
}

func writeMember[T any](w io.Writer, name string, value T) error {
	if _, err := io.WriteString(w, `,"`+name+`":`); err != nil {
		return err
	}
	return json.NewEncoder(oneLine{w}).Encode(value)
}

// oneLine drops the newline that an encoder adds.
type oneLine struct{ io.Writer }

func (o oneLine) Write(p []byte) (int, error) {
	_, err := o.Writer.Write(bytes.TrimSuffix(p, []byte("\n")))
	return len(p), err
}
