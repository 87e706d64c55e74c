//go:build heavy

package e2e

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestTheUnitIsWellConfined(t *testing.T) {
	t.Parallel()
	// The threshold is in tenths.
	output(t, exec.Command(lab.Need(t, "systemd-analyze"), "security", "--offline=yes", "--threshold=20", "../systemd/reliad.service"))
}

// A debian is a machine with a real systemd, beside a ring of real agents.
type debian struct {
	*site
	host   *lab.Host
	ring   *lab.Network
	broker *lab.Broker
	alerts *pager
}

// The steps are those of docs/install.md, and each builds on the one before.
func TestTheLifeOfThePackageUnderSystemd(t *testing.T) {
	t.Parallel()
	d := &debian{ring: lab.NewNetwork(t, lab.Options{Traps: true}, "a-b", "b-c", "c-a")}
	d.host, d.broker = d.ring.Boot(), d.ring.Mosquitto()
	d.alerts = newPager(t, d.broker)
	d.site = &site{t: t, binary: "reliad", dir: "/run/reliad", command: d.host.Command}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(d.sh("journalctl --no-pager --lines=60"))
		}
	})
	// The newer package is the same but for its version.
	shell(t, unpack(t, "amd64.deb"), `cp "$1" "$2/old.deb"; sed -i '/^Version:/s/$/+1/' DEBIAN/control; dpkg-deb -Znone --build . "$2/new.deb"`,
		released(t, "amd64.deb"), filepath.Join(d.host.Root, "root"))

	d.installAndStart()
	d.raiseFirstAlert()
	d.reload()
	d.useCredential()
	d.upgrade()
	d.hang()
	d.stop()
	d.removeAndReturn()
}

func (d *debian) sh(script string) string {
	d.t.Helper()
	return output(d.t, d.host.Command("sh", "-ec", script))
}

// expect checks that a script's output holds a text.
func (d *debian) expect(script, want string) {
	d.t.Helper()
	if got := d.sh(script); !strings.Contains(got, want) {
		d.t.Fatalf("%s says\n%s\nwant %q", script, got, want)
	}
}

func (d *debian) awaitLog(text string) {
	d.t.Helper()
	lab.Eventually(d.t, text, func() bool { return strings.Contains(d.sh("journalctl --unit=reliad"), text) })
}

func (d *debian) property(name string) string {
	d.t.Helper()
	return d.sh("systemctl show reliad --value --property=" + name)
}

// install forces the dependency on systemd, which this dpkg has no record of.
func (d *debian) install(file, want string) {
	d.t.Helper()
	d.expect("dpkg --force-depends --install /root/"+file, want)
}

// override adds lines to the unit and restarts it.
func (d *debian) override(lines string) {
	d.t.Helper()
	d.sh(`cd /etc/systemd/system; mkdir -p reliad.service.d; echo '[Service]\n` + lines + `' >>reliad.service.d/override.conf
		systemctl daemon-reload; systemctl restart reliad`)
}

func (d *debian) expectHistory() {
	d.t.Helper()
	for _, l := range d.awaitLinks(3, 0).Links {
		if cut := l.ID == "a:to-b--b:to-a"; cut != (l.Failures == 1) {
			d.t.Fatalf("%s has %d failures", l.ID, l.Failures)
		}
	}
}

func (d *debian) installAndStart() {
	d.install("old.deb", "To begin: reliad init")
	addresses := d.ring.Address("a") + " " + d.ring.Address("b") + " " + d.ring.Address("c")
	d.expect("umask 077; reliad init --broker "+d.broker.URL()+" "+addresses, "3 devices, 3 links")
	// With Type=notify, the socket answers as soon as systemctl returns.
	d.sh("systemctl enable --now reliad; reliad status")
	d.expect("stat --format=%U /proc/"+d.property("MainPID"), "reliad")
	d.awaitLinks(3, 0)

	d.sh("setpriv --reuid=12345 --regid=12345 --groups=reliad reliad status")
	d.expect("! setpriv --reuid=12345 --regid=12345 --clear-groups reliad status", "permission")
}

func (d *debian) raiseFirstAlert() {
	d.ring.Cut("a-b")
	d.alerts.expect("link_down firing", "redundancy_lost firing sites[b c]")
}

func (d *debian) reload() {
	pid := d.property("MainPID")
	d.sh("echo 'pol_interval: 200ms' >>/etc/reliad/reliad.yaml")
	d.expect("! systemctl reload reliad", "failed")
	d.awaitLog("poll_interval")
	d.sh("sed -i s/pol_interval/poll_interval/ /etc/reliad/reliad.yaml; chmod g-r /etc/reliad/reliad.yaml")
	d.expect("! systemctl reload reliad", "failed")

	d.sh(`chmod g+r /etc/reliad/reliad.yaml
		echo 'traps: {listen: ":162"}' >>/etc/reliad/reliad.yaml; systemctl reload reliad`)
	d.awaitLog("configuration reloaded")
	d.expect("ss --udp --listening --numeric", ":162 ")
	if now := d.property("MainPID"); now != pid {
		d.t.Fatalf("process %s became %s in a reload", pid, now)
	}
	d.ring.Mend("a-b")
	d.alerts.expect("link_down resolved", "redundancy_lost resolved")
}

func (d *debian) useCredential() {
	d.sh(`sed -i 's/community: public/community_file: community/' /etc/reliad/reliad.yaml; umask 077; echo public >/root/secret`)
	d.override("LoadCredential=community:/root/secret")
	d.expectHistory()
	d.sh("systemctl reload reliad")
}

func (d *debian) upgrade() {
	pid := d.property("MainPID")
	d.install("new.deb", "Setting up reliad")
	if now := d.property("MainPID"); now == pid || now == "0" {
		d.t.Fatalf("process %s became %s in an upgrade", pid, now)
	}
	d.expect("systemctl is-enabled reliad", "enabled")
	d.expectHistory()
}

func (d *debian) hang() {
	d.override(`WatchdogSec=4s\nRestartSec=0`)
	fed := d.property("WatchdogTimestampMonotonic")
	lab.Eventually(d.t, "the watchdog to be fed", func() bool { return d.property("WatchdogTimestampMonotonic") != fed })
	if restarts := d.property("NRestarts"); restarts != "0" {
		d.t.Fatalf("%s restarts of a daemon that is polling", restarts)
	}
	d.sh("systemctl kill --signal=STOP reliad")
	lab.Eventually(d.t, "a restart", func() bool { return d.property("NRestarts") == "1" })
	d.awaitLog("Watchdog timeout")
	d.expectHistory()
}

func (d *debian) stop() {
	presence := d.broker.Subscribe(topics + "status")
	presence.Await(func(m lab.Message) bool { return m.Payload == "online" })
	d.sh("systemctl stop reliad")
	if result, code := d.property("Result"), d.property("ExecMainStatus"); result != "success" || code != "0" {
		d.t.Fatalf("stopped with the result %s and code %s", result, code)
	}
	presence.Await(func(m lab.Message) bool { return m.Payload == "offline" })
}

func (d *debian) removeAndReturn() {
	d.sh("systemctl start reliad")
	pid := d.property("MainPID")
	d.expect("dpkg --purge reliad", "are kept")
	d.sh("test ! -e /usr/bin/reliad; test ! -e /proc/" + pid)

	d.install("new.deb", "systemctl enable --now reliad")
	d.sh("systemctl enable --now reliad")
	d.expectHistory()
}
