package cli

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/topology"
)

type pairsJSON struct {
	Nodes         []string            `json:"nodes"`
	Method        connectivity.Method `json:"method"`
	Error         *float64            `json:"error"`
	Disconnection [][]float64         `json:"disconnection"`
}

// The chance that a site is apart from a gateway is its chance of being cut off.
func TestPairsAgreeWithAnalyze(t *testing.T) {
	const file = "../../configs/wheels.csv"
	got := decode[pairsJSON](t, run(t, "pairs", file, "--json"))
	if got.Method != connectivity.Exact || got.Error == nil || *got.Error != 0 || len(got.Nodes) == 0 {
		t.Fatalf("got %+v", got)
	}
	for a, gateway := range got.Nodes {
		for b, site := range decode[connectivity.Report](t, run(t, "analyze", file, "--json", "--gateway", gateway)).Sites {
			if apart := got.Disconnection[a][b]; site.ID != got.Nodes[b] || !near(apart, site.CutOff) || apart != got.Disconnection[b][a] {
				t.Errorf("%s and %s: %v and %v, want %v", gateway, site.ID, apart, got.Disconnection[b][a], site.CutOff)
			}
		}
	}
}

func TestPairsAsCSV(t *testing.T) {
	const file = "a,b,unavailability\n=x,\"y,1\",0.5\n\"y,1\",z,0.5\n"
	if got, want := runWithInput(t, file, "pairs", "-", "--csv").stdout, "a,b,disconnection\n'=x,\"y,1\",0.5\n'=x,z,0.75\n\"y,1\",z,0.5\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	table, err := csv.NewReader(strings.NewReader(runWithInput(t, file, "pairs", "-", "--csv", "--method", "asymptotic").stdout)).ReadAll()
	if err != nil || len(table) != 4 || !slices.Contains(table[1], "asymptotic") {
		t.Errorf("got %q, %v", table, err)
	}
}

func TestPairsForAPerson(t *testing.T) {
	got := runWithInput(t, "a,b,unavailability\nx,y,0.001\ny,z,0.01\nu,v,0\n", "pairs", "-", "--top", "1").stdout
	for _, want := range []string{"10 pairs", "6 pairs are apart all the time", "x z 4.0 d 0.011 and 3 more"} {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), want) {
			t.Errorf("want %q in\n%s", want, got)
		}
	}
}

func numberedMatrix(size int) *matrix {
	return &matrix{nodes: make([]topology.Node, size), row: func(a int, dst []float64) {
		for b := range dst {
			dst[b] = float64(a*size + b)
		}
	}}
}

func TestRowsComeInOrder(t *testing.T) {
	const size = 300
	var want, got strings.Builder
	for i := range size * size {
		fmt.Fprint(&want, i, " ")
	}
	err := numberedMatrix(size).write(t.Context(), &got, "", func(dst []byte, _ int, values []float64) []byte {
		for _, value := range values {
			dst = append(strconv.AppendInt(dst, int64(value), 10), ' ')
		}
		return dst
	})
	if err != nil || got.String() != want.String() {
		t.Errorf("error %v, or rows out of order", err)
	}
}

func TestRowsStopEarly(t *testing.T) {
	if err := numberedMatrix(300).each(t.Context(), nil, func(*matrixRow) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("after a failed write: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := numberedMatrix(300).each(ctx, nil, func(*matrixRow) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interrupt: %v", err)
	}
}
