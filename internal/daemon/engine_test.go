package daemon_test

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestEngineIDOutlastsARestartAndCanBeSet(t *testing.T) {
	t.Parallel()
	r := newRig(t, "a-b")
	listen := "listen: " + lab.FreeUDP(t)
	r.configure("traps:\n  " + listen)
	r.start()
	first := *r.awaitWell(1).Traps
	r.stop()
	r.start()
	second := *r.awaitWell(1).Traps
	if first.EngineBoots != 1 || second.EngineBoots != 2 || second.EngineID != first.EngineID {
		t.Errorf("%+v, and then %+v", first, second)
	}
	if !strings.Contains(r.log.String(), "engine_id="+first.EngineID) {
		t.Error("the log lacks the ID")
	}

	r.configure("traps:\n  engine_id: 0x8000000005AB\n  " + listen)
	r.hangUp()
	r.await("the configured ID", func(s *snapshot.Status) bool { return s.Traps.EngineID == "0x8000000005ab" })
	r.configure("")
	r.hangUp()
	r.await("traps to be off", func(s *snapshot.Status) bool { return s.Traps == nil })
}
