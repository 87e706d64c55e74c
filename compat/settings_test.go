package compat

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// TestSettingsRemain validates configurations that the release accepted. Between
// them they use every setting, each with the kinds of value that it takes.
func TestSettingsRemain(t *testing.T) {
	binary := observedBinary(t)
	t.Parallel()
	v := newValidator(t, binary)
	forEachRelease(t, func(t *testing.T, r release) {
		if recording() {
			examples := readFile(t, "testdata/inputs/settings.txt")
			v.requireExamples(t, examples, nil)
			r.write(t, "settings.txt", examples)
		}
		var refused []string
		for line := range strings.Lines(r.read(t, "settings.txt")) {
			if strings.HasPrefix(line, "#") {
				continue
			}
			got := v.validate(t, line)
			if got.code != 0 {
				refused = append(refused, strings.TrimSpace(line+"  "+got.stderr))
			}
		}
		r.report(t, "settings.txt", refused)
	})
}

// A validator runs reliad validate in a folder that has the files which the examples name.
type validator struct {
	binary string
	dir    string
}

func newValidator(t *testing.T, binary string) validator {
	dir := lab.Dir(t)
	authority := lab.NewAuthority(t)
	cert, key := authority.Issue("north")
	lab.WriteFile(t, dir, "ca.pem", readFile(t, authority.File))
	lab.WriteFile(t, dir, "north.pem", readFile(t, cert))
	lab.WriteFile(t, dir, "north.key", readFile(t, key))
	lab.WriteFile(t, dir, "secret", "a long phrase\n")
	return validator{binary, dir}
}

// validate checks a configuration of one setting, with a device if it has none.
func (v validator) validate(t *testing.T, setting string) result {
	if !strings.HasPrefix(setting, "devices:") {
		setting = "devices: [{address: 192.0.2.1, name: core}, {address: 192.0.2.2, name: hill}]\n" + setting
	}
	return run(t, exec.Command(v.binary, "validate", "--config", lab.WriteFile(t, v.dir, "reliad.yaml", setting)))
}

// requireExamples fails the recording for each setting beneath path that no example uses.
func (v validator) requireExamples(t *testing.T, examples string, path []string) {
	keys := v.keysAt(t, path)
	if len(path) == 0 && len(keys) == 0 {
		t.Fatal("validate no longer lists the keys of a section in the words that keysAt expects")
	}
	for _, key := range keys {
		setting := append(slices.Clone(path), key)
		used := regexp.MustCompile(`(?m)^` + strings.Join(setting, `:.*\b`) + ":")
		if !used.MatchString(examples) {
			t.Errorf("testdata/inputs/settings.txt needs an example of %s", strings.Join(setting, "."))
		}
		v.requireExamples(t, examples, setting)
	}
}

// keysAt returns the keys of the section at path, which validate lists when it meets an unknown one.
func (v validator) keysAt(t *testing.T, path []string) []string {
	lists := []string{"devices", "links", "risks"}
	setting := "qqqqqq: 1"
	for i, key := range slices.Backward(path) {
		if i == 0 && slices.Contains(lists, key) {
			setting = key + ": [{" + setting + "}]"
		} else {
			setting = key + ": {" + setting + "}"
		}
	}
	_, keys, _ := strings.Cut(v.validate(t, setting).stderr, "the keys here are ")
	return strings.Fields(strings.NewReplacer(",", "", " and ", " ").Replace(keys))
}
