package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/reliad/reliad/internal/text"
)

const (
	// maxValues and maxMerges stop aliases from making a small file endless.
	maxValues = 2_000_000
	maxMerges = 16
)

// A document is what all the values of one file share.
type document struct {
	file, dir string
	values    int
	warnings  []string
}

// A value is a YAML node that knows where it is.
type value struct {
	doc     *document
	node    *yaml.Node
	line    int
	setting string
}

// A reader checks a value and stores it.
type reader func(value) error

// keys gives the reader of each key that a mapping may have.
type keys map[string]reader

func (v value) errorf(format string, args ...any) error {
	return &Error{File: v.doc.file, Line: v.line, Setting: v.setting, Cause: fmt.Sprintf(format, args...)}
}

func (v value) warnf(format string, args ...any) {
	v.doc.warnings = append(v.doc.warnings, v.errorf(format, args...).Error())
}

func (v value) child(node *yaml.Node, line int, setting string) (value, error) {
	c := value{doc: v.doc, node: resolve(node), line: line, setting: strings.TrimPrefix(v.setting+setting, ".")}
	if v.doc.values++; v.doc.values > maxValues {
		return c, c.errorf("more than the limit of %s values", text.Thousands(maxValues))
	}
	return c, nil
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// each reads the items of a list. A lone value counts as a list of one.
func (v value) each(read reader) error {
	switch {
	case isNull(v.node):
		return nil
	case v.node.Kind == yaml.MappingNode:
		return v.errorf(`must be a list: start each entry with "- "`)
	case v.node.Kind == yaml.ScalarNode:
		return read(v)
	}
	for i, node := range v.node.Content {
		item, err := v.child(node, node.Line, fmt.Sprintf("[%d]", i))
		if err != nil {
			return err
		}
		if err := read(item); err != nil {
			return err
		}
	}
	return nil
}

// mapping reads v's keys in the order of the file, and returns those it had.
func (v value) mapping(known keys) (map[string]value, error) {
	given := map[string]value{}
	return given, v.readKeys(v.node, known, given, 0)
}

// section is mapping for a caller that has nothing more to check.
func section(known keys) reader {
	return func(v value) error {
		_, err := v.mapping(known)
		return err
	}
}

// readKeys reads the keys of node that are not yet in given, and then those of
// the mappings that it merges with <<.
func (v value) readKeys(node *yaml.Node, known keys, given map[string]value, depth int) error {
	if isNull(node) {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		return v.errorf("expected key: value, with a space after the colon; the keys here are %s", text.List(known.names(), len(known)))
	}
	var merged []*yaml.Node
	lines := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := pair[0]
		if key.ShortTag() == "!!merge" {
			merged = append(merged, mergeSources(pair[1])...)
			continue
		}
		read := known[key.Value]
		if read == nil {
			return v.unknown(key, pair[1], known)
		}
		entry, err := v.child(pair[1], key.Line, "."+key.Value)
		if err != nil {
			return err
		}
		if first, twice := lines[key.Value]; twice {
			return entry.errorf("already given on line %d", first)
		}
		lines[key.Value] = key.Line
		if _, overridden := given[key.Value]; overridden {
			continue
		}
		given[key.Value] = entry
		if err := read(entry); err != nil {
			return err
		}
	}
	return v.merge(merged, known, given, depth+1)
}

func mergeSources(node *yaml.Node) []*yaml.Node {
	if node = resolve(node); node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}

func (v value) merge(sources []*yaml.Node, known keys, given map[string]value, depth int) error {
	for _, node := range sources {
		source, err := v.child(node, node.Line, "")
		if err != nil {
			return err
		}
		if depth > maxMerges {
			return source.errorf("<< is nested more than %d deep", maxMerges)
		}
		if err := source.readKeys(source.node, known, given, depth); err != nil {
			return err
		}
	}
	return nil
}

// unknown explains a key that has no reader. A slip can turn a secret, or part
// of one, into a key, so only what looks like a setting's name is repeated.
func (v value) unknown(key, content *yaml.Node, known keys) error {
	v.line = key.Line
	name, rest := key.Value, ""
	if end := strings.IndexFunc(name, func(r rune) bool { return r == ':' || r == '=' || unicode.IsSpace(r) }); end >= 0 {
		name, rest = name[:end], name[end:]
	}
	switch {
	case strings.Contains(rest, "\u00a0"):
		return v.errorf(noBreakSpace)
	case known[name] != nil:
		return v.errorf("%s must be followed by a colon and a space", name)
	case name == "", isNull(content) && v.node.Style == yaml.FlowStyle:
		return v.errorf("expected key: value; a value with a comma in it must be in quotes")
	}
	v.setting = strings.TrimPrefix(v.setting+"."+text.Clip(name, 40), ".")
	if hint := text.DidYouMean(name, known.names()); hint != "" {
		return v.errorf("unknown setting%s", hint)
	}
	if home := homeOf(name); home != "" {
		return v.errorf("unknown setting here; it belongs %s, so check its indentation", home)
	}
	return v.errorf("unknown setting; the keys here are %s", text.List(known.names(), len(known)))
}

func (k keys) names() []string { return slices.Sorted(maps.Keys(k)) }
