package snmp

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gosnmp/gosnmp"
)

// maxNextSize is the most variables in a GETNEXT: enough for several tables of eight rows.
const maxNextSize = 80

// smallNextSize is a size that no agent should find too large.
const smallNextSize = 4

// A Variable is a value and its name.
type Variable struct {
	// OID is empty at the end of the MIB.
	OID   string
	Value Value
}

// Under returns what follows a subtree's OID in the variable's, if it lies in that subtree.
func (v Variable) Under(subtree string) (index string, ok bool) {
	rest, ok := strings.CutPrefix(v.OID, subtree)
	if !ok {
		return "", false
	}
	return strings.CutPrefix(rest, ".")
}

// Precedes reports whether the variable comes before an OID.
func (v Variable) Precedes(oid string) bool { return v.OID != "" && precedes(v.OID, oid) }

// Next returns the variable that follows each OID, in as few requests as the agent
// allows. An OID for which the agent reports an error is left out. Next gives up at
// the first request that is not answered, unless that was a test of a larger size.
func (s *Session) Next(ctx context.Context, oids []string) (map[string]Variable, error) {
	next := make(map[string]Variable, len(oids))
	pending := slices.Clone(oids)
	if len(oids) == 0 {
		return next, nil
	}
	s.follow(ctx)
	z := s.nexts.begin(oids[0], len(oids))
	small := !z.testing && s.silences.suggestSmall(min(z.size, len(oids)))
	if small {
		z.size = min(smallNextSize, half(len(oids)))
	}
	for len(pending) > 0 {
		batch := pending[:min(z.size, len(pending))]
		response, err := s.exchange(ctx, request{kind: gosnmp.GetNextRequest, oids: batch})
		if errors.Is(err, errTimeout) {
			if z.failTest() {
				continue
			}
			s.silences.add(len(batch))
		}
		if err != nil {
			return nil, err
		}
		culprit, isBlamed := blamed(response, len(batch))
		switch {
		case oversized(response, len(batch)) && len(batch) > 1:
			if !z.failTest() {
				z.lower(half(len(batch)))
			}
		case response.Error == gosnmp.NoError && len(response.Variables) >= len(batch):
			for i, oid := range batch {
				next[oid] = variableOf(response.Variables[i])
			}
			s.silences.answered(len(batch))
			pending = pending[len(batch):]
		case isBlamed && response.Error == gosnmp.NoSuchName:
			// This is version 1's end of the MIB, so nothing follows a later OID either.
			end := batch[culprit]
			pending = slices.DeleteFunc(pending, func(oid string) bool {
				if precedes(oid, end) {
					return false
				}
				next[oid] = Variable{}
				return true
			})
		case isBlamed:
			pending = slices.Delete(pending, culprit, culprit+1)
		default:
			z.undo()
			return nil, failure(response)
		}
	}
	z.succeed()
	if small {
		z.growFromHere()
	}
	return next, nil
}

// nextSilences counts the GETNEXTs that have gone unanswered since one as large was answered.
//
// The cause may be loss, size, or a subagent that is stuck on one of the OIDs. A poll cannot
// wait to find out. Instead, after two such silences the next read goes in small requests,
// and only if those are all answered was size the cause.
type nextSilences struct{ count, size int }

func (n *nextSilences) add(size int) {
	if n.count == 0 || size < n.size {
		n.size = size
	}
	n.count++
}

func (n *nextSilences) answered(size int) {
	if size >= n.size {
		n.count = 0
	}
}

// suggestSmall reports whether a read of some size is the one to go in small requests.
func (n *nextSilences) suggestSmall(size int) bool {
	if n.count < 2 || size < max(n.size, 2) {
		return false
	}
	n.count = 0
	return true
}

func variableOf(pdu gosnmp.SnmpPDU) Variable {
	if pdu.Type == gosnmp.EndOfMibView {
		return Variable{}
	}
	return Variable{OID: pdu.Name, Value: valueOf(pdu)}
}
