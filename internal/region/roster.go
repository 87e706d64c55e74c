package region

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/store"
)

// Everyone stands for every daemon on the broker, among the names to follow.
const Everyone = "*"

const (
	// The roster's tables in the store: each region's last good report, and why it was lost.
	reportTable = "regions"
	lossTable   = "regions-lost"
	// savePeriod is how often a report is worth the flash for its running totals alone.
	savePeriod = 24 * time.Hour
	// These bound the memory that a broker can make a follower use.
	mostRegions = 1000
	mostItems   = 500_000
)

// A Roster holds the last good report of each region that is followed, and
// knows which are current. All times are the follower's own, and monotonic.
//
// A retained "online" outlives a broken bridge, so it proves nothing. A region
// is live only while heartbeats keep naming the report that is held.
type Roster struct {
	follow  []string
	regions map[string]*member
	// connected says that the broker can be heard, and since is when that last changed.
	connected bool
	since     time.Duration
	// resumed is when the broker was last found again, and disconnected says that it has been lost before.
	resumed      time.Duration
	disconnected bool
	// joined is when a region last sent its first report.
	joined  time.Duration
	version uint64
	out     Output
}

type member struct {
	report   *Report
	revision Revision
	// heard is the last sign of life, or when the wait for one began.
	heard time.Duration
	// saved is when its report was last stored.
	saved    time.Duration
	standing Standing
	// offline is the last word of its status topic.
	offline bool
	// lost says why it was given up on, and refused why its latest report was.
	lost, refused string
}

func (m *member) live() bool { return m.standing > Stale }

// Output is what a roster wants done.
type Output struct {
	Records []store.Record
	// Heard names the regions that have come online. It and Refusals are for the log.
	Heard    []string
	Refusals []Refusal
}

// A Refusal says why a region's report was not taken.
type Refusal struct{ Region, Cause string }

// NewRoster returns a roster of the named regions, with the reports that were
// stored. None is live yet. The error tells of records that were skipped.
func NewRoster(follow []string, stored func(table string) []store.Record, now time.Duration) (*Roster, error) {
	r := &Roster{regions: map[string]*member{}, since: now, resumed: now - rejoinWait, joined: now - gatherTime}
	var errs []error
	for _, saved := range stored(reportTable) {
		report, revision, err := unpack(saved.Value)
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %q: %w", reportTable, saved.Key, err))
			continue
		}
		r.regions[saved.Key] = &member{report: report, revision: revision, heard: now}
	}
	errs = append(errs, record.Each(stored(lossTable), func(name, why string) { r.enrol(name, now).lost = why }))
	r.Follow(follow, now)
	return r, errors.Join(errs...)
}

// Follow changes the names to follow, and drops the regions that are not among them.
func (r *Roster) Follow(names []string, now time.Duration) {
	r.follow = names
	r.version++
	for name := range r.regions {
		if !r.follows(name) {
			r.drop(name)
		}
	}
	for _, name := range names {
		if name != Everyone {
			r.enrol(name, now)
		}
	}
}

func (r *Roster) follows(name string) bool { return r.names(name) || r.names(Everyone) }
func (r *Roster) names(name string) bool   { return slices.Contains(r.follow, name) }

func (r *Roster) enrol(name string, now time.Duration) *member {
	if r.regions[name] == nil {
		r.regions[name] = &member{heard: now}
	}
	return r.regions[name]
}

func (r *Roster) drop(name string) {
	delete(r.regions, name)
	r.version++
	r.out.Records = append(r.out.Records, record.Delete(reportTable, name), record.Delete(lossTable, name))
}

