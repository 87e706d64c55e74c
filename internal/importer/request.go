package importer

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/reliad/reliad/internal/outagelog"
	"github.com/reliad/reliad/internal/text"
)

// A Request asks for a log to be imported.
type Request struct {
	// Source names the log in messages.
	Source string `json:"source,omitempty"`
	// Since and Until are zero for the log's first time and its last.
	Since time.Time `json:"since,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// OnlyNamed leaves alone the links that no row names, instead of taking them for up.
	OnlyNamed bool `json:"only_named,omitempty"`
	// SkipUnknown leaves out the rows that name no link, instead of refusing the log.
	SkipUnknown bool `json:"skip_unknown,omitempty"`
	DryRun      bool `json:"dry_run,omitempty"`

	Log outagelog.Log `json:"-"`
}

// Encode returns the request as lines of JSON: itself, and then each row.
func (r *Request) Encode() (*bytes.Buffer, error) {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	err := encoder.Encode(r)
	for i := range r.Log.Rows {
		err = cmp.Or(err, encoder.Encode(&r.Log.Rows[i]))
	}
	return &body, err
}

// decodeRequest reads what Encode wrote. It holds one line at a time, and one copy of each name.
func decodeRequest(body io.Reader) (*Request, error) {
	lines := bufio.NewScanner(body)
	if !lines.Scan() {
		return nil, cmp.Or(lines.Err(), errors.New("it is empty"))
	}
	var r Request
	if err := json.Unmarshal(lines.Bytes(), &r); err != nil {
		return nil, err
	}
	names := map[string]string{}
	for lines.Scan() {
		if len(r.Log.Rows) == outagelog.MaxRows {
			return nil, fmt.Errorf("it has more than the limit of %s", text.Count(outagelog.MaxRows, "row"))
		}
		var row outagelog.Row
		if err := json.Unmarshal(lines.Bytes(), &row); err != nil {
			return nil, err
		}
		row.Link = cmp.Or(names[row.Link], row.Link)
		names[row.Link] = row.Link
		r.Log.Rows = append(r.Log.Rows, row)
	}
	return &r, lines.Err()
}
