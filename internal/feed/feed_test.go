package feed

import (
	"compress/gzip"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/testkit/lab"
)

const pair = `{"type": "NetworkGraph", "protocol": "olsrv2", "nodes": [{"id": "a"}, {"id": "b"}],
	"links": [{"source": "a", "target": "b", "cost": 1}, {"source": "b", "target": "a", "cost": 1}]}`

func serve(t *testing.T, handler http.HandlerFunc) Config {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Config{URL: server.URL + "/mesh", Timeout: time.Minute}
}

func saying(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

func inFile(t *testing.T, content string) Config {
	return Config{File: lab.WriteFile(t, t.TempDir(), "mesh", content), Timeout: time.Minute}
}

func mustRead(t *testing.T, r *Reader) *observe.Document {
	t.Helper()
	d, err := r.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func expectFailure(t *testing.T, r *Reader, want string) {
	t.Helper()
	if d, err := r.Read(t.Context()); d != nil || err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v and %v, want %q", d, err, want)
	}
}

func TestADocumentHasEachLinkOnceWithItsStateAndMedium(t *testing.T) {
	config := inFile(t, "a,b,state\n10.0.0.1,C4E984B0A1B2,up\nC4E984B0A1B2,10.0.0.1,down\nx,x,up\nx,y,up\nx,y,up\nx,guest-1,up\ny,10.0.0.1,up\n")
	config.Kind = estimator.Radio
	config.Ignore = []string{"guest*", "10.0.0.1--y"}
	d := mustRead(t, NewReader(config))
	var got []string
	for _, l := range d.Links {
		got = append(got, fmt.Sprint(d.Nodes[l.Ends[0]].ID, " ", d.Nodes[l.Ends[1]].ID, " ", l.State, " ", estimator.KindOf(l.PortType), " ", l.Ignored))
	}
	want := []string{"10.0.0.1 C4E984B0A1B2 down radio false", "x y up radio false", "x y up radio false", "x guest-1 up radio true", "y 10.0.0.1 up radio true"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if got := fmt.Sprint(d.Nodes[0].Addresses, d.Nodes[1].Addresses); got != "[10.0.0.1] [c4:e9:84:b0:a1:b2]" {
		t.Errorf("the addresses are %s", got)
	}
}

func TestPlainTextIsHeldAgainstTheLastDocument(t *testing.T) {
	for _, c := range []struct{ first, then, want string }{
		{pair, "Service Unavailable\nTry later\n", "plain text"},
		{"a,b\ncore,hill\nhill,farm\n", "a,b\ncore,hill\nhill,fa", "cut short"},
		{pair, "<!DOCTYPE html><title>Log in</title>", "web page"},
	} {
		config := inFile(t, c.first)
		r := NewReader(config)
		mustRead(t, r)
		lab.WriteFile(t, filepath.Dir(config.File), "mesh", c.then)
		expectFailure(t, r, c.want)
		lab.WriteFile(t, filepath.Dir(config.File), "mesh", c.first)
		mustRead(t, r)
	}
}

func TestWhatIsNoWholeDocumentIsAFailure(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"it is empty":          saying(`{"type": "NetworkGraph", "nodes": [{"id": "a"}], "links": []}`),
		"with no link":         saying(""),
		"not valid JSON":       saying(pair[:len(pair)-9]),
		"it cannot be read":    saying("<error>502</error>"),
		`"Service Unavailable`: saying("Service Unavailable\n"),
		"502 Bad Gateway":      func(w http.ResponseWriter, _ *http.Request) { http.Error(w, pair, http.StatusBadGateway) },
		"check the feed's":     func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) },
		"more than 5 times":    func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/again", http.StatusFound) },
		"cut short": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "100")
			_, _ = io.WriteString(w, "a,b\nx,y\ny,z\n")
		},
		"larger than the limit": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			packer, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
			_, _ = packer.Write(make([]byte, MaxBytes+1))
			_ = packer.Close()
		},
	} {
		expectFailure(t, NewReader(serve(t, handler)), want)
	}

	hanging := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	hanging.Timeout = 50 * time.Millisecond
	expectFailure(t, NewReader(hanging), "within its timeout of 50ms")
	expectFailure(t, NewReader(Config{File: t.TempDir(), Timeout: time.Minute}), "not a plain file")
}

