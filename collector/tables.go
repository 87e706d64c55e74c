package collector

import (
	"context"
	"errors"
	"fmt"

	"github.com/reliad/reliad/internal/snmp"
)

// These bound what one device can make a discovery hold.
const (
	maxInterfaces = 8192
	maxNeighbors  = 1024
	maxAlike      = 64
	maxBytes      = 8 << 20
	rowOverhead   = 128
)

// A tables reads one device's tables, and keeps account of what went wrong.
type tables struct {
	session *snmp.Session
	bytes   int
	// damaged names the tables that were not read whole.
	damaged  map[string]bool
	problems []string
	// neighborRows are those of the neighbours that have been read.
	neighborRows []neighborRow
	// err is why nothing more can be read.
	err error
}

func newTables(session *snmp.Session) *tables {
	return &tables{session: session, damaged: map[string]bool{}, problems: []string{}}
}

// rows returns as much of a table's column as can be read.
func (t *tables) rows(ctx context.Context, table, column string, limit int) []snmp.Row {
	if t.err != nil {
		t.damaged[table] = true
		return nil
	}
	rows, err := t.session.Walk(ctx, column, limit)
	for _, row := range rows {
		t.bytes += rowOverhead + len(row.Index) + len(row.Value.Octets())
	}
	if t.bytes > maxBytes {
		err = fmt.Errorf("the device's tables pass %d MB", maxBytes>>20)
	} else if errors.Is(err, context.DeadlineExceeded) {
		err = errors.New("time ran out")
	}
	if err != nil && !errors.Is(err, snmp.ErrPartial) {
		t.err = err
		t.damaged[table] = true
		t.problems = append(t.problems, fmt.Sprintf("%s and later tables: %v", table, err))
	} else if err != nil {
		t.damage(table, err.Error())
	}
	return rows
}

func (t *tables) damage(table, why string) {
	if !t.damaged[table] {
		t.problems = append(t.problems, table+": "+why)
	}
	t.damaged[table] = true
}

// byNumber reads a column whose index is one number.
func (t *tables) byNumber(ctx context.Context, table, column string) map[int]snmp.Value {
	values := map[int]snmp.Value{}
	for _, row := range t.rows(ctx, table, column, maxInterfaces) {
		if parts := snmp.Parts(row.Index); len(parts) == 1 && parts[0] >= 0 {
			values[parts[0]] = row.Value
		}
	}
	return values
}
