package page

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/reliad/reliad/internal/config"
)

// policy lets the page load and ask nothing but its own server, and run nothing inline.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// A guard stands before every route.
type guard struct {
	settings *atomic.Pointer[config.HTTP]
	routes   http.Handler
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", policy)
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "private, no-cache")
	switch settings := g.settings.Load(); {
	case settings.Password == "" && !knownHost(r.Host, settings):
		http.Error(w, "reliad does not answer to this name; use its address, or add the name to http.hosts", http.StatusMisdirectedRequest)
	case settings.Password != "" && !hasPassword(r, settings.Password):
		header.Set("WWW-Authenticate", `Basic realm="reliad", charset="UTF-8"`)
		http.Error(w, "give http.password with any user name, or as a bearer token", http.StatusUnauthorized)
	default:
		g.routes.ServeHTTP(w, r)
	}
}

// knownHost stops DNS rebinding, in which another site points its own name at
// this address so that its scripts may read the answers.
func knownHost(host string, settings *config.HTTP) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if _, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return true
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	own, _, _ := net.SplitHostPort(settings.Listen)
	return host == "localhost" || host == own || slices.Contains(settings.Hosts, host)
}

func hasPassword(r *http.Request, password config.Secret) bool {
	_, given, basic := r.BasicAuth()
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); !basic && strings.EqualFold(scheme, "Bearer") {
		given = token
	}
	// Hashed, so that the time taken does not tell the length either.
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(password.Reveal()))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