func TestARedirectIsFollowedOnlyOnTheFeedsOwnServer(t *testing.T) {
	var asked atomic.Bool
	other := serve(t, func(http.ResponseWriter, *http.Request) { asked.Store(true) })
	expectFailure(t, NewReader(serve(t, http.RedirectHandler(other.URL, http.StatusFound).ServeHTTP)), "which is not followed")
	if asked.Load() {
		t.Error("the other server was asked")
	}

	config := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/mesh" {
			http.Redirect(w, r, "mesh/today.json", http.StatusMovedPermanently)
		} else if r.Header.Get("Authorization") == "Bearer hunter22" {
			_, _ = io.WriteString(w, pair)
		}
	})
	config.Token = "hunter22"
	mustRead(t, NewReader(config))
}

func TestHTTPSNeedsATrustedCertificate(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user == "ann" && password == "hunter22" {
			_, _ = io.WriteString(w, pair)
		}
	}))
	server.StartTLS()
	defer server.Close()
	config := Config{URL: server.URL, Username: "ann", Password: "hunter22", Timeout: time.Minute}
	expectFailure(t, NewReader(config), "certificate")
	config.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
	config.TLS.RootCAs.AddCert(server.Certificate())
	mustRead(t, NewReader(config))
}

func TestOlsrdMayAnswerWithNoHeader(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			_, _ = conn.Read(make([]byte, 4096))
			_, _ = io.WriteString(conn, pair)
			conn.Close()
		}
	}()
	mustRead(t, NewReader(Config{URL: "http://" + listener.Addr().String(), Timeout: time.Minute}))
}

func TestAnUnchangedDocumentIsNotParsedAgain(t *testing.T) {
	var sent atomic.Int32
	tagged := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("If-None-Match") == `"1"` {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		sent.Add(1)
		w.Header().Set("ETag", `"1"`)
		_, _ = io.WriteString(w, pair)
	})
	for _, config := range []Config{tagged, serve(t, saying(pair)), inFile(t, pair)} {
		r := NewReader(config)
		first := mustRead(t, r)
		if mustRead(t, r) != first || len(first.Links) != 1 {
			t.Errorf("%s%s was parsed again, or has the links %v", config.URL, config.File, first.Links)
		}
	}
	if sent.Load() != 1 {
		t.Errorf("a tagged document was sent %d times", sent.Load())
	}
}

func TestADocumentGoesStaleByItsOwnTimestamp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		madeIn := func(d time.Duration) *Reader {
			return NewReader(inFile(t, fmt.Sprintf(`{"timestamp": %q, "nodes": [{"node_id": "a"}, {"node_id": "b"}],
				"links": [{"source": "a", "target": "b"}]}`, time.Now().Add(d).UTC().Format(time.RFC3339))))
		}
		expectFailure(t, madeIn(-time.Hour), "it is stale")
		fresh := madeIn(-time.Minute)
		fromAFastClock := madeIn(24 * time.Hour)
		mustRead(t, fresh)
		mustRead(t, fromAFastClock)
		time.Sleep(DefaultMaxAge + time.Second) // in the bubble's own time
		expectFailure(t, fresh, "it is stale")
		expectFailure(t, fromAFastClock, "it is stale")
	})
}

func TestAFileWithNoTimestampAgesOnlyIfMaxAgeIsSet(t *testing.T) {
	config := inFile(t, pair)
	if err := os.Chtimes(config.File, time.Time{}, time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	mustRead(t, NewReader(config))
	config.MaxAge = time.Minute
	expectFailure(t, NewReader(config), "max_age is 1m")
}
