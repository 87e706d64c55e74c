package snmp

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gosnmp/gosnmp"
)

// Settings has the fields of the public collector.Settings, which documents them
// and converts to it. Unlike that type, it does not hide its secrets when printed.
type Settings struct {
	Version, Community         string
	User                       string
	AuthProtocol, AuthPassword string
	PrivProtocol, PrivPassword string
	Context                    string
	Timeout                    time.Duration
	Retries                    int
}

// Target returns a target that lacks only its host and port, or the reason why no
// agent could be asked with s.
func (s Settings) Target(defaultTimeout time.Duration) (Target, error) {
	if s.Timeout < 0 || s.Retries < 0 {
		return Target{}, errors.New("timeout and retries cannot be negative")
	}
	t := Target{Community: s.Community, Timeout: cmp.Or(s.Timeout, defaultTimeout), Retries: s.Retries}
	var err error
	switch s.Version {
	case "1":
		t.Version = gosnmp.Version1
	case "", "2c":
		t.Version = gosnmp.Version2c
	case "3":
		t.Version = gosnmp.Version3
		t.Context = s.Context
		t.User, err = s.user()
	default:
		err = fmt.Errorf("unknown SNMP version %q: use 1, 2c or 3", s.Version)
	}
	return t, err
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
