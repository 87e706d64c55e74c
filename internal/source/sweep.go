package source

import "github.com/reliad/reliad/internal/snmp"

// sweep looks at a long list of variables in turn, a few at each poll, and returns
// those that this poll has brought. They ride in the steady request, so it sends nothing.
func (d *Device) sweep(oids []string, perPoll int) map[string]snmp.Value {
	values := map[string]snmp.Value{}
	resume := 0
	for i, oid := range oids {
		next, answered := d.next[before(oid)]
		if !answered {
			continue
		}
		resume = (i + 1) % len(oids)
		if next.OID == oid {
			values[oid] = next.Value
		}
	}
	w := &d.table.watched
	for _, oid := range oids[resume:min(resume+perPoll, len(oids))] {
		w.questions = append(w.questions, before(oid))
	}
	return values
}

// forgetDetails has the source's details read again, when it has found them out of date.
func (d *Device) forgetDetails() { d.table.watched.details = nil }
