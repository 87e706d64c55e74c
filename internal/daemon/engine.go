package daemon

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"math"
	"sync/atomic"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/store"
)

// The engine's record is its boots in four bytes, and then the ID that was made for it.
const (
	engineTable = "engine"
	engineKey   = "informs"
	bootsSize   = 4
)

// An informEngine is the daemon as the senders of version 3 informs know it.
type informEngine struct {
	// own has no ID until traps are first turned on.
	own snmp.Engine
	// shown is nil while traps are off.
	shown atomic.Pointer[snapshot.Traps]
}

// engineFor returns the engine that a configuration calls for. The first time that traps
// are on, it counts a start, and stores that before any sender hears of it (RFC 3414, section 2.2.2).
func (d *daemon) engineFor(c *config.Config) snmp.Engine {
	if c.Traps.Listen == "" {
		return snmp.Engine{}
	}
	if d.engine.own.ID == "" {
		d.engine.own = restartedEngine(d.store.Records(engineTable))
		value := append(binary.BigEndian.AppendUint32(nil, d.engine.own.Boots), d.engine.own.ID...)
		records := []store.Record{{Table: engineTable, Key: engineKey, Value: value}}
		// The store keeps the change, retries, and tells through its health.
		_ = d.store.Commit(store.Change{At: d.clock.now(), Records: records, Sync: true})
	}
	engine := d.engine.own
	engine.ID = cmp.Or(c.Traps.EngineID, engine.ID)
	return engine
}

// restartedEngine returns the stored engine at its next start, or else a new one. The count
// goes on through a change of traps.engine_id, since a sender may remember an earlier ID's.
func restartedEngine(stored []store.Record) snmp.Engine {
	engine := snmp.NewEngine()
	for _, r := range stored {
		if r.Key == engineKey && len(r.Value) > bootsSize {
			engine.Boots = min(binary.BigEndian.Uint32(r.Value), math.MaxInt32-1) + 1
			engine.ID = string(r.Value[bootsSize:])
		}
	}
	return engine
}

// showTraps puts the listener that is now in force in the status, and in the log if it is new.
func (d *daemon) showTraps(c *config.Config) {
	if c.Traps.Listen == "" {
		d.engine.shown.Store(nil)
		return
	}
	engine := d.engineFor(c)
	traps := &snapshot.Traps{Listen: c.Traps.Listen, EngineID: "0x" + hex.EncodeToString([]byte(engine.ID)), EngineBoots: engine.Boots}
	last := d.engine.shown.Swap(traps)
	if last == nil || *last != *traps {
		d.log.Info("listening for traps", "address", traps.Listen, "engine_id", traps.EngineID, "engine_boots", traps.EngineBoots)
	}
}
