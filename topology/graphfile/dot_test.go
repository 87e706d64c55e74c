package graphfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var dotDocuments = map[string]string{
	`digraph topology { "a" -> "b"[label="1.0"]; "b" -> "0.0.0.0/0"[label="HNA"] }`: "a b* 0.0.0.0/0 | a--b",
	"graph{a--b--c;a--b}": "a b c | a--b b--c a--b#2",
	"/* x */ // y\n# 1 \"z\"\nSTRICT Graph \"n\" {\na -- b; b -- a /*/ c */ a -- b }":                     "a b | a--b",
	"digraph { a -> b; b -> a [state=down]; b -> c; b -> c }":                                             "a b c | a--b/down b--c b--c#2",
	"digraph { a:p -> b:q; b:q -> a:p; b:r -> a:t }":                                                      "a b | a:p--b:q b:r--a:t",
	`graph { "l 1":"swp1":n -- s:e; x -- y [tailport="p:sw", headport=q] }`:                               "l 1 s x y | l 1:swp1--s x:p--y:q",
	"graph { a -- {b c b}; subgraph s {d -- e} -- f; g, h -- i }":                                         "a b c d e f g h i | a--b a--c d--e d--f e--f g--i h--i",
	"graph { rankdir=LR; graph [bb=\"0,0,1,1\"]; {rank=same; a b} subgraph cluster_0 { label=\"c\" c } }": "a b c |",
	`graph { a; {node [gateway=yes]; b; a} c; c [label="The\nHill"][shape=box]; c [color=red] }`:          "a b* c=The Hill |",
	`graph { node [label="\N"]; a [label=<<b>x</b>>]; b [label="<p>1|<q>2"]; c [label="at \N"]; d }`:      "a b c=at c d |",
	"graph { \"a\" + \"b\" -- \"c\\\"\\\nd\" -- -1.5 -- sw-1--Zürich }":                                   `ab c"d -1.5 sw-1 Zürich | ab--c"d c"d---1.5 -1.5--sw-1 sw-1--Zürich`,
	`graph { a -- b [style=invis]; edge [style="invis"]; a -- c; a -- "node" [style=bold, name=n] }`:      "a b c node | n",
	"graph { a -- b; b -- a [status=planned] }":                                                           "a b | a--b",
}

func TestDOT(t *testing.T) {
	for content, want := range dotDocuments {
		if got := outline(mustRead(t, content)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", content, got, want)
		}
	}
}

func TestDOTHasTheFiguresOfATable(t *testing.T) {
	got := mustRead(t, `graph { edge [availability="99%"]; a [pos="1,2!"]
		a -- b; { edge [length=3]; b -- c [unavailability=1e-3] } c -- a [mtbf=90d mttr=4h] }`)
	want := mustRead(t, "a,b,unavailability,length,mtbf,mttr,a_x,a_y\na,b,0.01,,,,1,2\nb,c,0.001,3\nc,a,,,90d,4h\n")
	if diff := cmp.Diff(want.Network, got.Network, nearly); diff != "" {
		t.Error(diff)
	}
}

func TestBadDOT(t *testing.T) {
	for content, want := range map[string]string{
		"graph {\na -- b":                                "line 2: not valid DOT: the file ends where } should be",
		"graph {\na -- ; }":                              `line 2: not valid DOT: ";" stands where a name should be`,
		"graph {\na [x=1":                                "line 2: not valid DOT: the file ends",
		"graph {\n\"a }":                                 "line 2: a quote opens here",
		"graph {\n\"\" }":                                "line 2: a node has no id",
		"graph {\na -- b [availability=7] }":             "line 2: availability",
		"graph " + strings.Repeat("{", 200):              "nested deeper",
		"graph {" + strings.Repeat("x", maxName+1) + "}": "longer than the limit",
	} {
		if _, err := Read(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", content, err, want)
		}
	}
	var nodes strings.Builder
	for v := range 1500 {
		fmt.Fprint(&nodes, " ", v)
	}
	if _, err := Read(strings.NewReader(fmt.Sprintf("graph { {%s} -- {%[1]s} }", &nodes))); !errors.Is(err, errTooManyLinks) {
		t.Errorf("every node to every other: got %v", err)
	}
}
