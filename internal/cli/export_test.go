package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/topology/graphfile"
)

func TestExportWritesOnlyWhatIsStated(t *testing.T) {
	const file = "a,b,availability,risk\nx,y,99%,duct\ny,z\n"
	for flags, want := range map[string]string{
		"": "a,b,name,unavailability,risk\nx,y,x--y,0.01,duct\ny,z,y--z,,\n",
		"--unavailability 5% --risk duct=1e-3 --gateway z": "a,b,name,unavailability,risk,a_gateway,b_gateway\n" +
			"x,y,x--y,0.01,duct=0.001,,\ny,z,y--z,0.05,,,true\n",
	} {
		if got := runWithInput(t, file, strings.Fields("export - "+flags)...); got != (result{stdout: want}) {
			t.Errorf("%q: got %+v, want\n%s", flags, got, want)
		}
	}
}

func TestExportTakesTheFormatFromTheName(t *testing.T) {
	for name, want := range map[string]string{"n.csv": "a,b,", "n.graphml": "<?xml", "n.JSON": `{"type":"NetworkGraph"`} {
		path := filepath.Join(t.TempDir(), name)
		got := runWithInput(t, "x y\n", "export", "-", "-o", path)
		if content, err := os.ReadFile(path); err != nil || got != (result{}) || !strings.HasPrefix(string(content), want) {
			t.Errorf("%s: got %+v, %v, %q", name, got, err, content)
		}
	}
}

func TestExportKeepsADefaultGatewayThatWonATie(t *testing.T) {
	const triangle = `graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]
		edge [ source 2 target 3 ] edge [ source 3 target 1 ] edge [ source 1 target 2 ] ]`
	file, err := graphfile.Read(strings.NewReader(runWithInput(t, triangle, "export", "-").stdout))
	if err != nil {
		t.Fatal(err)
	}
	if len(file.Gateways) != 1 || file.Network.Nodes[file.Gateways[0]].ID != "1" {
		t.Errorf("gateways %v of %v, want node 1", file.Gateways, file.Network.Nodes)
	}
}

func TestAFailedExportLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "network.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := replaceFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, io.ErrShortWrite)
	})
	content, _ := os.ReadFile(path)
	left, _ := filepath.Glob(filepath.Join(folder, "*"))
	if !errors.Is(err, io.ErrShortWrite) || string(content) != "old" || !slices.Equal(left, []string{path}) {
		t.Errorf("got %v, content %q, files %v", err, content, left)
	}
}
