package config

import (
	"errors"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

const waiver = "public_without_password"

func (h *HTTP) keys() keys {
	return keys{
		"listen": optional(parsed(&h.Listen, parseHTTPListen)),
		"hosts":  list(&h.Hosts, parseHost),
		waiver:   parsed(&h.Public, parseBool),
	}.withSecret("password", &h.Password)
}

func (h *HTTP) read(v value) error {
	given, err := v.mapping(h.keys())
	switch {
	case err != nil:
		return err
	case h.Public && h.Password != "":
		return given[waiver].errorf("contradicts the password; keep one of the two")
	case h.Listen != "" && !isLoopback(h.Listen) && h.Password == "" && !h.Public:
		return given["listen"].errorf("%s can be reached from other machines, so set http.password or http.password_file; "+
			"to show the network to anyone who can reach it, set http.%s: true", h.Listen, waiver)
	}
	return nil
}

// parseHTTPListen reads host:port. A bare port is on loopback, and an empty host is every address.
func parseHTTPListen(s string) (string, error) {
	s = strings.TrimSpace(s)
	if _, err := strconv.Atoi(s); err == nil {
		s = "127.0.0.1:" + s
	}
	host, port, err := splitAddress(s, "")
	if errors.Is(err, errNotAddress) || err == nil && port == "" {
		err = errors.New(`expected host:port, such as 127.0.0.1:8080, or ":8080" for every address`)
	}
	return net.JoinHostPort(host, port), err
}

func isLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	return host == "localhost" || ip.IsLoopback()
}

// parseHost reads a host name. A port after it is dropped, since any is answered.
func parseHost(s string) (string, error) {
	host, _, err := splitAddress(strings.TrimSpace(s), "")
	if err != nil || host == "" {
		return "", errors.New("expected a host name, such as noc.example.net, with no scheme or wildcard")
	}
	return strings.TrimSuffix(host, "."), nil
}
