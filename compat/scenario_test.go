package compat

import (
	"fmt"
	"maps"
	"testing"
)

const northTopics = "reliad/north/"

// A scenario takes a deployment through the scenes. In each, north must
// publish what the release published, and south conclude what the release concluded.
type scenario struct {
	*deployment
	release release
	// wanted accumulates, since a scene's file has only what changed in it.
	wanted facts
	played int
	// heartbeat is sent in north's name at every look, if north is replayed.
	heartbeat string
}

func startScenario(t *testing.T, r release, d *deployment) *scenario {
	if d.north != nil {
		d.north.start(t)
	}
	d.south.start(t)
	return &scenario{deployment: d, release: r, wanted: facts{}}
}

func (sc *scenario) observe(t *testing.T) facts {
	if sc.heartbeat != "" {
		sc.listener.Publish(northTopics+"heartbeat", sc.heartbeat)
	}
	observed := sc.south.status(t).conclusions()
	maps.Copy(observed, reportFacts(t, sc.latest(northTopics+"network"), sc.latest(northTopics+"heartbeat")))
	observed["status topic"] = sc.latest(northTopics + "status")
	return observed
}

// settle waits for the scene that has just begun to have its recorded outcome.
func (sc *scenario) settle(t *testing.T, name string) {
	t.Helper()
	sc.played++
	file := fmt.Sprintf("scenes/%02d-%s.txt", sc.played, name)
	observe := func() facts { return sc.observe(t) }
	if recording() {
		sc.release.write(t, file, settled(t, observe).changedSince(sc.wanted).String())
	}
	maps.Copy(sc.wanted, sc.release.facts(t, file))
	sc.release.await(t, file, sc.wanted, observe)
}

func (sc *scenario) playScenes(t *testing.T) {
	t.Helper()
	for _, s := range scenes {
		s.act(t, sc.deployment)
		sc.settle(t, s.name)
	}
}
