package snmp

import (
	"context"
	"slices"
	"strings"

	"github.com/gosnmp/gosnmp"
)

// maxNextSize is the most variables in a GETNEXT: enough for several tables of eight rows.
const maxNextSize = 80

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
// the first request that is not answered.
func (s *Session) Next(ctx context.Context, oids []string) (map[string]Variable, error) {
	next := make(map[string]Variable, len(oids))
	pending := slices.Clone(oids)
	size := maxNextSize
	if s.getSize < maxGetSize {
		size = s.getSize
	}
	for len(pending) > 0 {
		batch := pending[:min(size, len(pending))]
		response, err := s.exchange(ctx, func(c *gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error) {
			c.MaxOids = maxNextSize
			return c.GetNext(batch)
		})
		if err != nil {
			return nil, err
		}
		culprit, isBlamed := blamed(response, len(batch))
		switch {
		case oversized(response, len(batch)) && len(batch) > 1:
			size = (len(batch) + 1) / 2
		case response.Error == gosnmp.NoError && len(response.Variables) >= len(batch):
			for i, oid := range batch {
				next[oid] = variableOf(response.Variables[i])
			}
			pending = pending[len(batch):]
			if size < s.getSize {
				s.getSize = size
			}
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
			return nil, failure(response)
		}
	}
	return next, nil
}

func variableOf(pdu gosnmp.SnmpPDU) Variable {
	if pdu.Type == gosnmp.EndOfMibView {
		return Variable{}
	}
	return Variable{OID: pdu.Name, Value: valueOf(pdu)}
}
