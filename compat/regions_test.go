package compat

import (
	"os"
	"sync"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// messagesFile has north's last message on each topic in each scene, as "SCENE TOPIC = PAYLOAD".
const messagesFile = "messages.txt"

// TestDaemonsSayWhatTheReleaseSaid runs this version as both region and follower.
// The region's half stands in for a follower of the release, whose code may not be at hand.
func TestDaemonsSayWhatTheReleaseSaid(t *testing.T) {
	binary := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		sc := startScenario(t, r, deploy(t, startNetwork(t), binary, binary))
		messages := facts{}
		for _, s := range scenes {
			s.act(t, sc.deployment)
			sc.settle(t, s.name)
			for _, topic := range []string{"status", "network", "heartbeat"} {
				messages[s.name+" "+topic] = sc.latest(northTopics + topic)
			}
		}
		if recording() {
			r.write(t, messagesFile, messages.String())
		}
		checkOutputs(t, r, sc.deployment)
	})
}

func TestFollowerUnderstandsRecordedRegion(t *testing.T) {
	if recording() {
		t.Skip("nothing to record")
	}
	binary := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		messages := r.facts(t, messagesFile)
		sc := startScenario(t, r, deploy(t, startNetwork(t), "", binary))
		for _, s := range scenes {
			s.act(t, sc.deployment)
			sc.listener.Retain(northTopics+"status", messages[s.name+" status"])
			sc.listener.Retain(northTopics+"network", messages[s.name+" network"])
			sc.heartbeat = messages[s.name+" heartbeat"]
			sc.settle(t, s.name)
		}
	})
}

func TestReleaseAndThisVersionFollowEachOther(t *testing.T) {
	if recording() {
		t.Skip("nothing to record")
	}
	current := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		released := releasedBinary(t, r)
		play := func(name, region, follower string) {
			t.Run(name, func(t *testing.T) {
				startScenario(t, r, deploy(t, startNetwork(t), region, follower)).playScenes(t)
			})
		}
		// These mostly wait, so they run together even where t.Parallel would have no core for them.
		var both sync.WaitGroup
		both.Go(func() { play("release as region", released, current) })
		both.Go(func() { play("release as follower", current, released) })
		both.Wait()
	})
}

// releasedBinary returns $RELIAD_RELEASE, or else builds the release from git's
// history. Without that it skips, in CI too: unlike a package, history is not
// something that the Makefile can install.
func releasedBinary(t *testing.T, r release) string {
	binary := os.Getenv("RELIAD_RELEASE")
	if binary != "" {
		return binary
	}
	if run(t, git(t, "cat-file", "-e", r.name+"^{commit}")).code != 0 {
		t.Skipf("this clone lacks %s: run git fetch --unshallow --tags, or name its binary in RELIAD_RELEASE, by an absolute path", r.name)
	}
	return lab.BinaryOf(t, r.name)
}
