package connectivity

import (
	"runtime"

	"github.com/reliad/reliad/connectivity/internal/block"
	"github.com/reliad/reliad/connectivity/internal/tape"
)

const (
	// Small blocks are passed through by many rows, so theirs are kept. That
	// takes no more than a kilobyte for each node.
	mostKeptNodes = 128
	// leastRowers is how many rows of a large block the budget is to allow at one time.
	leastRowers = 2
	// narrowBytes is what narrow tapes may take beside the budget before one row at a time must do.
	narrowBytes = 8 << 20
)

func keepsRows(p *part) bool { return len(p.nodes) <= mostKeptNodes }

// affordableForPairs leaves time to replay a tape for each node.
func affordableForPairs(p *part, b budget) int64 {
	const bytesPerSecond = 2e9
	return int64(min(float64(b.bytes), b.time.Seconds()*bytesPerSecond/float64(len(p.nodes))))
}

// useForPairs returns the Use of each part's tape. Parts of one shape share
// the tape, but each has chances of its own.
func useForPairs(l *layout, method Method) func(*part) tape.Use {
	forPairs := tape.ForPairs[tape.Real]
	if method == Asymptotic {
		forPairs = tape.ForPairs[block.Term]
	}
	alike := make(map[string]int)
	var shape []byte
	for i := range l.parts {
		shape = appendShape(shape[:0], &l.parts[i].Block)
		alike[string(shape)]++
	}
	return func(p *part) tape.Use {
		copies := alike[string(appendShape(nil, &p.Block))]
		if keepsRows(p) {
			// Each core works out one such block's rows at a time.
			return forPairs(min(copies, runtime.GOMAXPROCS(0)), 1)
		}
		return forPairs(copies, leastRowers)
	}
}

// rowersWithin returns how many rows of a large block may be worked out at one
// time. Those beyond leastRowers take what the tapes have left of the budget.
func rowersWithin(budget int64, programs []*program) int {
	var used int64
	counted := make(map[*program]bool)
	for _, prog := range programs {
		if prog.tape != nil && !counted[prog] {
			counted[prog] = true
			used += prog.tape.Bytes()
		}
	}
	if used > budget+narrowBytes {
		return 1 // since narrow tapes are made whatever they take
	}
	return int(min(leastRowers*max(budget/max(used, 1), 1), int64(runtime.GOMAXPROCS(0))))
}
