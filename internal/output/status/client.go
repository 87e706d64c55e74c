package status

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// answerTimeout is how long a daemon may take to begin its answer.
const answerTimeout = 10 * time.Second

var (
	// ErrNoAnswer says that a daemon is there, but hangs.
	ErrNoAnswer = errors.New("does not answer")
	// ErrNotRunning says that no daemon is there.
	ErrNotRunning = errors.New("running")
	// ErrNoRoute says that a daemon does not know what it was asked for.
	ErrNoRoute = errors.New("is it the same version as this command?")
	// ErrNotYet says that a daemon has yet to work out what it was asked for.
	ErrNotYet = errors.New("the daemon has yet to work that out")
)

// A Client talks to a daemon through its socket.
type Client struct{ socket string }

// NewClient returns a client of the daemon at socket. It does not connect yet.
func NewClient(socket string) *Client { return &Client{socket: socket} }

// Status returns what the daemon knows now.
func (c *Client) Status(ctx context.Context) (*snapshot.Status, error) {
	return call[*snapshot.Status](ctx, c, http.MethodGet, statusPath, nil)
}

// StartMaintenance declares planned work on a link or a device, lasting d.
func (c *Client) StartMaintenance(ctx context.Context, subject string, d time.Duration) (model.Maintenance, error) {
	query := url.Values{"subject": {subject}, "for": {text.Duration(d)}}
	return call[model.Maintenance](ctx, c, http.MethodPost, startPath, query)
}

// StopMaintenance ends planned work, and returns the id of its subject.
func (c *Client) StopMaintenance(ctx context.Context, subject string) (id string, err error) {
	result, err := call[stopped](ctx, c, http.MethodPost, stopPath, url.Values{"subject": {subject}})
	return result.Subject, err
}

// Forget drops a link or a device, and returns the ids of all that went with it.
func (c *Client) Forget(ctx context.Context, subject string) (ids []string, err error) {
	result, err := call[forgotten](ctx, c, http.MethodPost, forgetPath, url.Values{"subject": {subject}})
	return result.IDs, err
}

// Reload has the daemon apply its configuration again, and fails if that is refused.
func (c *Client) Reload(ctx context.Context) (Reloaded, error) {
	return call[Reloaded](ctx, c, http.MethodPost, reloadPath, nil)
}

// Get returns the document at path, which the caller must close.
func (c *Client) Get(ctx context.Context, path string, query url.Values) (io.ReadCloser, error) {
	return c.do(ctx, http.MethodGet, path, query)
}

func call[T any](ctx context.Context, c *Client, method, path string, query url.Values) (result T, err error) {
	body, err := c.do(ctx, method, path, query)
	if err != nil {
		return result, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&result); err != nil {
		return result, fmt.Errorf("cannot read the answer from %s; is that reliad's socket? (%w)", c.socket, err)
	}
	return result, nil
}

func (c *Client) do(ctx context.Context, method, path string, query url.Values) (io.ReadCloser, error) {
	target := url.URL{Scheme: "http", Host: "reliad", Path: path, RawQuery: query.Encode()}
	request, err := http.NewRequestWithContext(ctx, method, target.String(), nil)
	if err != nil {
		return nil, err
	}
	return c.send(request, answerTimeout)
}

// Post sends a body to path, and returns an answer that may take so long to begin. The caller must close it.
func (c *Client) Post(ctx context.Context, path string, body io.Reader, timeout time.Duration) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://reliad"+path, body)
	if err != nil {
		return nil, err
	}
	return c.send(request, timeout)
}

func (c *Client) send(request *http.Request, timeout time.Duration) (io.ReadCloser, error) {
	response, err := c.roundTrip(request, timeout)
	if err != nil {
		return nil, c.explain(err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // any part of the reason is better than none
	reason := strings.TrimSpace(string(body))
	if response.StatusCode == http.StatusTooEarly {
		return nil, ErrNotYet
	}
	if reason == "" || reason == "404 page not found" {
		return nil, fmt.Errorf("the daemon at %s answers %s with %s; %w", c.socket, request.URL.Path, response.Status, ErrNoRoute)
	}
	return nil, errors.New(reason)
}

// roundTrip makes one request on a connection of its own. An http.Client would
// add its pools, proxies and redirects to the binary, for nothing.
func (c *Client) roundTrip(request *http.Request, timeout time.Duration) (response *http.Response, err error) {
	ctx, began := request.Context(), time.Now()
	conn, err := new(net.Dialer).DialContext(ctx, "unix", c.socket)
	if err != nil {
		return nil, err
	}
	body := &answer{conn: conn, unwatch: context.AfterFunc(ctx, func() { conn.Close() })}
	request.Close = true
	if err = cmp.Or(conn.SetDeadline(began.Add(timeout)), request.Write(conn)); err == nil {
		response, err = http.ReadResponse(bufio.NewReader(conn), request)
	}
	if err = cmp.Or(ctx.Err(), err, conn.SetDeadline(began.Add(timeout+writeTimeout))); err != nil {
		body.Close()
		return nil, err
	}
	body.Reader, response.Body = response.Body, body
	return response, nil
}

// An answer is a response's body, which hangs up when it is closed.
type answer struct {
	io.Reader
	conn    net.Conn
	unwatch func() bool
}

func (a *answer) Close() error {
	a.unwatch()
	return a.conn.Close()
}

// explain turns a failure to reach the daemon into what to do about it.
func (c *Client) explain(err error) error {
	switch failure, ok := errors.AsType[net.Error](err); {
	case ok && failure.Timeout():
		return fmt.Errorf("the daemon at %s %w; look at its log", c.socket, ErrNoAnswer)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("no daemon is %w at %s; start one with `reliad run`, or name its socket with --socket", ErrNotRunning, c.socket)
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("the daemon at %s is no longer %w; start it again, or name another socket with --socket", c.socket, ErrNotRunning)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to use %s; run as root, or join the group that owns it", c.socket)
	}
	return fmt.Errorf("cannot reach the daemon at %s: %w", c.socket, err)
}
