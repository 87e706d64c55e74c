package status

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// A Backend is the daemon as the socket sees it. It must be safe for concurrent
// use, and its errors are shown to the user. A subject names a link or a device.
type Backend interface {
	Snapshot() *snapshot.Snapshot
	// Listing returns the same status as Snapshot does, in far less memory.
	Listing() *snapshot.Listing
	StartMaintenance(ctx context.Context, subject string, d time.Duration) (model.Maintenance, error)
	StopMaintenance(ctx context.Context, subject string) (id string, err error)
	Forget(ctx context.Context, subject string) (ids []string, err error)
	Reload(ctx context.Context) (warnings []string, err error)
}

// The routes that give the network as NetJSON: with each link at its estimate, and at the forecast's figures.
const (
	NetworkPath  = "/v1/network"
	ForecastPath = "/v1/forecast/network"
)

const (
	statusPath = "/v1/status"
	startPath  = "/v1/maintenance/start"
	stopPath   = "/v1/maintenance/stop"
	forgetPath = "/v1/forget"
	reloadPath = "/v1/reload"
)

type stopped struct {
	Subject string `json:"subject"`
}

type forgotten struct {
	IDs []string `json:"forgotten"`
}

// Reloaded is the answer to a reload that has taken effect.
type Reloaded struct {
	Warnings []string `json:"warnings"`
}

type api struct{ backend Backend }

func (a api) register(routes *http.ServeMux) {
	routes.HandleFunc("GET "+statusPath, a.status)
	routes.HandleFunc("GET "+NetworkPath, a.network)
	routes.HandleFunc("GET "+ForecastPath, a.forecastNetwork)
	routes.Handle("POST "+startPath, command(a.startMaintenance))
	routes.Handle("POST "+stopPath, command(a.stopMaintenance))
	routes.Handle("POST "+forgetPath, command(a.forget))
	routes.HandleFunc("POST "+reloadPath, a.reload)
}

func (a api) status(w http.ResponseWriter, _ *http.Request) {
	writeStatus(w, a.backend.Listing())
}

func (a api) network(w http.ResponseWriter, _ *http.Request) {
	s := a.backend.Snapshot()
	writeNetwork(w, &s.Status, s.Network, s.Gateways)
}

func (a api) forecastNetwork(w http.ResponseWriter, _ *http.Request) {
	s := a.backend.Snapshot()
	if s.Model == nil {
		http.Error(w, "there is no forecast yet", http.StatusTooEarly)
		return
	}
	writeNetwork(w, &s.Status, s.Model.Network, s.Model.Gateways)
}

// writeNetwork gives each link the state that it has in the status. It goes by ids, since the forecast may trail the links.
func writeNetwork(w http.ResponseWriter, s *snapshot.Status, net *topology.Network, gateways []int) {
	states := make(map[string]model.LinkState, len(s.Links))
	for i := range s.Links {
		states[s.Links[i].ID] = s.Links[i].State
	}
	file := &graphfile.File{Network: net, Name: s.Name, Gateways: gateways, States: make([]string, len(net.Links))}
	for i := range net.Links {
		file.States[i] = string(cmp.Or(states[net.Links[i].ID], model.LinkUnknown))
	}
	w.Header().Set("Content-Type", "application/json")
	_ = graphfile.Write(w, file, graphfile.NetJSON) // fails only if the client has gone
}

func (a api) startMaintenance(r *http.Request, subject string) (model.Maintenance, error) {
	d, err := text.ParseDuration(r.Form.Get("for"))
	if err != nil {
		return model.Maintenance{}, fmt.Errorf("for: %w", err)
	}
	if d == 0 {
		return model.Maintenance{}, errors.New("for: must be more than 0")
	}
	return a.backend.StartMaintenance(r.Context(), subject, d)
}

func (a api) stopMaintenance(r *http.Request, subject string) (stopped, error) {
	id, err := a.backend.StopMaintenance(r.Context(), subject)
	return stopped{id}, err
}

func (a api) forget(r *http.Request, subject string) (forgotten, error) {
	ids, err := a.backend.Forget(r.Context(), subject)
	return forgotten{append([]string{}, ids...)}, err
}

func (a api) reload(w http.ResponseWriter, r *http.Request) {
	warnings, err := a.backend.Reload(r.Context())
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	writeJSON(w, Reloaded{append([]string{}, warnings...)})
}

// command serves a request that acts on a subject.
func command[T any](do func(r *http.Request, subject string) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := r.ParseForm(); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		subject := r.Form.Get("subject")
		if subject == "" {
			http.Error(w, "subject: name a link or a device", http.StatusBadRequest)
			return
		}
		result, err := do(r, subject)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		writeJSON(w, result)
	}
}

func writeJSON[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	// An encoder writes all or nothing, so an error can still be sent.
	if err := json.NewEncoder(w).Encode(value); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}
