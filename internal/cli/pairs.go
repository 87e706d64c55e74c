package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

var pairSolvers = map[render.Metric]func(context.Context, *topology.Network, connectivity.Options) (*connectivity.Pairs, error){
	render.ByDisconnection: connectivity.NewPairs,
	render.ByLength:        connectivity.NewLengths,
	render.ByCapacity:      connectivity.NewCapacities,
}

func (a *app) pairsCommand() *cobra.Command {
	var network networkFlags
	var asCSV bool
	metric := render.ByDisconnection
	top := 2 * rowsShown
	cmd := &cobra.Command{
		Use:   "pairs [FILE]",
		Short: "Show how likely each two sites are to be apart, how far, or how well joined",
		Long: `Show the pairs of sites that most often have no working path between them.
With --metric, show those whose shortest way is longest, or whose bottleneck is least.
--json gives the whole matrix, and --csv a row for every pair. Gateways play no part.

` + fileHelp,
		Example: `  reliad pairs configs/wisp.csv
  reliad pairs configs/campus.csv --metric capacity
  reliad pairs configs/wheels.csv --csv`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if asCSV && a.json {
				return usagef("choose one of --csv and --json")
			}
			in, err := a.load(cmd, &network, args)
			if err != nil {
				return err
			}
			cost, mirrored := triangleCost(len(in.net.Nodes), in.options.MemoryBudget)
			if a.json {
				in.options.MemoryBudget -= cost
			}
			pairs, err := pairSolvers[metric](cmd.Context(), in.net, in.options)
			if err != nil {
				return in.explain(err)
			}
			m := &matrix{
				key: string(metric), nodes: in.net.Nodes, row: pairs.Row, progress: a.progress, mirrored: mirrored,
				precision: render.Precision{Method: pairs.Method(), Error: pairs.Error()},
			}
			a.progress.Begin("Going through the pairs")
			switch {
			case a.json:
				return m.writeJSON(cmd.Context(), a.stream())
			case asCSV:
				return m.writeCSV(cmd.Context(), a.stream())
			}
			return a.summarisePairs(cmd.Context(), in, m, &render.PairSummary{Metric: metric, Top: top})
		},
	}
	network.register(cmd)
	choiceFlag(cmd, &metric, "metric", "what to give for each pair", render.ByDisconnection, render.ByLength, render.ByCapacity)
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print a CSV row for every pair")
	cmd.Flags().Var(countFlag(&top), "top", "show a person the N worst pairs")
	return cmd
}

func (a *app) summarisePairs(ctx context.Context, in *input, m *matrix, summary *render.PairSummary) error {
	err := m.each(ctx, nil, func(row *matrixRow) error {
		for b := row.index + 1; b < len(m.nodes); b++ {
			if from, to := &m.nodes[row.index], &m.nodes[b]; !from.Junction && !to.Junction {
				summary.Add(render.Pair{A: from.ID, B: to.ID, Figure: row.values[b]})
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	caveats := in.allCaveats()
	switch summary.Metric {
	case render.ByLength:
		caveats = defaultCaveats(in.net, lengthDefault)
	case render.ByCapacity:
		caveats = defaultCaveats(in.net, capacityDefault)
	}
	return a.draw(func(page *render.Page) {
		page.Pairs(in.source, summary, in.names(), m.precision, caveats)
	})
}

// appendFigure writes none for the length of a way that does not exist.
func appendFigure(dst []byte, figure float64, none string) []byte {
	if math.IsInf(figure, 1) {
		return append(dst, none...)
	}
	return strconv.AppendFloat(dst, figure, 'g', -1, 64)
}

// writeJSON writes {nodes, method, error, KEY}, with a row of the matrix on each line.
func (m *matrix) writeJSON(ctx context.Context, w io.Writer) error {
	head := struct {
		Nodes  []string            `json:"nodes"`
		Method connectivity.Method `json:"method"`
		Error  *float64            `json:"error"`
	}{make([]string, len(m.nodes)), m.precision.Method, m.precision.Error}
	for v, node := range m.nodes {
		head.Nodes[v] = node.ID
	}
	object, err := json.Marshal(head)
	if err != nil {
		return err
	}
	if err := m.makeSymmetric(ctx); err != nil {
		return err
	}
	opening := fmt.Sprintf("%s,%q:[\n", object[:len(object)-1], m.key)
	return m.write(ctx, w, opening, func(line []byte, a int, values []float64) []byte {
		line = append(line, '[')
		for _, value := range values {
			line = append(appendFigure(line, value, "null"), ',')
		}
		if line = line[:len(line)-1]; a == len(values)-1 {
			return append(line, "]\n]}\n"...)
		}
		return append(line, "],\n"...)
	})
}

// writeCSV writes each pair once. Rows that are not exact say so in two more columns.
func (m *matrix) writeCSV(ctx context.Context, w io.Writer) error {
	cells := make([]string, len(m.nodes))
	for v, node := range m.nodes {
		cells[v] = text.QuotedCell(node.ID) + ","
	}
	header, ending := "a,b,"+m.key, ""
	if m.precision.Method != connectivity.Exact {
		header, ending = header+",method,error", ","+string(m.precision.Method)+","
		if bound := m.precision.Error; bound != nil {
			ending += strconv.FormatFloat(*bound, 'g', -1, 64)
		}
	}
	ending += "\n"
	return m.write(ctx, w, header+"\n", func(lines []byte, a int, values []float64) []byte {
		for b := a + 1; b < len(values); b++ {
			lines = append(append(lines, cells[a]...), cells[b]...)
			lines = append(appendFigure(lines, values[b], ""), ending...)
		}
		return lines
	})
}
