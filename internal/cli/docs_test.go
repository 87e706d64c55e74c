package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// transcript matches a command on a sample network in a console block, and the output beneath it.
var transcript = regexp.MustCompile("(?s)```console\n\\$ reliad ([^\n|>]* configs/\\S+\\.csv[^\n|>]*)\n(.*?)```")

func TestExamplesInTheDocsPrintWhatTheyShow(t *testing.T) {
	t.Chdir("../..")
	pages, _ := filepath.Glob("docs/*.md")
	examples := 0
	for _, page := range pages {
		source, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, example := range transcript.FindAllStringSubmatch(string(source), -1) {
			examples++
			// A line of three dots stands for any lines.
			shown := strings.ReplaceAll(regexp.QuoteMeta(example[2]), `\.\.\.`+"\n", "(?s:.*)")
			if got := run(t, strings.Fields(example[1])...); !regexp.MustCompile("^" + shown + "$").MatchString(got.stdout) {
				t.Errorf("%s: reliad %s prints\n%s%s", page, example[1], got.stdout, got.stderr)
			}
		}
	}
	if examples == 0 {
		t.Error("no example was found")
	}
}
