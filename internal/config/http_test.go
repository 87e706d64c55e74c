package config

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestThePageLeavesLoopbackOnlyWithAPasswordOrAWaiver(t *testing.T) {
	load := func(section string) (*Config, error) {
		return Load(lab.WriteFile(t, t.TempDir(), "reliad.yaml", "devices: [a]\nhttp: {"+section+"}"))
	}
	for section, want := range map[string]string{
		`listen: ""`:                                     "",
		`listen: 8080`:                                   "127.0.0.1:8080",
		`listen: "LocalHost:8080"`:                       "localhost:8080",
		`listen: "[::1]:8080"`:                           "[::1]:8080",
		`listen: ":8080", password: p`:                   ":8080",
		`listen: ":8080", public_without_password: true`: ":8080",
	} {
		if c, err := load(section); err != nil || c.HTTP.Listen != want {
			t.Errorf("%s: got %+v, %v; want %q", section, c, err, want)
		}
	}
	const exposed = "set http.password"
	for section, want := range map[string]string{
		`listen: ":8080"`:                                             exposed,
		`listen: "0.0.0.0:8080"`:                                      exposed,
		`listen: "[::]:8080"`:                                         exposed,
		`listen: "router.lan:8080"`:                                   exposed,
		`listen: ":8080", password: ""`:                               "password",
		`listen: ":8080", public_without_password: false`:             exposed,
		`listen: ":8080", password: p, public_without_password: true`: "contradicts",
		`listen: 127.0.0.1`:                                           "expected host:port",
		`listen: "http://localhost:8080"`:                             "expected host:port",
		`hosts: ["*.example.net"]`:                                    "expected a host name",
	} {
		if _, err := load(section); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", section, err, want)
		}
	}
}
