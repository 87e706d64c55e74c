package daemon

import (
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// A notifier keeps systemd informed. It does nothing unless the environment asks for it.
type notifier struct{ enabled bool }

func (n notifier) send(state string) {
	if n.enabled {
		_, _ = systemd.SdNotify(false, state) // systemd acts on a message that it misses
	}
}

func (n notifier) ready()    { n.send(systemd.SdNotifyReady) }
func (n notifier) stopping() { n.send(systemd.SdNotifyStopping) }
func (n notifier) alive()    { n.send(systemd.SdNotifyWatchdog) }

func (n notifier) reloading() {
	n.send(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
}

// watchdog ticks when systemd's watchdog should be fed, which may be never.
func (n notifier) watchdog() (ticks <-chan time.Time, stop func()) {
	period, err := systemd.SdWatchdogEnabled(false)
	if !n.enabled || err != nil || period <= 0 {
		return nil, func() {}
	}
	ticker := time.NewTicker(max(period/3, time.Millisecond))
	return ticker.C, ticker.Stop
}
