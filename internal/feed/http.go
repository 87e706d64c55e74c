package feed

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/reliad/reliad/internal/text"
)

const (
	mostRedirects = 5
	// mostFraming is the room for headers and the sizes of chunks.
	mostFraming    = 1 << 20
	mostHeaderSize = 64 << 10
)

// get fetches a feed's URL, unless the server still has the version with a tag.
// It makes its own requests, since an http.Client would add 150 kB to the binary.
func get(ctx context.Context, config *Config, tag string) ([]byte, version, error) {
	target, err := url.Parse(config.URL)
	if err != nil {
		return nil, version{}, errors.New("its URL is not valid") // the error would repeat any secret in it
	}
	for range 1 + mostRedirects {
		a, err := ask(ctx, config, target, tag)
		if err != nil || a.location == "" {
			return a.content, a.version, err
		}
		next, err := target.Parse(a.location)
		if err != nil {
			return nil, version{}, errors.New("it redirects to a URL that is not valid")
		}
		if !mayFollow(target, next) {
			return nil, version{}, fmt.Errorf("it redirects to %s://%s, which is not followed; if you trust that, make it the feed's url",
				next.Scheme, text.Clip(next.Host, 100))
		}
		target = next
	}
	return nil, version{}, fmt.Errorf("it redirects more than %d times", mostRedirects)
}

// mayFollow keeps a feed's secrets on its own server. The only move to another port is from HTTP's to that of HTTPS.
func mayFollow(from, to *url.URL) bool {
	sameServer := to.Scheme == from.Scheme && portOf(to) == portOf(from)
	upgrade := from.Scheme == "http" && to.Scheme == "https" && portOf(to) == "443"
	return strings.EqualFold(from.Hostname(), to.Hostname()) && (sameServer || upgrade)
}

func portOf(u *url.URL) string {
	if u.Scheme == "https" {
		return cmp.Or(u.Port(), "443")
	}
	return cmp.Or(u.Port(), "80")
}

// An answer is a document, or else where to look for it.
type answer struct {
	content  []byte
	version  version
	location string
}

func ask(ctx context.Context, config *Config, target *url.URL, tag string) (a answer, err error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(target.Hostname(), portOf(target)))
	if err != nil {
		return a, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	var stream io.ReadWriter = conn
	if target.Scheme == "https" {
		settings := cmp.Or(config.TLS, &tls.Config{}).Clone()
		settings.ServerName = cmp.Or(settings.ServerName, target.Hostname())
		stream = tls.Client(conn, settings)
	}

	request := newRequest(config, target, tag)
	err = request.Write(stream)
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		return a, fmt.Errorf("%w; name that authority in the feed's tls.ca_file, or with --ca-file", err)
	}
	if err != nil {
		return a, err
	}
	limited := &io.LimitedReader{R: stream, N: mostHeaderSize}
	buffered := bufio.NewReader(limited)
	// olsrd's jsoninfo sends no header at all, unless its httpheaders is on.
	if first, _ := buffered.Peek(1); string(first) == "{" {
		limited.N += MaxBytes
		a.content, err = readAll(buffered, -1)
		return a, err
	}
	response, err := http.ReadResponse(buffered, request) //nolint:bodyclose // closing the connection is enough, and does not wait
	if err != nil {
		return a, fmt.Errorf("it does not answer in HTTP: %s", text.Clip(err.Error(), 200))
	}
	limited.N = MaxBytes + mostFraming
	return readAnswer(response, tag)
}

func newRequest(config *Config, target *url.URL, tag string) *http.Request {
	request := &http.Request{Method: http.MethodGet, URL: target, Header: http.Header{}, Close: true}
	request.Header.Set("User-Agent", "reliad")
	request.Header.Set("Accept-Encoding", "gzip")
	// Last-Modified is only to the second, so asking by that could miss a change.
	if tag != "" {
		request.Header.Set("If-None-Match", tag)
	}
	switch {
	case config.Token != "":
		request.Header.Set("Authorization", "Bearer "+config.Token)
	case config.Username != "" || config.Password != "":
		request.SetBasicAuth(config.Username, config.Password)
	}
	return request
}

func readAnswer(response *http.Response, tag string) (a answer, err error) {
	status := fmt.Sprint(response.StatusCode, " ", http.StatusText(response.StatusCode))
	switch code := response.StatusCode; {
	case code == http.StatusNotModified && tag != "":
		return a, errUnchanged
	case code/100 == 3 && response.Header.Get("Location") != "":
		return answer{location: response.Header.Get("Location")}, nil
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		return a, fmt.Errorf("its server answers %s; check the feed's token, or its username and password", status)
	case code != http.StatusOK:
		return a, fmt.Errorf("its server answers %s", status)
	}

	var body io.Reader = response.Body
	if response.Header.Get("Content-Encoding") == "gzip" {
		if body, err = gzip.NewReader(body); err != nil {
			return a, fmt.Errorf("it cannot be unpacked: %w", err)
		}
	}
	a.version.tag = response.Header.Get("ETag")
	a.version.modified, _ = http.ParseTime(response.Header.Get("Last-Modified")) // it may well have none
	a.content, err = readAll(body, response.ContentLength)
	return a, err
}
