package core

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// find returns what a user means by a name, in the whole network as it now is.
func (c *Core) find(name string) (model.Subject, error) {
	c.updateView()
	return c.view.Find(name)
}

// StartMaintenance declares planned work on a link or a device. On what only another
// daemon sees, it holds back this daemon's alerts alone.
func (c *Core) StartMaintenance(name string, length time.Duration) (model.Maintenance, error) {
	subject, err := c.find(name)
	if err != nil {
		return model.Maintenance{}, err
	}
	started, err := c.monitor.StartMaintenance(subject.ID, length)
	if err != nil {
		return model.Maintenance{}, err
	}
	started.AlsoWatchedBy = c.follower.Watchers(subject)
	return started, nil
}

// StopMaintenance ends planned work early, and returns the id of its subject.
func (c *Core) StopMaintenance(name string) (string, error) {
	if c.monitor.PlannedElsewhere(name) { // its region may be gone, and the id with it
		return name, c.monitor.StopMaintenance(name)
	}
	subject, err := c.find(name)
	if err != nil {
		return "", err
	}
	origin := c.follower.Origin(subject)
	if origin != "" && !c.monitor.PlannedElsewhere(subject.ID) {
		return "", fmt.Errorf("no maintenance is declared here on %s; stop any that region %s declares on that daemon", subject.ID, origin)
	}
	if err := c.monitor.StopMaintenance(subject.ID); err != nil {
		return "", err
	}
	return subject.ID, nil
}

// Forget drops a link or a device that the daemon sees itself, with its history, or else
// a region that is offline. It returns the ids of what it dropped.
func (c *Core) Forget(name string) ([]string, error) {
	subject, err := c.find(name)
	if err == nil && c.follower.Origin(subject) == "" {
		return c.monitor.Forget(subject.ID)
	}
	for _, r := range c.view.Regions {
		if r.Name != name {
			continue
		}
		if err := c.follower.Forget(r); err != nil {
			return nil, err
		}
		return []string{name}, nil
	}
	if err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s is known through region %s: forget it on that daemon", subject.ID, c.follower.Origin(subject))
}

// Known returns the links that the daemon remembers of its own.
func (c *Core) Known() observe.Known { return c.monitor.Known() }

// Links returns the view of the whole network, and for each of its links the
// region through which it is known, or "" if the daemon sees it itself.
func (c *Core) Links() (view *model.View, origins []string) {
	c.updateView()
	origins = make([]string, len(c.view.Links))
	for i := range origins {
		origins[i] = c.follower.Origin(model.Subject{Index: i, IsLink: true})
	}
	return c.view, origins
}

// SetImported takes in all the imported evidence that the store has, as it was read after a view. It
// reports false, and takes nothing, if the topology has changed since, and with it perhaps an id.
func (c *Core) SetImported(imported map[store.Subject]estimator.Evidence, after *model.View) bool {
	c.updateView()
	if c.view.Shaped != after.Shaped {
		return false
	}
	c.monitor.SetImported(imported)
	return true
}
