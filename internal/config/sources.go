package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/source"
)

const (
	portSource  = "port"
	sourcesHint = "list those to use, such as [port, lldp], or leave the setting out to use all"
)

// sources reads a list of the sources to use.
func sources(dst *[]string) reader {
	return func(v value) error {
		if err := list(dst, parseSource)(v); err != nil {
			return err
		}
		if len(*dst) == 0 {
			return v.errorf("is empty; %s", sourcesHint)
		}
		if !slices.Contains(*dst, portSource) {
			v.warnf("leaves out %s, so a cut cable shows only when a neighbour is lost, and a shut port counts as a failure", portSource)
		}
		return nil
	}
}

func parseSource(s string) (string, error) {
	s = strings.TrimSpace(s)
	if strings.EqualFold(s, "all") || strings.ContainsAny(s, ",; ") {
		return "", fmt.Errorf("%q is not the name of one source; %s", s, sourcesHint)
	}
	return oneOf(append(source.Labels(source.All()), feed.Kind.Label())...)(s)
}
