// Package page serves the live map, and the metrics, to the network.
//
// Every route only reads. The server does the drawing and the wording; the
// script puts them on the screen, and pans, zooms and highlights.
package page

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/metrics"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/store"
)

var (
	//go:embed static/index.html
	document string
	//go:embed static/page.css
	style string
	//go:embed static/page.js
	script string
	//go:embed static/camera.js
	camera string
	//go:embed static/icon.svg
	icon string
)

// A Source is the daemon as the page sees it. It must be safe for concurrent use.
type Source interface {
	Snapshot() *snapshot.Snapshot
	History() (*store.History, error)
}

// A Server is the page, on its address.
type Server struct {
	listener net.Listener
	settings atomic.Pointer[config.HTTP]
}

// Listen takes the address in settings.
func Listen(settings config.HTTP) (*Server, error) {
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, err
	}
	s := &Server{listener: listener}
	s.settings.Store(&settings)
	return s, nil
}

// Configure changes who is let in. Settings that were written for another
// address are ignored, since they may be too lax for this one.
func (s *Server) Configure(settings config.HTTP) {
	if settings.Listen == s.settings.Load().Listen {
		s.settings.Store(&settings)
	}
}

// URL returns where a browser finds the page.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() + "/" }

// Close gives the address up, for when Serve is never reached.
func (s *Server) Close() error { return s.listener.Close() }

// Serve answers from source until ctx ends.
func (s *Server) Serve(ctx context.Context, source Source) error {
	routes, live := http.NewServeMux(), &live{source: source}
	routes.Handle("GET /{$}", newAsset("text/html", []byte(document)))
	routes.Handle("GET /page.css", newAsset("text/css", []byte(picture.Style+style)))
	routes.Handle("GET /page.js", newAsset("text/javascript", []byte(script)))
	routes.Handle("GET /camera.js", newAsset("text/javascript", []byte(camera)))
	routes.Handle("GET /icon.svg", newAsset("image/svg+xml", []byte(icon)))
	routes.Handle("GET /legend", answer(func(*http.Request) ([]picture.Scale, error) { return picture.Legend(), nil }))
	routes.HandleFunc("GET /view", live.serveView)
	routes.Handle("GET /detail", answer(live.detail))
	routes.Handle(metrics.Route, metrics.Handler(source.Snapshot))
	return status.Serve(ctx, s.listener, guard{&s.settings, routes})
}

// An asset is a body that a browser need not fetch again until it changes.
type asset struct {
	kind, tag string
	body      []byte
}

func newAsset(kind string, body []byte) *asset {
	sum := sha256.Sum256(body)
	return &asset{kind + "; charset=utf-8", fmt.Sprintf(`"%x"`, sum[:12]), body}
}

func (a *asset) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("ETag", a.tag)
	// A proxy that compresses puts W/ before the tag.
	if strings.HasSuffix(r.Header.Get("If-None-Match"), a.tag) {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	w.Header().Set("Content-Type", a.kind)
	_, _ = w.Write(a.body) // a client that has gone needs no word
}

func encode[T any](value T) (*asset, error) {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false) // it would double the map's size, and is never read as HTML
	err := encoder.Encode(value)
	return newAsset("application/json", body.Bytes()), err
}

// answer serves what find returns, as JSON. Its errors say that there is no such thing.
func answer[T any](find func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		value, err := find(r)
		if err != nil {
			http.Error(w, err.Error(), http.StatusNotFound)
			return
		}
		body, err := encode(value)
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		body.ServeHTTP(w, r)
	}
}
