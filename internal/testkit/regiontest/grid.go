package regiontest

import (
	"math/rand/v2"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/region"
)

// Grid returns the reports of a square mesh with a gateway in one corner, and a region for each row.
// Each link has failed daily for a month, and been down for the given share of the time.
func Grid(side int, down float64) []*region.Report {
	const days, day = 30, 24 * time.Hour
	var evidence estimator.Evidence
	outage := time.Duration(down * float64(day))
	for range days {
		evidence.Fail()
		evidence.Down(outage, estimator.DefaultHalfLife)
		evidence.Repair()
		evidence.Up(day-outage, estimator.DefaultHalfLife)
	}

	random := rand.New(rand.NewPCG(1, 1))
	reports := make([]*region.Report, side)
	for row := range reports {
		r := newReport(random, row, side)
		r.Nodes[0].Gateway = row == 0
		for column := range side {
			if column > 0 {
				plug(r, random, column-1, column)
			}
			if row > 0 {
				r.Nodes = append(r.Nodes, device(row-1, column))
				plug(r, random, column, len(r.Nodes)-1)
			}
		}
		for _, l := range r.Links {
			l.Evidence = evidence
		}
		reports[row] = r
	}
	return reports
}