// Take takes in a message.
func (r *Roster) Take(msg Message, now time.Duration) {
	if msg.Signal == Connected || msg.Signal == Disconnected {
		r.noteConnection(msg.Signal == Connected, now)
		return
	}
	if !r.follows(msg.Region) {
		return
	}
	if r.regions[msg.Region] == nil && len(r.regions) >= mostRegions {
		if msg.Signal == Reported {
			r.out.Refusals = append(r.out.Refusals, Refusal{msg.Region, fmt.Sprintf("%d daemons are known already", mostRegions)})
		}
		return
	}
	m := r.enrol(msg.Region, now)
	switch msg.Signal {
	case Online:
		if m.offline && !msg.Retained {
			r.revive(msg.Region, Presumed, now)
		}
		m.offline = false
	case Offline:
		m.offline = true
		m.standing = Stale
		m.heard = now
		r.version++
	case Beat:
		if !msg.Retained && msg.Revision == m.revision {
			r.revive(msg.Region, Current, now)
		}
	case Reported:
		r.takeReport(m, msg, now)
	case Withdrawn:
		if m.live() {
			r.refuse(msg.Region, errors.New("it is empty"))
		} else {
			r.drop(msg.Region)
			r.Follow(r.follow, now)
		}
	case Connected, Disconnected:
	}
}

func (r *Roster) noteConnection(connected bool, now time.Duration) {
	r.connected = connected
	r.since = now
	r.disconnected = r.disconnected || !connected
	if r.disconnected {
		r.resumed = now
	}
}

func (r *Roster) takeReport(m *member, msg Message, now time.Duration) {
	if msg.Err == nil && r.itemsWithout(m)+msg.Report.items() > mostItems {
		msg.Err = fmt.Errorf("the regions together would have over %s devices and links", text.Thousands(mostItems))
	}
	if msg.Err != nil {
		r.refuse(msg.Region, msg.Err)
		return
	}
	news := msg.Revision != m.revision
	if news || m.refused != "" {
		r.version++
	}
	m.refused = ""
	if m.report == nil {
		r.joined = now
	}
	if news {
		if m.worthSaving(msg.Report, now) {
			m.saved = now
			r.out.Records = append(r.out.Records, store.Record{Table: reportTable, Key: msg.Region, Value: msg.packed})
		}
		m.report = msg.Report
		m.revision = msg.Revision
	}
	justSent := news && !msg.Retained
	// An old copy is believed for as long as a heartbeat could take, unless the region was lost before.
	firstSign := !m.live() && m.lost == ""
	if !m.offline && (justSent || firstSign) {
		r.revive(msg.Region, Presumed, now)
	}
}

// worthSaving reports whether a new report is worth a write to flash.
func (m *member) worthSaving(next *Report, now time.Duration) bool {
	return m.report == nil || !next.repeats(m.report) || !next.sameExperience(m.report, savePeriod) || now >= m.saved+savePeriod
}

// isRegion tells a region from a daemon that polls nothing, and so sends no report.
func (r *Roster) isRegion(name string, m *member) bool {
	return m.report != nil || m.refused != "" || r.names(name)
}

func (r *Roster) itemsWithout(left *member) (items int) {
	for _, m := range r.regions {
		if m != left && m.report != nil {
			items += m.report.items()
		}
	}
	return items
}

func (r *Roster) refuse(name string, err error) {
	if m := r.regions[name]; m.refused != err.Error() {
		m.refused = err.Error()
		r.version++
	}
	r.out.Refusals = append(r.out.Refusals, Refusal{name, err.Error()})
}

// Version changes whenever Parts or Status does.
func (r *Roster) Version() uint64 { return r.version }

// Drain returns what has come up since it was last called.
func (r *Roster) Drain() Output {
	out := r.out
	r.out = Output{}
	return out
}

// Parts returns the reports, by name.
func (r *Roster) Parts() (parts []Part) {
	for _, name := range slices.Sorted(maps.Keys(r.regions)) {
		if m := r.regions[name]; m.report != nil {
			parts = append(parts, Part{name, m.report, m.standing})
		}
	}
	return parts
}

// Status describes the regions, by name.
func (r *Roster) Status() []model.Region {
	regions := []model.Region{}
	for _, name := range slices.Sorted(maps.Keys(r.regions)) {
		m := r.regions[name]
		s := model.Region{Name: name, State: model.RegionUnknown, Cause: m.lost, Refused: m.refused}
		switch {
		case m.live():
			s.State = model.RegionOnline
		case m.lost != "":
			s.State = model.RegionOffline
		case !r.isRegion(name, m):
			continue
		}
		if m.report != nil {
			s.Devices = m.report.polled()
			s.Links = len(m.report.Links)
		}
		regions = append(regions, s)
	}
	return regions
}
