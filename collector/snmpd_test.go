package collector_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/lab"
)

func v3(user, auth, priv string) collector.Settings {
	s := collector.Settings{Version: "3", User: user, AuthProtocol: auth, PrivProtocol: priv, Timeout: 20 * time.Second}
	if auth != "" {
		s.AuthPassword = "authpassword"
	}
	if priv != "" {
		s.PrivPassword = "privpassword"
	}
	return s
}

// grant returns the lines of snmpd.conf that let s in.
func grant(s collector.Settings) string {
	level := "priv"
	if s.AuthProtocol == "" {
		level = "noauth"
	} else if s.PrivProtocol == "" {
		level = "auth"
	}
	return fmt.Sprintln("createUser", s.User, s.AuthProtocol, s.AuthPassword, s.PrivProtocol, s.PrivPassword) + fmt.Sprintln("rouser", s.User, level)
}

func TestEveryProtocolAgainstSnmpd(t *testing.T) {
	t.Parallel()
	all := []collector.Settings{
		v3("bare", "", ""), v3("signed", "SHA", ""), v3("u1", "MD5", "DES"), v3("u2", "SHA", "AES"),
		v3("u3", "SHA-224", "AES-192"), v3("u4", "SHA-256", "AES-256"), v3("u5", "SHA-384", "AES"), v3("u6", "SHA-512", "AES"),
		// With a short hash, the two ways to lengthen a key differ.
		v3("u7", "SHA", "AES-256"), v3("u8", "SHA", "AES-192-C"), v3("u9", "MD5", "AES-256-C"),
	}
	conf := "rocommunity public 127.0.0.1\n"
	for _, s := range all {
		conf += grant(s)
	}
	agent := lab.Snmpd(t, conf)
	for _, version := range []string{"1", "2c"} {
		all = append(all, collector.Settings{Version: version, Community: "public", Timeout: 20 * time.Second})
	}
	for _, s := range all {
		t.Run(s.String(), func(t *testing.T) {
			c := newClient(t, agent.Address, s)
			if inv := discover(t, c); len(inv.Problems) > 0 {
				t.Error(inv.Problems)
			}
			wantPorts(t, poll(t, c, "lo"), "up")
		})
	}
}

func TestVersion3OutlivesItsAgent(t *testing.T) {
	t.Parallel()
	s := v3("monitor", "SHA-256", "AES")
	agent := lab.Snmpd(t, "engineID first", grant(s))
	c := newClient(t, agent.Address, s)
	discover(t, c)
	lab.Eventually(t, "some uptime", func() bool { return poll(t, c, "lo").Uptime > 2*time.Second })

	agent.Restart("engineID first", "engineBoots 40", grant(s))
	wantPorts(t, poll(t, c, "lo"), "up restarted")
	for _, engine := range []string{"first", "second"} { // with its boots forgotten, and then as a stranger
		agent.Restart("engineID "+engine, grant(s))
		if got := poll(t, c, "lo").Ports[0].State; got != collector.Up {
			t.Errorf("as engine %s: %v", engine, got)
		}
	}
}

func TestVersion3Context(t *testing.T) {
	t.Parallel()
	s := v3("monitor", "SHA", "AES")
	inner := lab.Snmpd(t, "rocommunity public 127.0.0.1", "sysName inner")
	outer := lab.Snmpd(t, "sysName outer", "createUser monitor SHA authpassword AES privpassword", "view all included .1",
		"group readers usm monitor", `access readers "" usm priv prefix all none none`, "proxy -Cn blue -v 2c -c public "+inner.Address+" .1.3")
	for context, want := range map[string]string{"": "outer", "blue": "inner"} {
		s.Context = context
		if got := discover(t, newClient(t, outer.Address, s)).Name; got != want {
			t.Errorf("context %q is %q", context, got)
		}
	}
}

func TestWrongCredentialsAreExplained(t *testing.T) {
	t.Parallel()
	right := v3("monitor", "SHA", "AES-256")
	agent := lab.Snmpd(t, grant(right))
	for want, spoil := range map[string]func(*collector.Settings){
		"no such user":            func(s *collector.Settings) { s.User = "other" },
		"authentication password": func(s *collector.Settings) { s.AuthPassword = "wrongpassword" },
		"security level":          func(s *collector.Settings) { s.PrivProtocol, s.PrivPassword = "", "" },
		"variant ending in C":     func(s *collector.Settings) { s.PrivProtocol, s.Timeout = "AES256C", 2*time.Second },
	} {
		s := right
		spoil(&s)
		_, err := newClient(t, agent.Address, s).Discover(t.Context())
		if !errors.Is(err, collector.ErrRefused) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), s.AuthPassword) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
