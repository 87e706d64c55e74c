package replay

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/reliad/reliad/internal/analysis"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/store"
)

// Path is the socket's route for the daemon's own Input. The command does
// the work, so that a replay takes none of the daemon's time or memory budget.
const Path = "/v1/replay"

// FromHistory returns the input for a daemon's own network, with its kinds, priors and half-life.
func FromHistory(v *model.View, h *store.History) *Input {
	ids := make([]string, len(v.Links))
	for i, l := range v.Links {
		ids[i] = l.ID
	}
	in := &Input{
		Network:   v.Network(),
		Gateways:  v.Gateways,
		Timelines: forecast.Timelines(h, ids),
		Period:    forecast.Period{Since: h.Since, Until: h.Now},
		HalfLife:  v.HalfLife,
	}
	links, sites := analysis.Subjects(v)
	in.Links = priorsAlone(links)
	in.Sites = priorsAlone(sites)
	return in
}

// priorsAlone drops the experience that has no dates, since it would tell the forecast what came after a split.
func priorsAlone(subjects []forecast.Subject) []forecast.Subject {
	for i, s := range subjects {
		subjects[i] = forecast.Subject{Kind: s.Kind, Prior: s.Prior}
	}
	return subjects
}

// Handler serves an input as JSON: the network, and then each link's timeline on a line of its own.
func Handler(input func(context.Context) (*Input, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		in, err := input(r.Context())
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "application/jsonl")
		// Encoding fails only if the client has gone.
		encoder := json.NewEncoder(w)
		err = encoder.Encode(in)
		for i := 0; i < len(in.Timelines) && err == nil; i++ {
			err = encoder.Encode(in.Timelines[i])
		}
	})
}

// Decode reads what a Handler serves.
func Decode(r io.Reader) (*Input, error) {
	decoder := json.NewDecoder(r)
	var in Input
	if err := decoder.Decode(&in); err != nil {
		return nil, err
	}
	if in.Network == nil || len(in.Links) != len(in.Network.Links) || len(in.Sites) != len(in.Network.Nodes) {
		return nil, errors.New("it describes no network; is the daemon the same version as this command?")
	}
	in.Timelines = make([]forecast.Timeline, len(in.Links))
	for i := range in.Timelines {
		if err := decoder.Decode(&in.Timelines[i]); err != nil {
			return nil, fmt.Errorf("the timeline of %s: %w", in.Network.Links[i].ID, err)
		}
	}
	return &in, nil
}
