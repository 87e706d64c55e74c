package graphfile

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/topology"
)

// samples are one network as several programs save it.
var samples = []string{"networkx.graphml", "networkx.gml", "networkx.json", "yed.graphml", "yed.gml", "gephi.graphml"}

func TestFilesOfGraphEditors(t *testing.T) {
	want := []string{"Zürich - R&D hill 0.001", "R&D hill - farm 0.025", "R&D hill - farm 0.025"}
	for _, name := range samples {
		t.Run(name, func(t *testing.T) {
			file, err := ReadFile(filepath.Join("testdata", name))
			if err != nil {
				t.Fatal(err)
			}
			nodes := file.Network.Nodes
			var got []string
			for _, link := range file.Network.Links {
				got = append(got, fmt.Sprint(nodes[link.A].Name(), " - ", nodes[link.B].Name(), " ", link.Reliability.Down))
			}
			if diff := cmp.Diff(want, got); diff != "" || len(nodes) != 3 || len(file.Warnings) > 0 {
				t.Errorf("nodes %v, warnings %v, links: %s", nodes, file.Warnings, diff)
			}
			if diff := cmp.Diff(&topology.Position{X: 10, Y: 20}, nodes[0].Position); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestNetJSON(t *testing.T) {
	got := mustRead(t, `{"links": [{"source": "b", "target": "a\u00e9", "cost": 1.5,
		"properties": {"id": "9", "source": "survey", "cost": 200, "risk": ["duct", "mast"], "mtbf": null, "x": {"y": [1]}}}],
		"nodes": [{"id": "a\u00e9", "label": "A", "properties": {"location": {"lat": 1, "lng": 2}}}, {"id": "b"}],
		"type": "NetworkGraph", "label": "mesh", "version": null}`)
	traits := topology.DefaultTraits()
	traits.Cost = 200
	want := &File{Name: "mesh", Network: &topology.Network{
		Nodes: []topology.Node{{ID: "aé", Label: "A", Position: &topology.Position{X: 2, Y: 1, Geographic: true}}, {ID: "b"}},
		Links: []topology.Link{{ID: "b--aé", A: 1, B: 0, Risks: []int{0, 1}, Traits: &traits}},
		Risks: []topology.Risk{{ID: "duct"}, {ID: "mast"}},
	}}
	if diff := cmp.Diff(want, got, nearly); diff != "" {
		t.Error(diff)
	}
}
