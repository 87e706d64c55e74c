package compat

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// reportCommands need no daemon. Between them they bring out the optional fields.
// They run in the release's folder of networks.
var reportCommands = []string{
	"analyze valley.csv --json",
	"analyze wheels.csv --json",
	"analyze remote-odds.csv --json",
	"analyze wisp.csv --method asymptotic --json",
	"analyze absent.csv --json",
	"analyze wisp.csv --no-such-flag",
	"export valley.csv --json",
	"export winter.csv --json",
	"export wisp.csv --json",
	"export bridge.csv --json",
	"export wisp.csv --format csv",
	"islands wisp.csv --storm 20% --json",
	"islands wisp.csv --moments --json",
	"islands remote-odds.csv --storm 1e-200 --json",
	"islands --grow 20 --series 0.5 --unavailability 0.1 --json",
	"lifetime winter.csv --at 150d --json",
	"lifetime remote-odds.csv --at 1s,2y --json",
	"lifetime wisp.csv --at 7d --from exchange --to quarry --json",
	"lifetime wisp.csv --at 7d --method asymptotic --json",
	"map wisp.csv",
	"pairs wisp.csv --json",
	"pairs wisp.csv --metric length --json",
	"pairs wisp.csv --metric capacity --json",
	"pairs wisp.csv --csv",
	"pairs wisp.csv --method asymptotic --csv",
	"pairs wisp.csv --metric length --csv",
	"path valley.csv --from town --to ridge --json",
	"path remote-odds.csv --from west --to east --json",
	"path bridge.csv --from west --to east --regime strong --json",
	"path bridge.csv --from west --to east --regime weak-exp --json",
	"suggest valley.csv --json",
	"suggest valley.csv --candidates valley-candidates.csv --budget 5500 --json",
	"tour bridge.csv --json",
	"tour bridge.csv --from west --to east --json",
	"tour wisp.csv --json",
	"version --json",
	"what-if valley.csv --down town--school --json",
	"what-if valley.csv --add lake,ridge --add town,clinic --down bridge --json",
}

func TestReportsOnFilesRemain(t *testing.T) {
	binary := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		if recording() {
			recordNetworks(t, r, binary)
		}
		reliad := func(args ...string) result {
			cmd := exec.Command(binary, args...)
			cmd.Dir = r.path("networks")
			return run(t, cmd)
		}
		observed := facts{}
		for _, line := range reportCommands {
			observed.addCommand(t, line, reliad(strings.Fields(line)...))
		}
		files, err := os.ReadDir(r.path("networks"))
		must(t, err)
		for _, file := range files {
			// Candidates are not a network by themselves.
			if !strings.Contains(file.Name(), "candidates") {
				observed["network in "+file.Name()] = summarize(t, reliad("analyze", "--json", file.Name()))
			}
		}
		r.check(t, "reports.txt", observed)
	})
}

// recordNetworks keeps the release's sample networks, and some that it wrote itself in each format.
func recordNetworks(t *testing.T, r release, binary string) {
	samples, err := filepath.Glob(filepath.Join(observedSource(t), "configs", "*.csv"))
	must(t, err)
	for _, path := range append(samples, "testdata/inputs/remote-odds.csv") {
		r.write(t, "networks/"+filepath.Base(path), readFile(t, path))
	}
	for _, format := range []string{"csv", "graphml", "netjson"} {
		exported := output(t, exec.Command(binary, "export", r.path("networks/valley.csv"), "--format", format))
		r.write(t, "networks/exported."+format, exported)
	}
}

// summarize gives figures of an analysis that would move if part of the file had been misread.
func summarize(t *testing.T, analysis result) string {
	if analysis.code != 0 {
		return strings.TrimSpace(analysis.stderr)
	}
	report := decode[struct {
		Gateways       []string `json:"gateways"`
		ExpectedCutOff float64  `json:"expected_cut_off"`
	}](t, analysis.stdout)
	return fmt.Sprintf("gateways %s; expected_cut_off %.6g", list(report.Gateways), report.ExpectedCutOff)
}

// addCommand adds a command line's exit code, and the fields or columns of what it printed.
func (f facts) addCommand(t *testing.T, line string, got result) {
	f["exit code of "+line] = strconv.Itoa(got.code)
	switch {
	case got.stdout == "":
	case strings.Contains(line, "--json"):
		command, _, _ := strings.Cut(line, " ")
		f.addShape(t, command, got.stdout)
	case strings.Contains(line, "--csv"):
		for i, column := range columns(got.stdout) {
			f["column "+column+" of "+line] = "number " + strconv.Itoa(i+1)
		}
	case strings.Contains(line, "--format csv"):
		// A network file is read by its header, so its columns may move.
		for _, column := range columns(got.stdout) {
			f["column "+column+" of "+line] = present
		}
	}
}

func columns(table string) []string {
	header, _, _ := strings.Cut(table, "\n")
	return strings.Split(strings.TrimSpace(header), ",")
}
