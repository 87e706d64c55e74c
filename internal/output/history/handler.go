package history

import (
	"encoding/json"
	"net/http"

	"github.com/reliad/reliad/store"
)

// The socket's routes.
const (
	HistoryPath = "/v1/history"
	LivesPath   = "/v1/lives"
	BackupPath  = "/v1/backup"
)

// Handler serves GET HistoryPath, GET LivesPath and GET BackupPath.
func Handler(s *store.Store, now func() store.Instant) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+HistoryPath, func(w http.ResponseWriter, r *http.Request) {
		report, err := answer(s, now(), r)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(report) // fails only if the client has gone
	})
	mux.HandleFunc("GET "+LivesPath, func(w http.ResponseWriter, _ *http.Request) {
		h, err := s.History(now())
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(FitLives(h)) // fails only if the client has gone
	})
	mux.HandleFunc("GET "+BackupPath, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/octet-stream")
		if err := s.Backup(w); err != nil {
			// Either nothing has been sent, or the client has gone.
			http.Error(w, "cannot copy the database: "+err.Error(), http.StatusInternalServerError)
		}
	})
	return mux
}

func answer(s *store.Store, now store.Instant, r *http.Request) (*Report, error) {
	q, err := parseQuery(r.URL.Query())
	if err != nil {
		return nil, err
	}
	h, err := s.History(now)
	if err != nil {
		return nil, err
	}
	return Build(h, q)
}
