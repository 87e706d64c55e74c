package lab

import (
	"fmt"
	"strings"
	"syscall"
	"time"
)

func (f *Field) note(event string) {
	f.events = append(f.events, time.Now().Format("15:04:05.000 ")+event)
}

// showIfFailed logs what was done to the network, and what its routing daemons made of it.
func (f *Field) showIfFailed() {
	if !f.tb.Failed() {
		return
	}
	f.tb.Logf("the faults were:\n%s", strings.Join(f.events, "\n"))
	for _, s := range f.sites {
		if daemon := s.daemons[string(f.options.Protocol)+"d"]; daemon != nil {
			f.tb.Logf("FRR at %s wrote:\n%s", s.name, daemon.Output())
		}
	}
}

// link returns the link between two sites, and which of its ends was named first.
func (f *Field) link(name string) (l *fieldLink, first int) {
	f.tb.Helper()
	a, b := splitLink(name)
	for _, l := range f.links {
		for end := range l.ends {
			if l.lead(end) == a+"-"+b {
				return l, end
			}
		}
	}
	f.tb.Fatalf("there is no link %q", name)
	return nil, 0
}

// Cut takes the carrier from both ends of a link.
func (f *Field) Cut(link string) {
	f.tb.Helper()
	l, _ := f.link(link)
	l.cut = true
	f.note("cut " + link)
	f.setCarriers()
}

// Mend undoes Cut. It does not wait for the routes to return.
func (f *Field) Mend(link string) {
	f.tb.Helper()
	l, _ := f.link(link)
	l.cut = false
	f.note("mend " + link)
	f.setCarriers()
}

func (f *Field) setCarriers() {
	f.tb.Helper()
	var lines []string
	for _, l := range f.links {
		for end := range l.ends {
			state := "down"
			if l.hasCarrier(end) {
				state = "up"
			}
			lines = append(lines, "link set dev "+l.lead(end)+" "+state)
		}
	}
	f.wire.batch("ip", lines...)
}

// Fade drops every frame on a link. Its ports stay up.
func (f *Field) Fade(link string) { f.tb.Helper(); f.Lose(link, 100, 100) }

// Clear undoes Fade and Lose.
func (f *Field) Clear(link string) { f.tb.Helper(); f.Lose(link, 0, 0) }

// Lose drops at random a percentage of the frames from the site that is named first,
// and another of those that come back to it.
func (f *Field) Lose(link string, out, back int) {
	f.tb.Helper()
	l, first := f.link(link)
	f.note(fmt.Sprintf("lose %d%% and %d%% on %s", out, back, link))
	var rules strings.Builder
	rules.WriteString("add table bridge air\n")
	for end, percent := range map[int]int{first: out, 1 - first: back} {
		chain := "bridge air from-" + l.lead(end)
		fmt.Fprintf(&rules, "add chain %s { type filter hook forward priority 0; }\nflush chain %[1]s\n", chain)
		if percent > 0 {
			fmt.Fprintf(&rules, "add rule %s iifname %q numgen random mod 100 <= %d drop\n", chain, l.lead(end), percent-1)
		}
	}
	run(f.tb, f.wire.command(Need(f.tb, "nft"), rules.String()))
}

// PowerOff stops a site without a word to its neighbours. Those that are joined to it
// by cable lose carrier.
func (f *Field) PowerOff(name string) {
	f.tb.Helper()
	s := f.site(name)
	s.off = true
	f.note("power off " + name)
	f.setCarriers()
	for program := range s.daemons {
		s.stop(program, syscall.SIGKILL)
	}
	s.setPorts("down")
}

// PowerOn boots a site that was off, with its uptime reset.
func (f *Field) PowerOn(name string) {
	f.tb.Helper()
	s := f.site(name)
	s.off = false
	f.note("power on " + name)
	f.setCarriers()
	f.boot(s)
}

// StopLLDP ends a site's lldpd. SIGTERM lets it tell its neighbours, and SIGKILL does not.
func (f *Field) StopLLDP(name string, signal syscall.Signal) {
	f.tb.Helper()
	f.note(fmt.Sprintf("lldpd at %s %v", name, signal))
	f.site(name).stop("lldpd", signal)
}

// StartLLDP undoes StopLLDP.
func (f *Field) StartLLDP(name string) {
	f.tb.Helper()
	f.note("start lldpd at " + name)
	f.site(name).startLLDP()
}
