package importer

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"time"
)

// Path is the socket's route, which takes an encoded Request by POST and answers with an Account.
const Path = "/v1/import"

// Timeout allows for the longest log on a slow router.
const Timeout = 10 * time.Minute

// Handler serves Path with a function that carries a request out.
func Handler(do func(context.Context, *Request) (*Account, error)) http.HandlerFunc {
	var oneAtATime sync.Mutex // each takes much memory
	return func(w http.ResponseWriter, r *http.Request) {
		deadline := time.Now().Add(Timeout)
		connection := http.NewResponseController(w)
		_ = connection.SetReadDeadline(deadline) // fails only if the client has gone
		_ = connection.SetWriteDeadline(deadline)
		oneAtATime.Lock()
		defer oneAtATime.Unlock()

		request, err := decodeRequest(r.Body)
		if err != nil {
			http.Error(w, "cannot read the request: "+err.Error(), http.StatusBadRequest)
			return
		}
		account, err := do(r.Context(), request)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(account) // fails only if the client has gone
	}
}
