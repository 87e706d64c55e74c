package graphfile

import (
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/topology"
)

func FuzzCSV(f *testing.F) {
	fuzz(f, CSV, "x y\ny z {'mtbf': '9d'}", "title\nFrom;To;Availability %;Length\nx;y;99,9;1.200,5\n", "\xff\xfea\x00,\x00b\x00",
		"Side A,Side Z,Port A,Port Z,Status,SLA\nx,y,1,2,planned,99%\ny,x,2,1,down\ny,z,,,retired\nz,w\n")
}

func FuzzGraphML(f *testing.F) { fuzz(f, GraphML) }
func FuzzGML(f *testing.F)     { fuzz(f, GML) }
func FuzzDOT(f *testing.F)     { fuzz(f, DOT, slices.Collect(maps.Keys(dotDocuments))...) }

func FuzzNetJSON(f *testing.F) {
	var seeds []string
	for _, document := range meshDocuments {
		seeds = append(seeds, document.content)
	}
	fuzz(f, NetJSON, seeds...)
}

// fuzz checks that whatever is accepted is a sound network, which can be written and read again.
func fuzz(f *testing.F, format Format, seeds ...string) {
	f.Helper()
	for _, name := range samples {
		content, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		seeds = append(seeds, string(content))
	}
	for _, other := range writable {
		seeds = append(seeds, written(f, randomFile(rand.New(rand.NewPCG(1, 1))), other))
	}
	for _, seed := range seeds {
		if formatOf(seed) == format {
			f.Add(seed)
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		file, err := Read(strings.NewReader(content))
		if err != nil {
			return
		}
		again := mustRead(t, written(t, file, NetJSON)).Network
		if len(again.Nodes) != len(file.Network.Nodes) || len(again.Links) != len(file.Network.Links) {
			t.Errorf("read %v, and after writing it %v", file.Network, again)
		}
		checkSound(t, file.Network)
		for _, list := range [][]string{file.States, file.Media} {
			if list != nil && len(list) != len(file.Network.Links) {
				t.Errorf("%q is not one for each of %d links", list, len(file.Network.Links))
			}
		}
	})
}

func checkSound(t *testing.T, net *topology.Network) {
	t.Helper()
	ids := map[string]bool{"": true}
	for i := range net.Links {
		link := &net.Links[i]
		if ids[link.ID] {
			t.Errorf("link id %q is empty or repeated", link.ID)
		}
		if ids[link.ID] = true; !link.Reliability.Stated() {
			link.Reliability.Up = 1
		}
	}
	for i := range net.Risks {
		if risk := &net.Risks[i]; !risk.Reliability.Stated() {
			risk.Reliability.Up = 1
		}
	}
	if err := net.Validate(); err != nil {
		t.Error(err)
	}
}
