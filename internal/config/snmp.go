package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/reliad/reliad/collector"
)

func (s *SNMP) keys() keys {
	return keys{
		"version":       parsed(&s.Version, parseVersion),
		"timeout":       duration(&s.Timeout, time.Millisecond),
		"retries":       integer(&s.Retries, 0, 10),
		"user":          parsed(&s.User, parseText),
		"context":       parsed(&s.Context, parseText),
		"auth_protocol": protocol(&s.AuthProtocol, func(s *collector.Settings, p string) { s.AuthProtocol = p }),
		"priv_protocol": protocol(&s.PrivProtocol, func(s *collector.Settings, p string) { s.PrivProtocol = p }),
	}.
		withSecret("community", &s.Community).
		withSecret("auth_password", &s.AuthPassword).
		withSecret("priv_password", &s.PrivPassword)
}

// read lays the keys of v over s.
func (s *SNMP) read(v value) error {
	given, err := v.mapping(s.keys())
	if err != nil {
		return err
	}
	_, chosen := given["version"]
	if user, ok := given["user"]; ok && !chosen && s.Version != "3" {
		user.warnf("has no effect without version: 3")
	}
	return nil
}

// check blames v if no device could be asked with s.
func (s *SNMP) check(v value) error {
	if err := s.Settings().Validate(); err != nil {
		return v.errorf("%v", err)
	}
	return nil
}

func parseVersion(s string) (string, error) {
	switch version := strings.TrimPrefix(strings.ToLower(s), "v"); version {
	case "1", "2c", "3":
		return version, nil
	case "2":
		return "2c", nil
	}
	return "", fmt.Errorf("%q is not one of 1, 2c, 3", s)
}

// protocol has the collector judge a protocol's name, in settings that are otherwise sound.
func protocol(dst *string, set func(*collector.Settings, string)) reader {
	return parsed(dst, func(name string) (string, error) {
		const filler = "long enough"
		trial := collector.Settings{Version: "3", User: filler, AuthPassword: filler, PrivPassword: filler}
		set(&trial, name)
		return name, trial.Validate()
	})
}
