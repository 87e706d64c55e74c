package graphfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestHeadingsOfInventories(t *testing.T) {
	const rows = "\ncore,hill,99%,e0,e1\nhill,farm,98%,e2,e3\n"
	want := mustRead(t, "a,b,availability,a_port,b_port"+rows).Network
	for _, header := range []string{
		"Site A,Site Z,Uptime,Port A,Port Z",
		"A End,Z End,SLA,A-End Port,Z-End Port",
		"Circuits\nA-Side Location,Z-Side Location,SLA (%),A Interface,Z Interface",
		"Local Device,Remote Device,Availability,Local Interface,Remote Interface",
		"LocalHostname,RemoteHostname,Uptime %,LocalPort,RemotePort",
		"Device,Neighbor,reliability,Interface,Neighbor Port",
		"node1,node2,reliability,port1,port2",
		"side_a_device,side_b_device,sla,side_a_name,side_b_name",
		"termination_a_device,termination_b_device,sla,termination_a_name,termination_b_name",
		"Side A,Side B,sla,Termination A,Termination B",
		"Device A,Device B,sla,Termination A,Termination B",
		"Source Node,Destination Node,sla,Src Port,Dst Port",
		"Near End,Far End,sla,Near Port,Far Port,Site A,Notes",
	} {
		for _, separator := range []string{",", ";", "\t"} {
			file := mustRead(t, strings.ReplaceAll(header+rows, ",", separator))
			if diff := cmp.Diff(want, file.Network, nearly); diff != "" || len(file.Warnings) > 0 {
				t.Errorf("%s: %s%v", header, diff, file.Warnings)
			}
		}
	}
}

func TestInventoriesAndTheirLookalikes(t *testing.T) {
	for content, want := range map[string]string{
		"routerA,routerB\nrouterB,routerC\n":         "routerA--routerB routerB--routerC",
		"host1 host2\nhost3 host4\n":                 "host1--host2 host3--host4",
		"x,y\nlocal,remote\nv,w\n":                   "x--y local--remote v--w",
		"a,z\n":                                      "a--z",
		"Site A,Site Z\nx,y\n":                       "x--y",
		"Site A,Device A,Site Z,Device Z\ns,x,t,y\n": "x--y",
		"Local,Local Port,Remote,Remote Port\nx,1,y,2\ny,2,x,1\ny,3,x,4\n":        "x:1--y:2 y:3--x:4",
		"a,b,a_name,name\nx,y,Ex,NaN\ny,z,Why,NaN\n":                              "x--y y--z",
		"Device A,Device B,Termination A,Status\nx,y,,Connected\nx,,e1,Connected": "x--y",
	} {
		if got := linkIDs(mustRead(t, content)); got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestFiguresOfInventories(t *testing.T) {
	for content, same := range map[string]string{
		"a,b,availability,sla\nx,y,0.9,0.99\ny,z,,0.99\n":            "a,b,availability\nx,y,0.9\ny,z,0.99\n",
		"a,b,uptime\nx,y,34 days\ny,z,86400\nz,x,0\n":                "a,b\nx,y\ny,z\nz,x\n",
		"a,b,mtbf,risk,length\nx,y,NaN,nan,NAN\n":                    "a,b\nx,y\n",
		`{"links":[{"source":"x","target":"y","availability":NaN}]}`: "a,b\nx,y\n",
		"a,b,length,length_unit\nx,y,900,m\ny,z,2.50 Kilometers,\n":  "a,b,length\nx,y,0.9\ny,z,2.5\n",
	} {
		if diff := cmp.Diff(mustRead(t, same).Network, mustRead(t, content).Network, nearly); diff != "" {
			t.Errorf("%q: %s", content, diff)
		}
	}
}

func TestOnlyWhatIsBuiltCounts(t *testing.T) {
	file := mustRead(t, `a,b,Status,b_gateway
new,core,Planned,
hill,core,Connected,yes
hill,farm,Failed
farm,core,On order
farm,old,Decommissioning
farm,,planned
farm,mill,Leased
`)
	if got, want := outline(file), "core* hill farm mill | hill--core hill--farm/down farm--mill"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	var planned []string
	for _, link := range file.Planned.Links {
		planned = append(planned, file.Planned.Nodes[link.A].ID, file.Planned.Nodes[link.B].ID)
	}
	if got := strings.Join(planned, " "); got != "new core farm core" {
		t.Errorf("planned: got %s", got)
	}
	var lines []int
	for _, warning := range file.Warnings {
		lines = append(lines, warning.Line)
	}
	if fmt.Sprint(lines) != "[2 5 6 7 8]" {
		t.Errorf("got %v", file.Warnings)
	}
}

func TestNamedColumns(t *testing.T) {
	const table = "Von,Nach,Source,Ziel,Availability\nx,y,survey,99,0.5\n"
	_, err := Read(strings.NewReader(table))
	if err == nil || !strings.Contains(err.Error(), `"Von", "Nach"`) || !strings.Contains(err.Error(), "--column a=") {
		t.Errorf("got %v", err)
	}
	columns := map[string]string{"a": "von", "b": "Nach", "availability_percent": "Ziel"}
	file, err := Options{Columns: columns}.Read(strings.NewReader(table))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(mustRead(t, "a,b,availability\nx,y,99%\n").Network, file.Network, nearly); diff != "" {
		t.Error(diff)
	}
	for field, want := range map[string]string{"cost": `no column is headed "Preis"`, "price": "cannot be named price=Preis"} {
		_, err := Options{Columns: map[string]string{"a": "Von", "b": "Nach", field: "Preis"}}.Read(strings.NewReader(table))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	for content, want := range map[string]string{
		"<?xml version='1.0'?>\n<!-- x -->\n<mxfile><diagram/></mxfile>": "draw.io",
		"<gexf><graph/></gexf>":                 "GEXF",
		"<!DOCTYPE html>\n<html lang=en>":       "HTML",
		"<svg/>":                                "SVG",
		"% a net\n*Vertices 2\n1 \"a\"\n":       "Pajek",
		"# lab\nname: lab\n\ntopology:\n  x: 1": "YAML",
		"links:\n  - a\n  - b\n":                "YAML",
		"---\nnodes: []\n":                      "YAML",
		"nodes:\n  - id: a\nlinks:\n  - {from: a, to: b}\n  - from: a\n": "YAML",
		"graph TD\n a --> b\n":                "Mermaid",
		"Table: Topology\nDest. IP\tLQ\n":     "txtinfo",
		"[\n {\"source\": 1, \"target\": 2}]": "JSON list",
		`{"nodes":[{"nodeinfo":{}}]}`:         "nodes.json",
		`{"elements":{"nodes":[]}}`:           "Cytoscape",
		`{"_subgraph_cnt":0,"edges":[]}`:      "Graphviz",
		"%PDF-1.4\n":                          "PDF",
	} {
		if _, err := Read(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
	if got := linkIDs(mustRead(t, "Links:\nx y\nfe80::1 y\n")); got != "x--y fe80::1--y" {
		t.Errorf("got %s", got)
	}
}
