package render

import (
	"fmt"
	"io"
	"sync"
	"time"
)

const (
	// patience is how long a command may work before it has to show that it does.
	patience  = 2 * time.Second
	redraw    = 200 * time.Millisecond
	eraseLine = "\r\x1b[K"
)

// Progress is a line on a terminal that says what a slow command is doing. It is
// safe for concurrent use, and a nil one does nothing.
type Progress struct {
	terminal io.Writer
	start    time.Time

	mu    sync.Mutex
	timer *time.Timer // nil while there is no task
	task  string
	done  float64
	shown bool
}

// NewProgress returns a progress line whose clock starts now.
func NewProgress(terminal io.Writer) *Progress {
	return &Progress{terminal: terminal, start: time.Now()}
}

// Begin names the task now under way.
func (p *Progress) Begin(task string) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.task, p.done = task, 0
	if p.timer == nil {
		p.timer = time.AfterFunc(max(redraw, patience-time.Since(p.start)), p.draw)
	}
}

// Set notes what share of the task is done.
func (p *Progress) Set(done float64) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done = done
}

// End erases the line, until the next Begin.
func (p *Progress) End() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	if p.shown {
		_, _ = io.WriteString(p.terminal, eraseLine)
	}
	p.timer, p.shown = nil, false
}

func (p *Progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	share := ""
	if p.done > 0 {
		share = fmt.Sprintf(" %d%%", int(100*p.done))
	}
	_, _ = fmt.Fprintf(p.terminal, "%s%s%s, %d s; Ctrl-C stops", eraseLine, p.task, share, int(time.Since(p.start).Seconds()))
	p.shown = true
	p.timer.Reset(redraw)
}
