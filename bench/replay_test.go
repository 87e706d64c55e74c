package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/target"
)

// laterYears returns a log of link, start, end and state, repeated for some years on end.
func laterYears(log string, years int) string {
	header, rows, _ := strings.Cut(log, "\n")
	var longer strings.Builder
	longer.WriteString(header + "\n")
	for year := range years {
		later := func(cell string) string {
			return must(time.Parse(time.RFC3339, cell)).AddDate(year, 0, 0).Format(time.RFC3339)
		}
		for row := range strings.Lines(rows) {
			cells := strings.Split(strings.TrimSpace(row), ",")
			fmt.Fprintf(&longer, "%s,%s,%s,%s\n", cells[0], later(cells[1]), later(cells[2]), cells[3])
		}
	}
	return longer.String()
}

// A year of the grid takes so little that the analysis hides the log's own cost, so the step from 10 years to 100 is timed too.
func BenchmarkTargetReplayOfTheGrid(b *testing.B) {
	grid := filepath.Join("..", "..", "shared", "outages", "bpa-1999")
	log, err := os.ReadFile(filepath.Join(grid, "log.csv"))
	if err != nil {
		skip(b, "the grid's outages are not beside the checkout")
	}
	command := reliad(b)
	replay := func(years int) *process {
		path := lab.WriteFile(b, b.TempDir(), "log.csv", laterYears(string(log), years))
		split := time.Date(1999, time.Month(1+6*years), 1, 0, 0, 0, 0, time.UTC)
		return command("replay", "--json", filepath.Join(grid, "links.csv"), path, "--gateway", "n043", "--split", split.Format(time.RFC3339))
	}
	c := inTurn(b, replay(1).run, replay(10).run, replay(100).run)
	b.ReportMetric(c[0].seconds, "year-s")
	b.ReportMetric(c[2].seconds, "century-s")
	b.ReportMetric(c[2].megabytes, "century-MB")
	for i, step := range []string{"10/1", "100/10"} {
		target.AtMost(b, c[i+1].seconds/c[i].seconds, mostGrowth, "time-"+step)
		target.AtMost(b, c[i+1].megabytes/c[i].megabytes, mostGrowth, "memory-"+step)
	}
}
