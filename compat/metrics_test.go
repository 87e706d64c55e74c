package compat

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	typeLine   = regexp.MustCompile(`(?m)^# TYPE (\S+) (\S+)$`)
	sampleLine = regexp.MustCompile(`(?m)^(\w+)\{(.*)\} `)
	labelPair  = regexp.MustCompile(`(\w+)="((?:[^"\\]|\\.)*)"`)
	// enumeratedLabels have values that queries and rules spell out.
	enumeratedLabels = []string{"horizon", "kind", "method", "part", "severity", "state"}
)

// metricFacts returns each metric's type, its labels, and the values of those that are enumerated.
func metricFacts(exposition string) facts {
	f := facts{}
	for _, match := range typeLine.FindAllStringSubmatch(exposition, -1) {
		f[match[1]] = match[2]
	}
	for _, sample := range sampleLine.FindAllStringSubmatch(exposition, -1) {
		var enumerated []string
		for _, pair := range labelPair.FindAllStringSubmatch(sample[2], -1) {
			f[sample[1]+"{"+pair[1]+"}"] = "label"
			if slices.Contains(enumeratedLabels, pair[1]) {
				enumerated = append(enumerated, pair[0])
			}
		}
		if len(enumerated) > 0 {
			slices.Sort(enumerated)
			f[sample[1]+"{"+strings.Join(enumerated, ",")+"}"] = "series"
		}
	}
	return f
}

func TestMetricsMayBeAddedButNotRemovedOrRetyped(t *testing.T) {
	recorded := metricFacts("# TYPE firing gauge\nfiring{kind=\"a\",site=\"x\"} 0\nfiring{kind=\"b\",site=\"x\"} 1\n")
	later := metricFacts("# TYPE firing counter\nfiring{kind=\"a\"} 0\nfiring{kind=\"c\"} 1\n# TYPE up gauge\nup 1\n")
	want := []string{"firing: was gauge, is now counter", `firing{kind="b"}: is gone`, "firing{site}: is gone"}
	if diff := cmp.Diff(want, recorded.brokenIn(later)); diff != "" {
		t.Error(diff)
	}
}
