package config

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestAFeedHasDefaultsAndKeepsItsSecrets(t *testing.T) {
	c, err := Parse("/etc/reliad/reliad.yaml", []byte(`
feeds:
  - https://ann:hunter22@map.example.net/data/meshviewer.json?key=hunter22
  - {file: mesh.json, interval: 5m, kind: radio}
poll_interval: 20s
`))
	if err != nil {
		t.Fatal(err)
	}
	want := []Feed{
		{
			Name: "map.example.net/data/meshviewer.json", URL: "https://map.example.net/data/meshviewer.json?key=hunter22",
			Username: "ann", Password: "hunter22", Interval: 20 * time.Second, Timeout: 20 * time.Second,
		},
		{Name: "/etc/reliad/mesh.json", File: "/etc/reliad/mesh.json", Kind: "radio", Interval: 5 * time.Minute, Timeout: time.Minute},
	}
	if len(c.Feeds) != 2 || c.Feeds[0] != want[0] || c.Feeds[1] != want[1] {
		t.Errorf("got %+v", c.Feeds)
	}
	if shown := fmt.Sprintf("%+v %#v", c, c.Feeds); strings.Contains(shown, "hunter22") {
		t.Errorf("a secret shows in %s", shown)
	}
}
