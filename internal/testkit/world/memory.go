package world

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/store"
)

// Memory stands in for the store, and loses nothing when a daemon is killed.
type Memory struct {
	records  map[recordKey][]byte
	evidence map[store.Subject]estimator.Evidence
	seq      uint64
}

type recordKey struct{ table, key string }

// NewMemory returns an empty one.
func NewMemory() *Memory {
	return &Memory{records: map[recordKey][]byte{}, evidence: map[store.Subject]estimator.Evidence{}}
}

// Commit applies a change in the order in which the store does.
func (m *Memory) Commit(c *store.Change) {
	for _, rename := range c.Renames {
		if evidence, known := m.evidence[rename.From]; known {
			delete(m.evidence, rename.From)
			m.evidence[rename.To] = evidence
		}
	}
	for _, subject := range c.Forget {
		delete(m.evidence, subject)
	}
	maps.Copy(m.evidence, c.Evidence)
	for _, r := range slices.Concat(c.Records, c.Progress) {
		key := recordKey{r.Table, r.Key}
		if r.Value == nil {
			delete(m.records, key)
		} else {
			m.records[key] = r.Value
		}
	}
	m.seq += uint64(len(c.Alerts))
}

// Records implements core.Stored.
func (m *Memory) Records(table string) []store.Record {
	var records []store.Record
	for key, value := range m.records {
		if key.table == table {
			records = append(records, store.Record{Table: table, Key: key.key, Value: value})
		}
	}
	slices.SortFunc(records, func(a, b store.Record) int { return cmp.Compare(a.Key, b.Key) })
	return records
}

// Evidence implements core.Stored.
func (m *Memory) Evidence() map[store.Subject]estimator.Evidence { return maps.Clone(m.evidence) }

// LastSeq implements core.Stored.
func (m *Memory) LastSeq() uint64 { return m.seq }

// ImportedEvidence returns none, since only the real store takes imports.
func (m *Memory) ImportedEvidence() map[store.Subject]estimator.Evidence { return nil }
