package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"unicode"
)

func (m *MQTT) keys() keys {
	return keys{
		"broker":         parsed(&m.Broker, parseBroker),
		"topic_prefix":   parsed(&m.TopicPrefix, parseTopicPrefix),
		"client_id":      optional(parsed(&m.ClientID, parseName)),
		"username":       optional(parsed(&m.Username, parseName)),
		"follow":         optional(list(&m.Follow, parseName)),
		"tls":            m.TLS.read,
		"home_assistant": optional(parsed(&m.HomeAssistant, parseDiscoveryPrefix)),
	}.withSecret("password", &m.Password)
}

// Following returns the names of the daemons to follow. The daemon's own is
// left out, so that one list can serve them all.
func (c *Config) Following() []string {
	if c.MQTT == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.MQTT.Follow), func(name string) bool { return name == c.Name })
}

func (c *Config) readMQTT(v value) error {
	m := &MQTT{Broker: "tcp://localhost:1883", TopicPrefix: "reliad"}
	given, err := v.mapping(m.keys())
	encrypted := strings.HasPrefix(m.Broker, "tls:") || strings.HasPrefix(m.Broker, "wss:")
	switch {
	case err != nil:
		return err
	case slices.ContainsFunc(m.Follow, func(name string) bool { return name != "*" && strings.Contains(name, "*") }):
		return given["follow"].errorf(`takes whole names, or "*" for every daemon`)
	case m.Password != "" && m.Username == "":
		return v.errorf("a password needs a username")
	case m.TLS != TLS{} && !encrypted:
		return given["tls"].errorf("would go unused, since the broker's address does not start with tls:// or wss://")
	}
	c.MQTT = m
	return nil
}

// parseBroker never quotes s, which may hold a password.
func parseBroker(s string) (string, error) {
	if strings.Contains(s, "@") {
		return "", errors.New("give credentials as mqtt.username and mqtt.password, not in the address")
	}
	scheme, rest, found := strings.Cut(strings.TrimSpace(s), "://")
	if !found {
		scheme, rest = "tcp", scheme
	}
	address, resource, _ := strings.Cut(rest, "/")
	var port string
	switch scheme = strings.ToLower(scheme); scheme {
	case "tcp", "mqtt":
		scheme, port = "tcp", "1883"
	case "tls", "ssl", "mqtts":
		scheme, port = "tls", "8883"
	case "ws":
		port = "80"
	case "wss":
		port = "443"
	default:
		return "", errors.New("must start with tcp://, tls://, ws:// or wss://")
	}
	host, port, err := splitAddress(address, port)
	switch {
	case err != nil:
		return "", err
	case host == "":
		return "", errors.New("needs a host, as in tcp://localhost:1883")
	case resource != "" && !strings.HasPrefix(scheme, "ws"):
		return "", errors.New("cannot have a path; topics start at mqtt.topic_prefix")
	case strings.ContainsAny(resource, "?#% "):
		return "", errors.New("can have only a plain path, as in wss://broker.lan/mqtt")
	}
	hostPort := strings.ReplaceAll(net.JoinHostPort(host, port), "%", "%25") // an IPv6 zone
	return strings.TrimSuffix(scheme+"://"+hostPort+"/"+resource, "/"), nil
}

func parseTopicPrefix(s string) (string, error) {
	prefix, err := parseName(strings.TrimRight(s, "/"))
	unfit := func(r rune) bool { return r == '+' || r == '#' || unicode.Is(unicode.Noncharacter_Code_Point, r) }
	if err == nil && (strings.ContainsFunc(prefix, unfit) || prefix[0] == '$') {
		err = fmt.Errorf("%q cannot hold the wildcards + and #, or start with $", s)
	}
	return prefix, err
}

// parseDiscoveryPrefix reads true, false or a prefix other than the usual one.
func parseDiscoveryPrefix(s string) (string, error) {
	switch on, notBool := parseBool(s); {
	case notBool != nil:
		return parseTopicPrefix(s)
	case on:
		return "homeassistant", nil
	}
	return "", nil
}

func (t *TLS) keys() keys {
	return keys{
		"ca_file":     contents(&t.CA),
		"cert_file":   contents(&t.Cert),
		"key_file":    contents(&t.Key),
		"server_name": optional(parsed(&t.ServerName, parseName)),
	}
}

func (t *TLS) read(v value) error {
	if _, err := v.mapping(t.keys()); err != nil {
		return err
	}
	if _, err := t.Config(); err != nil {
		return v.errorf("%v", err)
	}
	return nil
}

// Config returns t as package tls takes it.
func (t *TLS) Config() (*tls.Config, error) {
	c := &tls.Config{ServerName: t.ServerName, MinVersion: tls.VersionTLS12}
	if t.CA != "" {
		c.RootCAs = x509.NewCertPool()
		if !c.RootCAs.AppendCertsFromPEM([]byte(t.CA)) {
			return nil, errors.New("ca_file holds no certificate in PEM form")
		}
	}
	switch {
	case t.Cert == "" && t.Key == "":
		return c, nil
	case t.Cert == "" || t.Key == "":
		return nil, errors.New("cert_file and key_file go together")
	}
	pair, err := tls.X509KeyPair([]byte(t.Cert), []byte(t.Key.Reveal()))
	if err != nil {
		return nil, fmt.Errorf("cert_file and key_file must be a certificate and its unencrypted key, in PEM form: %w", err)
	}
	c.Certificates = []tls.Certificate{pair}
	return c, nil
}
