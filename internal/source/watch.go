package source

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/snmp"
)

// A watchList is what one source reads from one device at every poll.
//
// All of it is put as questions of one form: what follows this OID? A column of k rows
// takes k+1 of them, for the column and for each row, and their answers show both the
// values and that no row has come or gone. So the next poll can ask all the sources'
// questions in one GETNEXT, which even version 1 has.
type watchList struct {
	// questions are those that the last reading needed.
	questions []string
	// columns holds the rows of each watched column at the last reading.
	columns map[string][]snmp.Row
	// missing holds the watched variables that a GET has found to be missing.
	missing map[string]bool
	// details holds the columns that are read only when the watched ones change.
	details map[string]detail
}

// A detail is the outcome of a walk.
type detail struct {
	rows []snmp.Row
	err  error
}

// Watch is like Walk, for a column that is read at every poll, such as a table's
// states. It costs no request of its own unless a row has come. The caller must not
// change the rows.
func (d *Device) Watch(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	return d.watch(ctx, column, limit, func(a, b snmp.Row) bool { return a.Index == b.Index })
}

// WatchStates is like Watch, but a change of a value too has the details read again.
func (d *Device) WatchStates(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	return d.watch(ctx, column, limit, func(a, b snmp.Row) bool { return a == b })
}

func (d *Device) watch(ctx context.Context, column string, limit int, same func(a, b snmp.Row) bool) ([]snmp.Row, error) {
	w := &d.table.watched
	rows, asked, ok := d.follow(column, limit)
	var err error
	if !ok {
		rows, err = d.Walk(ctx, column, limit)
		asked = []string{column}
		for _, row := range rows {
			asked = append(asked, column+"."+row.Index)
		}
	}
	if err != nil && !errors.Is(err, snmp.ErrPartial) {
		return rows, err
	}
	if err == nil {
		w.questions = append(w.questions, asked...)
	}
	last, known := w.columns[column]
	if known && !slices.EqualFunc(last, rows, same) {
		w.details = nil
		d.rowsChanged = true
	}
	if w.columns == nil {
		w.columns = map[string][]snmp.Row{}
	}
	w.columns[column] = rows
	return rows, err
}

// follow reads a column from the answers in hand, and returns the questions that it
// used. It reports false if they do not lead to the column's end.
func (d *Device) follow(column string, limit int) (rows []snmp.Row, asked []string, ok bool) {
	oid := column
	for len(asked) <= min(limit, len(d.next)) {
		next, answered := d.next[oid]
		if !answered {
			break
		}
		asked = append(asked, oid)
		index, inside := next.Under(column)
		if !inside {
			// An agent that goes backwards, or stays where it is, has not shown the end.
			return rows, asked, next.OID != column && !next.Precedes(column)
		}
		if next.Value.Exists() {
			rows = append(rows, snmp.Row{Index: index, Value: next.Value})
		}
		oid = next.OID
	}
	return nil, nil, false
}

// WatchValues is like Get, for variables that are read at every poll.
func (d *Device) WatchValues(ctx context.Context, oids ...string) ([]snmp.Value, error) {
	if d.Inventory == nil {
		return nil, ErrNoTable
	}
	w := &d.table.watched
	values := make([]snmp.Value, len(oids))
	var doubtful []string
	for i, oid := range oids {
		question := before(oid)
		w.questions = append(w.questions, question)
		next, answered := d.next[question]
		switch {
		case next.OID == oid:
			values[i] = next.Value
			delete(w.missing, oid)
		case !answered || !w.missing[oid] || next.Precedes(oid):
			doubtful = append(doubtful, oid)
		}
	}
	if len(doubtful) == 0 {
		return values, nil
	}
	if d.session != nil {
		d.session.Refresh()
	}
	got, err := d.Get(ctx, doubtful...)
	if err != nil {
		return nil, err
	}
	if w.missing == nil {
		w.missing = map[string]bool{}
	}
	for i, oid := range doubtful {
		values[slices.Index(oids, oid)] = got[i]
		w.missing[oid] = !got[i].Exists()
	}
	return values, nil
}

// before returns an OID that a variable is likely to follow directly.
func before(oid string) string {
	dot := strings.LastIndexByte(oid, '.')
	last, err := strconv.ParseUint(oid[dot+1:], 10, 32)
	if err != nil || last == 0 {
		return oid[:max(dot, 0)]
	}
	return oid[:dot+1] + strconv.FormatUint(last-1, 10)
}

// WatchFirst returns the first variable in a subtree, which is read at every poll. If
// there is none, as when the subtree has gone with its agent, it returns [ErrNoTable].
func (d *Device) WatchFirst(ctx context.Context, subtree string) (snmp.Variable, error) {
	if _, answered := d.next[subtree]; !answered {
		if err := d.askNext(ctx, []string{subtree}); err != nil {
			return snmp.Variable{}, err
		}
	}
	first, answered := d.next[subtree]
	if !answered {
		return first, snmp.ErrMalformed
	}
	d.table.watched.questions = append(d.table.watched.questions, subtree)
	if _, ok := first.Under(subtree); !ok {
		return snmp.Variable{}, ErrNoTable
	}
	return first, nil
}

// Details is like Walk, for a column that changes only when the source's watched rows
// come or go. It is read again only then, and after a discovery. Call it after Watch,
// and do not change the rows.
func (d *Device) Details(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	if d.Inventory == nil {
		return nil, ErrNoTable
	}
	w := &d.table.watched
	if kept, ok := w.details[column]; ok {
		return kept.rows, kept.err
	}
	rows, err := d.Walk(ctx, column, limit)
	// A column that is too long will be so the next time.
	if err == nil || (errors.Is(err, snmp.ErrPartial) && len(rows) == limit) {
		w.keep(column, detail{rows, err})
	}
	return rows, err
}

// keep records what was read under an OID, until the watched rows change.
func (w *watchList) keep(oid string, read detail) {
	if w.details == nil {
		w.details = map[string]detail{}
	}
	w.details[oid] = read
}
