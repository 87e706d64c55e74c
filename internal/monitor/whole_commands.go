package monitor

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/record"
	"github.com/reliad/reliad/internal/region"
	"github.com/reliad/reliad/store"
)

// planTable holds the maintenance declared on what only other daemons see, by id.
const planTable = "followed-maintenance"

// resolve finds what a user means in the whole network. The region is empty if
// the daemon knows of it first hand, and the Monitor is then the one to ask.
func (w *Whole) resolve(name string) (tag, error) {
	if w.atlas == nil {
		return tag{id: name}, nil
	}
	switch node, link, err := w.atlas.outline().find(name); {
	case err != nil:
		return tag{}, err
	case node >= 0:
		return w.atlas.placeTags()[node], nil
	default:
		return w.atlas.wayTags()[link], nil
	}
}

// StartMaintenance declares planned work. On what only another daemon sees, it
// holds this daemon's alerts alone.
func (w *Whole) StartMaintenance(name string, d time.Duration) (model.Maintenance, error) {
	subject, err := w.resolve(name)
	if err != nil {
		return model.Maintenance{}, err
	}
	started, err := w.start(subject, d)
	if err == nil && w.atlas != nil {
		started.AlsoWatchedBy = w.atlas.Watchers(w.atlas.sources, subject.id)
	}
	return started, err
}

func (w *Whole) start(subject tag, d time.Duration) (model.Maintenance, error) {
	if subject.own() {
		return w.Monitor.StartMaintenance(subject.id, d)
	}
	plan, err := w.newWindow(d)
	if err != nil {
		return model.Maintenance{}, err
	}
	w.plan(subject.id, plan)
	w.noteWindow(subject.id, plan)
	return w.describeWindow(subject.id, plan), nil
}

// StopMaintenance ends planned work early, and returns the id of its subject.
func (w *Whole) StopMaintenance(name string) (string, error) {
	subject, err := tag{id: name}, error(nil)
	if w.plans[name] == nil {
		subject, err = w.resolve(name)
	}
	switch {
	case err != nil:
		return "", err
	case w.plans[subject.id] != nil:
		w.plan(subject.id, nil)
		w.noteWindow(subject.id, nil)
		return subject.id, nil
	case subject.own():
		return w.Monitor.StopMaintenance(subject.id)
	}
	return "", fmt.Errorf("no maintenance is declared here on %s; stop any that region %s declares on that daemon", subject.id, subject.origin.region)
}

// Forget drops a region that is offline, or what the daemon knows first hand.
func (w *Whole) Forget(name string) ([]string, error) {
	subject, err := w.resolve(name)
	isRegion := func(r model.Region) bool { return r.Name == name }
	regions := w.roster.Status()
	switch i := slices.IndexFunc(regions, isRegion); {
	case err == nil && subject.own():
		return w.Monitor.Forget(subject.id)
	case i >= 0 && slices.Contains(w.settings.Follow, name):
		return nil, fmt.Errorf("region %s is named in mqtt.follow: take it out there, and reload", name)
	case i >= 0 && regions[i].State == model.RegionOnline:
		return nil, fmt.Errorf("region %s is running: stop its daemon first, or follow the others by name", name)
	case i >= 0:
		w.Hear(region.Message{Region: name, Signal: region.Withdrawn})
		return []string{name}, nil
	case err != nil:
		return nil, err
	}
	return nil, fmt.Errorf("%s is known through region %s: forget it on that daemon", subject.id, subject.origin.region)
}

// plan starts maintenance or, with nil, ends it.
func (w *Whole) plan(id string, plan *window) {
	w.changes++
	saved := record.Delete(planTable, id)
	if delete(w.plans, id); plan != nil {
		w.plans[id], saved = plan, record.Put(planTable, id, plan.record(w.now))
	}
	w.pending.Records = append(w.pending.Records, saved)
	w.pending.Progress = slices.DeleteFunc(w.pending.Progress, func(r store.Record) bool { return r.Key == id })
}

func (w *Whole) withPlans(windows []model.Maintenance) []model.Maintenance {
	for _, id := range slices.Sorted(maps.Keys(w.plans)) {
		windows = append(slices.Clip(windows), w.describeWindow(id, w.plans[id]))
	}
	return slices.Clip(windows)
}
