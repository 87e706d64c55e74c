package snmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gosnmp/gosnmp"
)

const (
	// maxRepetitions is modest because agents fail on large GETBULKs in many ways.
	maxRepetitions = 16
	// bulkStep leads from there to 4, 1, and then 0, which stands for GETNEXT.
	bulkStep = 4
	// maxIndex is the longest index kept, in characters: two IPv6 addresses fit.
	maxIndex = 192
)

// ErrPartial marks a walk that ended early although the agent still answers.
var ErrPartial = errors.New("read in part")

// A Row is one instance of a column.
type Row struct {
	// Index is the OID beneath the column, such as "0.3.1".
	Index string
	Value Value
}

// Walk returns up to limit rows of a column, in the agent's order. With an error
// it returns the rows read so far.
func (s *Session) Walk(ctx context.Context, column string, limit int) ([]Row, error) {
	return s.walk(ctx, column, walk{limit: limit, longest: maxOctets, bytesLeft: math.MaxInt})
}

// WalkLong is like Walk, for a column of long strings that may hold maxBytes in all.
func (s *Session) WalkLong(ctx context.Context, column string, limit, maxBytes int) ([]Row, error) {
	return s.walk(ctx, column, walk{limit: limit, longest: maxLongOctets, bytesLeft: maxBytes})
}

func (s *Session) walk(ctx context.Context, column string, w walk) ([]Row, error) {
	w.prefix = column + "."
	w.last = column
	w.seen = map[string]bool{}
	z := s.bulks.begin(column, maxRepetitions)
	if s.target.Version == gosnmp.Version1 {
		z.size = 0
	}
	for {
		response, err := s.next(ctx, w.last, uint32(z.size))
		switch {
		case err != nil:
			mayBeSize := errors.Is(err, errTimeout) || errors.Is(err, ErrMalformed)
			if !mayBeSize || s.ping(ctx) != nil {
				return w.rows, cmp.Or(ctx.Err(), err)
			}
		case response.Error == gosnmp.NoSuchName && z.size == 0:
			return w.rows, nil // version 1's end of the MIB
		case response.Error != gosnmp.NoError || len(response.Variables) == 0:
			err = failure(response)
		}
		switch {
		case err == nil:
			z.answered(w.last)
			if done, err := w.take(response.Variables); done {
				z.succeed()
				return w.rows, err
			}
		case z.failTest():
		case response == nil && !z.silentAgain(w.last):
			// It may only have been lost.
		case z.size == 0:
			z.acquit()
			return w.rows, fmt.Errorf("%w: %w", ErrPartial, err)
		case response == nil || response.Error == gosnmp.TooBig:
			z.lower(z.size / bulkStep)
		default:
			// Only a failure that size explains says anything about the next table.
			z.size /= bulkStep
		}
	}
}

func (s *Session) next(ctx context.Context, oid string, repetitions uint32) (*gosnmp.SnmpPacket, error) {
	if repetitions == 0 {
		return s.exchange(ctx, request{kind: gosnmp.GetNextRequest, oids: []string{oid}})
	}
	return s.exchange(ctx, request{kind: gosnmp.GetBulkRequest, oids: []string{oid}, repetitions: repetitions})
}

type walk struct {
	prefix, last string
	limit        int
	// longest is where a string is cut, and bytesLeft how much more they may hold together.
	longest, bytesLeft int
	rows               []Row
	seen               map[string]bool
}

// take adds a response's rows. They may come in any order, but only once.
func (w *walk) take(variables []gosnmp.SnmpPDU) (done bool, err error) {
	for _, v := range variables {
		index, inside := strings.CutPrefix(v.Name, w.prefix)
		switch {
		case v.Type == gosnmp.EndOfMibView:
			return true, nil
		case !inside && precedes(v.Name, w.prefix) && valueOf(v).Exists():
			return true, fmt.Errorf("%w: the agent went backwards", ErrPartial)
		case !inside:
			return true, nil
		case w.seen[index]:
			return true, fmt.Errorf("%w: the agent went round in a loop", ErrPartial)
		case len(w.seen) == w.limit:
			return true, fmt.Errorf("%w: it has more than %d rows", ErrPartial, w.limit)
		case len(index) > maxIndex:
			return true, fmt.Errorf("%w: an index is too long", ErrPartial)
		}
		w.seen[index], w.last = true, v.Name
		value := valueUpTo(v, w.longest)
		w.bytesLeft -= len(value.octets)
		if w.bytesLeft < 0 {
			return true, fmt.Errorf("%w: it is too large", ErrPartial)
		}
		if value.Exists() {
			w.rows = append(w.rows, Row{index, value})
		}
	}
	return false, nil
}

// precedes orders OIDs. Of two numbers in decimal, the shorter is the smaller.
func precedes(a, b string) bool {
	return slices.CompareFunc(strings.Split(a, "."), strings.Split(b, "."), func(x, y string) int {
		return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
	}) < 0
}

// Parts splits an index into its numbers. One that passes 2^31-1 becomes -1.
func Parts(index string) []int {
	var parts []int
	for part := range strings.SplitSeq(index, ".") {
		n, err := strconv.ParseInt(part, 10, 32)
		if err != nil {
			n = -1
		}
		parts = append(parts, int(n))
	}
	return parts
}
