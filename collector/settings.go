package collector

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/gosnmp/gosnmp"
)

// DefaultTimeout is how long a request waits when Settings names no time.
const DefaultTimeout = 2 * time.Second

// Settings say how to speak to an agent. Printing or logging them shows no secret.
type Settings struct {
	// Version is "1", "2c" or "3". Empty means "2c".
	Version string
	// Community is for versions 1 and 2c.
	Community string

	// The rest of the credentials are for version 3. A password without a
	// protocol implies SHA or AES; no password means no authentication or privacy.
	User         string
	AuthProtocol string // MD5, SHA, SHA224, SHA256, SHA384 or SHA512
	AuthPassword string
	PrivProtocol string // DES, AES, AES192, AES256, AES192C or AES256C
	PrivPassword string
	Context      string

	// Timeout is the longest that one request waits. The request is sent again
	// Retries times within it, so that a lost packet does not cost a poll.
	Timeout time.Duration
	Retries int
}

// String names the version and the user.
func (s Settings) String() string {
	switch s.Version {
	case "3":
		return fmt.Sprintf("SNMPv3 as %q", s.User)
	case "":
		return "SNMPv2c"
	}
	return "SNMPv" + s.Version
}

// GoString keeps secrets out of %#v.
func (s Settings) GoString() string { return s.String() }

// LogValue keeps secrets out of logs.
func (s Settings) LogValue() slog.Value { return slog.StringValue(s.String()) }

// Validate reports why no agent could be asked with s.
func (s Settings) Validate() error {
	if s.Timeout < 0 || s.Retries < 0 {
		return errors.New("timeout and retries cannot be negative")
	}
	switch s.Version {
	case "", "1", "2c":
		return nil
	case "3":
		_, err := s.user()
		return err
	}
	return fmt.Errorf("unknown SNMP version %q: use 1, 2c or 3", s.Version)
}

// minPassword is the shortest password that RFC 3414 allows.
const minPassword = 8

// user returns fresh version 3 parameters. gosnmp writes an engine's keys into
// them, so they are never shared.
func (s Settings) user() (*gosnmp.UsmSecurityParameters, error) {
	auth, authKnown := authProtocol(s.AuthProtocol, s.AuthPassword)
	priv, privKnown := privProtocol(s.PrivProtocol, s.PrivPassword)
	switch {
	case s.User == "":
		return nil, errors.New("SNMP version 3 needs a user")
	case !authKnown:
		return nil, fmt.Errorf("unknown authentication protocol %q: use MD5, SHA, SHA224, SHA256, SHA384 or SHA512", s.AuthProtocol)
	case !privKnown:
		return nil, fmt.Errorf("unknown privacy protocol %q: use DES, AES, AES192, AES256, AES192C or AES256C", s.PrivProtocol)
	case auth != gosnmp.NoAuth && len(s.AuthPassword) < minPassword:
		return nil, fmt.Errorf("authentication needs a password of %d characters or more", minPassword)
	case priv != gosnmp.NoPriv && len(s.PrivPassword) < minPassword:
		return nil, fmt.Errorf("privacy needs a password of %d characters or more", minPassword)
	case priv != gosnmp.NoPriv && auth == gosnmp.NoAuth:
		return nil, errors.New("privacy needs authentication too")
	}
	return &gosnmp.UsmSecurityParameters{
		UserName:                 s.User,
		AuthenticationProtocol:   auth,
		AuthenticationPassphrase: s.AuthPassword,
		PrivacyProtocol:          priv,
		PrivacyPassphrase:        s.PrivPassword,
	}, nil
}

// protocolName accepts the spellings of other tools, such as "sha-256".
func protocolName(s string) string {
	return strings.ToUpper(strings.NewReplacer("-", "", "_", "").Replace(s))
}

func authProtocol(name, password string) (gosnmp.SnmpV3AuthProtocol, bool) {
	if name == "" && password == "" {
		return gosnmp.NoAuth, true
	}
	p, ok := map[string]gosnmp.SnmpV3AuthProtocol{
		"": gosnmp.SHA, "MD5": gosnmp.MD5, "SHA": gosnmp.SHA, "SHA1": gosnmp.SHA, "SHA224": gosnmp.SHA224,
		"SHA256": gosnmp.SHA256, "SHA384": gosnmp.SHA384, "SHA512": gosnmp.SHA512,
	}[protocolName(name)]
	return p, ok
}

func privProtocol(name, password string) (gosnmp.SnmpV3PrivProtocol, bool) {
	if name == "" && password == "" {
		return gosnmp.NoPriv, true
	}
	p, ok := map[string]gosnmp.SnmpV3PrivProtocol{
		"": gosnmp.AES, "DES": gosnmp.DES, "AES": gosnmp.AES, "AES128": gosnmp.AES, "AES192": gosnmp.AES192,
		"AES256": gosnmp.AES256, "AES192C": gosnmp.AES192C, "AES256C": gosnmp.AES256C,
	}[protocolName(name)]
	return p, ok
}
