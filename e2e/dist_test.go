//go:build heavy

package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// output runs a command that has to succeed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	said, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, said)
	}
	return strings.TrimSpace(string(said))
}

// shell runs a script in dir.
func shell(t *testing.T, dir, script string, args ...string) string {
	t.Helper()
	cmd := exec.Command("sh", append([]string{"-ec", script, "sh"}, args...)...)
	cmd.Dir = dir
	return output(t, cmd)
}

// released returns the file in dist whose name ends so.
func released(t *testing.T, suffix string) string {
	t.Helper()
	found := must(filepath.Glob("../dist/reliad_*_" + suffix))
	if len(found) != 1 {
		t.Fatalf("dist has %d files that end in %s: run make dist", len(found), suffix)
	}
	return must(filepath.Abs(found[0]))
}

// unpack returns a folder with the files of a package or an archive.
func unpack(t *testing.T, suffix string) string {
	t.Helper()
	dir := t.TempDir()
	shell(t, dir, map[string]string{
		".deb": `dpkg-deb --raw-extract "$1" .`,
		".ipk": `tar -xzf "$1"; tar -xzf data.tar.gz; tar -xzf control.tar.gz`,
		".gz":  `tar -xzf "$1" --strip-components=1`,
	}[filepath.Ext(suffix)], released(t, suffix))
	return dir
}

func TestEachPackageHoldsAStaticBinaryForItsCPU(t *testing.T) {
	t.Parallel()
	for machine, suffixes := range map[elf.Machine][]string{
		elf.EM_ARM:     {"linux_armv7.tar.gz", "armhf.deb", "arm_cortex-a7_neon-vfpv4.ipk"},
		elf.EM_AARCH64: {"linux_arm64.tar.gz", "arm64.deb", "aarch64_cortex-a53.ipk"},
		elf.EM_MIPS:    {"linux_mipsle.tar.gz", "mipsel.deb", "mipsel_24kc.ipk"},
		elf.EM_X86_64:  {"linux_amd64.tar.gz", "amd64.deb", "x86_64.ipk"},
	} {
		for _, suffix := range suffixes {
			dir, binary := unpack(t, suffix), "reliad"
			if arch, format, _ := strings.Cut(suffix, "."); format != "tar.gz" {
				binary = "usr/bin/reliad"
				shell(t, dir, `find . -name control -exec cat {} + | grep -x "Architecture: $1"`, arch)
			}
			f := must(elf.Open(filepath.Join(dir, binary)))
			dynamic := slices.ContainsFunc(f.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
			if f.Machine != machine || f.Data != elf.ELFDATA2LSB || dynamic {
				t.Errorf("%s holds a binary for %v, %v; dynamic: %t", suffix, f.Machine, f.Data, dynamic)
			}
			f.Close()
		}
	}
}

func TestChecksumsCoverEveryFile(t *testing.T) {
	t.Parallel()
	checked := strings.Count(shell(t, "../dist", "sha256sum --check --strict SHA256SUMS"), ": OK")
	if files := len(must(os.ReadDir("../dist"))) - 1; checked != files {
		t.Errorf("%d of %d files have a checksum", checked, files)
	}
}

// A router has little flash, and stores its files compressed with xz. The binary misses
// its target of 12 MB, which BenchmarkTargetSizeOnARMv7 holds it to. This keeps it from growing further.
func TestARMv7BinaryStaysSmall(t *testing.T) {
	t.Parallel()
	const limit, compressedLimit = 12_300_000, 3_500_000
	binary := filepath.Join(unpack(t, "armhf.deb"), "usr/bin/reliad")
	if size := must(os.Stat(binary)).Size(); size > limit {
		t.Errorf("the binary has %d bytes, which is over %d", size, limit)
	}
	if size := len(must(exec.Command(lab.Need(t, "xz"), "--stdout", binary).Output())); size > compressedLimit {
		t.Errorf("the binary has %d bytes under xz, which is over %d", size, compressedLimit)
	}
}

func TestARMv7BinaryWatchesRealAgents(t *testing.T) {
	t.Parallel()
	dir := unpack(t, "armhf.deb")
	emulated := lab.WriteFile(t, dir, "emulated", fmt.Sprintf("#!/bin/sh\nexec %s %s/usr/bin/reliad \"$@\"\n", lab.Need(t, "qemu-arm-static"), dir))
	shell(t, dir, "chmod +x emulated")
	watchRing(t, emulated)
}

// opkg replaces and removes only a package's own files, and sysupgrade keeps what keep.d names.
func TestOpenWrtKeepsTheConfigurationAndHistory(t *testing.T) {
	t.Parallel()
	dir := unpack(t, "mipsel_24kc.ipk")
	if got, want := shell(t, dir, "find etc lib usr -type f | sort | xargs"), "etc/init.d/reliad lib/upgrade/keep.d/reliad usr/bin/reliad"; got != want {
		t.Errorf("the package owns %s, want %s", got, want)
	}
	kept := shell(t, dir, "cat lib/upgrade/keep.d/reliad")
	for path := range strings.FieldsSeq(shell(t, dir, `. etc/init.d/reliad; echo "${CONFIG:?}" "${STATE:?}"`)) {
		if !strings.HasPrefix(path, kept) {
			t.Errorf("%s is not within %s, so a new firmware would erase it", path, kept)
		}
	}
	shell(t, dir, "for script in etc/init.d/reliad postinst prerm; do test -x $script; sh -n $script; done")
}

func TestTheManualAndCompletionKnowTheCommands(t *testing.T) {
	t.Parallel()
	dir := unpack(t, "amd64.deb")
	page := shell(t, dir, `LC_ALL=C.UTF-8 MANWIDTH=100 "$1" --warnings --local-file usr/share/man/man1/reliad.1.gz 2>warnings`, lab.Need(t, "man"))
	if warnings := shell(t, dir, "cat warnings"); warnings != "" {
		t.Errorf("man warns: %s", warnings)
	}
	for _, want := range []string{"reliad init ADDRESS|URL...", "reliad maintenance start", "--gateway", "/etc/reliad/reliad.yaml"} {
		if !strings.Contains(page, want) {
			t.Errorf("the manual page lacks %q", want)
		}
	}
	shell(t, dir, `bash -ec '. usr/share/bash-completion/completions/reliad; complete -p reliad'`)
	if offered := shell(t, dir, "usr/bin/reliad __completeNoDesc mainten"); !strings.HasPrefix(offered, "maintenance\n") {
		t.Errorf("mainten is completed to %q", offered)
	}
}

func TestGoInstallWorksFromAnyFolder(t *testing.T) {
	t.Parallel()
	bin, elsewhere := t.TempDir(), lab.Dir(t)
	shell(t, "..", `GOBIN="$1" go install ./cmd/reliad`, bin)
	reliad := func(args ...string) *exec.Cmd {
		cmd := lab.Command(filepath.Join(bin, "reliad"), args...)
		cmd.Dir = elsewhere
		return cmd
	}
	_, addresses := simulate(t, "a-b", "b-c")
	output(t, reliad(append([]string{"init", "--config", "reliad.yaml"}, addresses...)...))
	lab.Start(t, reliad("run", "--config", "reliad.yaml"))
	(&site{t: t, binary: filepath.Join(bin, "reliad"), dir: elsewhere, command: lab.Command}).awaitLinks(2, 0)
	if report := output(t, reliad("analyze", "--socket", "reliad.sock")); !strings.Contains(report, "3 sites") {
		t.Errorf("analyze says:\n%s", report)
	}
}
