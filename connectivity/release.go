package connectivity

import (
	"context"
	"maps"

	"github.com/reliad/reliad/connectivity/internal/tape"
)

// A new tape may take the whole budget, so the one that it replaces must go first.

// releaseAllBut gives up the wide programs that a new layout has no use for. If
// that layout is then not loaded after all, ready compiles them again.
func (a *Analyzer) releaseAllBut(kept map[string]*program) {
	isKept := make(map[*program]bool)
	for _, prog := range kept {
		isKept[prog] = true
	}
	released := func(prog *program) bool { return prog != nil && prog.isWide() && !isKept[prog] }
	maps.DeleteFunc(a.byShape, func(_ string, prog *program) bool { return released(prog) })
	for i, prog := range a.programs {
		if released(prog) {
			a.programs[i] = nil
			a.results[i].invalidate()
			a.released = true
		}
	}
	if a.released {
		// These hold the exact tapes too.
		a.loaded = nil
		a.inService = nil
	}
	a.scratch.player = tape.Player{}
}

// ready makes sure that a network is loaded, and that each of its parts has a program.
func (a *Analyzer) ready(ctx context.Context) error {
	if a.net == nil {
		return errNotLoaded
	}
	if !a.released {
		return nil
	}
	c := a.newCompiler(a.layout)
	programs, err := c.compile(ctx)
	if err != nil {
		return err
	}
	for i, prog := range programs {
		if a.programs[i] == nil {
			a.programs[i] = prog
		}
	}
	a.byShape = c.made
	a.released = false
	return nil
}

// releaseTapes gives up the pruned tapes of some parts, which are to be compiled again.
// It returns the share of their programs' budgets that the other parts leave them.
func (a *Analyzer) releaseTapes(parts []int) (share float64) {
	if len(parts) == 0 {
		return 0
	}
	var wanted int64
	for _, i := range parts {
		a.replace(i, a.programs[i].withoutTape())
		wanted += a.programs[i].budget.bytes
	}
	a.scratch.player = tape.Player{}

	spare := a.options.MemoryBudget
	counted := make(map[*program]bool)
	for _, prog := range a.programs {
		if !counted[prog] {
			counted[prog] = true
			spare -= prog.bytes()
		}
	}
	return min(float64(max(spare, 0))/float64(wanted), 1)
}

// replace gives a part a program of its own. Others of its shape keep theirs, which may suit them.
func (a *Analyzer) replace(part int, own *program) {
	a.programs[part] = own
	a.byShape[string(appendShape(nil, &a.layout.parts[part].Block))] = own
	a.results[part].invalidate()
}
