package mqtt

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestWaysIntoMosquitto(t *testing.T) {
	t.Parallel()
	const password = "hunter22 #:"
	dir, authority, stranger := t.TempDir(), lab.NewAuthority(t), lab.NewAuthority(t)
	passwords := lab.WriteFile(t, dir, "passwords", "")
	check(t, exec.Command(lab.Need(t, "mosquitto_passwd"), "-b", passwords, "north", password).Run())

	serving := func(name string) string {
		cert, key := authority.Issue(name)
		return "cafile " + authority.File + "\ncertfile " + cert + "\nkeyfile " + key + "\n"
	}
	identity := func(a *lab.Authority) string {
		cert, key := a.Issue("north")
		return ", cert_file: " + cert + ", key_file: " + key
	}
	var (
		secure      = serving("127.0.0.1")
		mutual      = secure + "require_certificate true\nuse_identity_as_username true\nallow_anonymous false"
		guarded     = "allow_anonymous false\npassword_file " + passwords + "\n"
		writeOnly   = guarded + "acl_file " + lab.WriteFile(t, dir, "acl", "pattern write reliad/%u/#\n")
		trust       = "tls: {ca_file: " + authority.File
		credentials = "username: north, password_file: " + lab.WriteFile(t, dir, "password", password+"\n")
	)
	for _, c := range []struct{ name, conf, scheme, settings, complaint string }{
		{"password", guarded, "tcp", credentials, ""},
		{"write-only user", writeOnly, "tcp", credentials, ""},
		{"authority", secure, "tls", trust + "}", ""},
		{"authority and password", secure + guarded, "ssl", trust + "}, " + credentials, ""},
		{"client certificate", mutual, "mqtts", trust + identity(authority) + "}", ""},
		{"server name", serving("broker.lan"), "tls", trust + ", server_name: broker.lan}", ""},
		{"websocket", guarded + "protocol websockets", "ws", credentials, ""},
		{"secure websocket", secure + "protocol websockets", "wss", trust + "}", ""},

		{"wrong password", guarded, "tcp", "username: north, password: hunter22", "check mqtt.username and mqtt.password"},
		{"no password", guarded, "tcp", "", "check mqtt.username and mqtt.password"},
		{"unknown authority", secure, "tls", "", "mqtt.tls.ca_file"},
		{"other authority", secure, "tls", "tls: {ca_file: " + stranger.File + "}", "mqtt.tls.ca_file"},
		{"other name", serving("broker.lan"), "tls", trust + "}", "mqtt.tls.server_name"},
		{"no client certificate", mutual, "tls", trust + "}", "cert"},
		{"stranger's certificate", mutual, "tls", trust + identity(stranger) + "}", "cert"},
		{"plain to TLS", secure, "tcp", "", "whether that port takes TLS"},
		{"TLS to plain", "", "tls", "", "whether that port takes TLS"},
	} {
		t.Run(c.name, func(t *testing.T) {
			broker, outbox := lab.Mosquitto(t, c.conf), newQueue()
			s := broker.Subscribe(base + "alerts")
			outbox.add(1)
			p := start(t, at(c.scheme+"://"+broker.Address())+", "+c.settings, outbox)
			if c.complaint == "" {
				awaitAlerts(t, s, 1)
				return
			}
			lab.Eventually(t, "advice", func() bool { return strings.Contains(p.logged(), c.complaint) })
			if p.Connected() || outbox.empty() || strings.Contains(p.logged(), "hunter22") {
				t.Error("got in, dropped the alert or logged the password")
			}
		})
	}
}
