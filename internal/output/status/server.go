// Package status is the daemon's HTTP interface on its unix socket, and the
// client that the commands use to reach it.
package status

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	// maxClients bounds the memory and descriptors that clients can tie up.
	maxClients = 128
	// A client that takes longer than this to ask, or to read, is dropped.
	readTimeout  = 5 * time.Second
	writeTimeout = 30 * time.Second
	// stopTimeout is how long answers in progress may delay a stop.
	stopTimeout = 500 * time.Millisecond
)

// A Server answers on a unix socket. Each client has a goroutine of its own
// and reads immutable snapshots, so none can hold up the daemon.
type Server struct {
	socket *socket
	routes *http.ServeMux
}

// Listen takes the socket at path, for its owner and group alone. It fails
// with [ErrInUse] if another process answers there.
func Listen(path string) (*Server, error) {
	socket, err := listen(path)
	if err != nil {
		return nil, fmt.Errorf("socket %s: %w", path, err)
	}
	return &Server{socket: socket, routes: http.NewServeMux()}, nil
}

// Handle adds a route. The text of a failure, as sent by [http.Error], becomes
// the client's error.
func (s *Server) Handle(pattern string, handler http.Handler) {
	s.routes.Handle(pattern, handler)
}

// Serve answers from backend until ctx ends, and then removes the socket.
func (s *Server) Serve(ctx context.Context, backend Backend) error {
	api{backend}.register(s.routes)
	if err := Serve(ctx, s.socket, s.routes); err != nil {
		return fmt.Errorf("socket %s: %w", s.socket.path, err)
	}
	return s.Close()
}

// Close gives the socket up. It may be called more than once.
func (s *Server) Close() error { return s.socket.Close() }

// Serve answers on any listener until ctx ends, within limits on what clients can tie up.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:        handler,
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		MaxHeaderBytes: 16 << 10,
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ConnState:      new(crowd).track,
	}
	defer server.Close()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	if err := server.Shutdown(grace); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return nil
}

// A crowd is a server's clients.
type crowd struct {
	mu      sync.Mutex
	clients []net.Conn // oldest first
}

// track makes room for a new client by dropping the oldest. Refusing the new
// one instead would let stuck clients shut the operator out.
func (c *crowd) track(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch state {
	case http.StateNew:
		if len(c.clients) == maxClients {
			c.clients[0].Close()
			c.clients = slices.Delete(c.clients, 0, 1)
		}
		c.clients = append(c.clients, conn)
	case http.StateClosed, http.StateHijacked:
		c.clients = slices.DeleteFunc(c.clients, func(other net.Conn) bool { return other == conn })
	}
}
