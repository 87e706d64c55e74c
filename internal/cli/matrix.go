package cli

import (
	"bufio"
	"context"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/topology"
)

// A matrix has a figure for every two nodes. A large one is never held whole.
type matrix struct {
	// key names the figure in JSON and CSV.
	key       string
	nodes     []topology.Node
	precision render.Precision
	// row fills in one node's figures. It is called concurrently.
	row      func(a int, dst []float64)
	progress *render.Progress
	// mirrored says that there is room to hold the upper triangle.
	mirrored bool
}

type matrixRow struct {
	index  int
	values []float64
	text   []byte
}

// A rowFormat appends the text of row a to dst.
type rowFormat func(dst []byte, a int, values []float64) []byte

// each works out and formats the rows on all cores, and hands them to use in
// order. The format may be nil. A row is valid only during the call.
func (m *matrix) each(ctx context.Context, format rowFormat, use func(*matrixRow) error) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	// Worker k has rows k, k+n, k+2n..., so taking from each in turn restores the order.
	const queued = 4
	finished := make([]chan *matrixRow, m.workers(queued+2))
	for k := range finished {
		finished[k] = make(chan *matrixRow, queued)
		workers.Go(func() {
			var ring [queued + 2]matrixRow // one more is being filled, and one used
			for turn, a := 0, k; a < len(m.nodes); turn, a = turn+1, a+len(finished) {
				row := &ring[turn%len(ring)]
				m.fill(row, a, format)
				select {
				case finished[k] <- row:
				case <-ctx.Done():
					return
				}
			}
		})
	}
	for a := range m.nodes {
		select {
		case row := <-finished[a%len(finished)]:
			if err := use(row); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
		m.progress.Set(float64(a) / float64(len(m.nodes)))
	}
	return nil
}

// workers returns how many cores to use, where each holds so many rows. On a
// machine with many, long rows would otherwise fill the memory.
func (m *matrix) workers(rowsEach int) int {
	const mostBytes, bytesPerFigure, fewest = 4 << 20, 32, 2
	fit := mostBytes / (rowsEach * bytesPerFigure * max(len(m.nodes), 1))
	return min(runtime.GOMAXPROCS(0), len(m.nodes), max(fit, fewest))
}

func (m *matrix) fill(row *matrixRow, a int, format rowFormat) {
	if row.values == nil {
		row.values = make([]float64, len(m.nodes))
	}
	row.index = a
	m.row(a, row.values)
	if format != nil {
		row.text = format(row.text[:0], a, row.values)
	}
}

// triangleCost returns what holding a matrix's upper triangle takes from a memory
// budget, and whether it is to be held.
func triangleCost(nodes int, budget int64) (bytes int64, held bool) {
	const mostNodes, figureBytes, alwaysAllowed = 2048, 8, 4 << 20
	bytes = max(figureBytes*int64(nodes)*int64(nodes)/2-alwaysAllowed, 0)
	if nodes > mostNodes || bytes > budget/2 {
		return 0, false
	}
	return bytes, true
}

// makeSymmetric keeps the upper triangle and mirrors it, since two rows reach the
// same pair by different roundings.
func (m *matrix) makeSymmetric(ctx context.Context) error {
	if !m.mirrored {
		return nil
	}
	upper := make([][]float64, len(m.nodes))
	err := m.each(ctx, nil, func(row *matrixRow) error {
		upper[row.index] = slices.Clone(row.values[row.index:])
		return nil
	})
	m.row = func(a int, dst []float64) {
		for b := range a {
			dst[b] = upper[b][a-b]
		}
		copy(dst[a:], upper[a])
	}
	return err
}

// write writes the opening and then every row.
func (m *matrix) write(ctx context.Context, w io.Writer, opening string, format rowFormat) error {
	out := bufio.NewWriterSize(w, 64<<10)
	if _, err := out.WriteString(opening); err != nil {
		return err
	}
	err := m.each(ctx, format, func(row *matrixRow) error {
		_, err := out.Write(row.text)
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}
