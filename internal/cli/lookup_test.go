package cli

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/topology/graphfile"
)

func TestLookup(t *testing.T) {
	file, err := graphfile.Read(strings.NewReader(`a,b,name,a_port,b_port,a_label,b_label
1,2,trunk,e0,e1,Paris,Lyon
2,3,,,,,Paris
2,3
3,4,,,,,1
`))
	if err != nil {
		t.Fatal(err)
	}
	in := &input{source: "net.csv", net: file.Network}
	for _, c := range []struct {
		find    func(string) (int, error)
		name    string
		want    int
		failure string
	}{
		{in.node, "1", 0, ""}, // an id wins over a label
		{in.node, "Lyon", 1, ""},
		{in.node, "Paris (3)", 2, ""},
		{in.node, "Paris", 0, `could be any of 2 nodes in net.csv; use one of the ids "1" and "3"`},
		{in.node, "lyons", 0, `net.csv has no node "lyons"; did you mean "Lyon"?`},
		{in.node, "", 0, `no node ""`},
		{in.link, "trunk", 0, ""},
		{in.link, "Lyon:e1", 0, ""},
		{in.link, "2--1", 0, ""},
		{in.link, "2--3", 1, ""},
		{in.link, "Lyon--Paris (3)#2", 2, ""},
		{in.link, "3--2", 0, `use one of the ids "2--3" and "2--3#2"`},
		{in.link, "trunck", 0, `did you mean "trunk"`},
	} {
		got, err := c.find(c.name)
		if got != c.want || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%q: got %d, %v; want %d, %q", c.name, got, err, c.want, c.failure)
		}
	}
}
