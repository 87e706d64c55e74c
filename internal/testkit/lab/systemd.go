package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// A Host is the monitor's machine in a Network: a container that has booted a
// real systemd. Its /usr is a writable layer over this machine's, and the rest
// of its root starts out empty.
type Host struct {
	// Root is where this machine sees the container's files, other than /usr and /run.
	Root string

	init string // the pid of its systemd
}

// Boot starts a Host, and returns once systemd takes commands.
func (n *Network) Boot() *Host {
	tb := n.tb
	tb.Helper()
	dir := Dir(tb)
	h := &Host{Root: filepath.Join(dir, "root")}
	for _, folder := range []string{"layer", "root/usr", "root/etc", "root/root", "root/var/lib/dpkg", "root/var/log"} {
		must(tb, os.MkdirAll(filepath.Join(dir, folder), 0o755))
	}
	for _, folder := range []string{"bin", "sbin", "lib", "lib64"} {
		must(tb, os.Symlink("usr/"+folder, filepath.Join(h.Root, folder)))
	}
	WriteFile(tb, h.Root, "etc/os-release", "ID=lab\n")
	// Without an id this is a first boot, which enables every service in /usr.
	must(tb, os.WriteFile(filepath.Join(h.Root, "etc/machine-id"), []byte(strings.Repeat("1ab0", 8)+"\n"), 0o444))

	nspawn := startFixture(tb, n.Command(Need(tb, "systemd-nspawn"), "--quiet", "--directory="+h.Root,
		"--machine="+filepath.Base(dir), "--hostname=lab", "--overlay=/usr:"+filepath.Join(dir, "layer")+":/usr",
		"--register=no", "--keep-unit", "--link-journal=no", "--resolv-conf=off", "--timezone=off", "--console=pipe",
		"--boot", "--", "--unit=basic.target"))
	tb.Cleanup(func() { nspawn.Stop(syscall.SIGTERM) }) // an orderly shutdown, which frees its cgroups

	Eventually(tb, "systemd to boot", func() bool {
		if nspawn.Ended() {
			tb.Fatal("systemd-nspawn ended")
		}
		children, err := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", nspawn.Pid()))
		must(tb, err)
		h.init = strings.TrimSpace(string(children))
		// Until the child has become systemd, it may still see this machine's root.
		name, _ := os.ReadFile("/proc/" + h.init + "/comm")
		return string(name) == "systemd\n" && h.Command("systemctl", "is-active", "basic.target").Run() == nil
	})
	return h
}

// Command returns a command that runs in the container, as root.
func (h *Host) Command(name string, args ...string) *exec.Cmd {
	cmd := Command("nsenter", append([]string{"--all", "--target", h.init, name}, args...)...)
	cmd.Env = []string{"PATH=/usr/sbin:/usr/bin:/sbin:/bin", "LANG=C.UTF-8"}
	return cmd
}
