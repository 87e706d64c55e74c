package config

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// parseYAML returns the root of the one document in source. Bytes of a legacy
// code page become U+FFFD, which a comment may hold and a value may not.
func parseYAML(source string) (*yaml.Node, *Error) {
	source = idleTabs.ReplaceAllString(strings.ToValidUTF8(source, "\uFFFD"), "$1")
	roots, err := documents(source)
	switch {
	case err != nil:
		return nil, syntaxError(source, err)
	case len(roots) == 0:
		return nil, &Error{Cause: "holds no settings; the least that works is " + leastConfig}
	case len(roots) > 1:
		return nil, &Error{Line: roots[1].Line, Cause: "a second document begins here; remove the --- above it"}
	}
	return roots[0], nil
}

// idleTabs matches the indentation of blank lines and comments. It means
// nothing, yet the parser refuses a tab in it.
var idleTabs = regexp.MustCompile(`(?m)^ *\t[ \t]*(#|$)`)

// documents returns the roots of the documents in source that are not empty.
func documents(source string) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(source))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		if root := document.Content[0]; !isNull(root) {
			roots = append(roots, root)
		}
	}
}

var parserPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// syntaxError finds the line at fault. The parser names the start of the
// enclosing block, or no line at all, so this looks for the shortest beginning
// of the file that fails in the same way.
func syntaxError(source string, failure error) *Error {
	lines := strings.SplitAfter(source, "\n")
	problemOf := func(err error) string { return parserPrefix.ReplaceAllString(err.Error(), "") }
	at := sort.Search(len(lines)-1, func(n int) bool {
		// The blank line in front makes the parser name line 1 as it does any other.
		_, err := documents("\n" + strings.Join(lines[:n+1], ""))
		return err != nil && problemOf(err) == problemOf(failure) && lineOf(err) >= lineOf(failure)
	})
	// A no-break space after a colon hides a key, which upsets only the next line.
	for n := max(0, at-1); n <= at; n++ {
		if content, _, _ := strings.Cut(lines[n], "#"); strings.Contains(content, "\u00a0") {
			return &Error{Line: n + 1, Cause: noBreakSpace}
		}
	}
	return &Error{Line: at + 1, Cause: advise(problemOf(failure), lines[at])}
}

// lineOf returns the line that the parser names in err, or 0.
func lineOf(err error) (line int) {
	if match := parserPrefix.FindStringSubmatch(err.Error()); match != nil {
		line, _ = strconv.Atoi(match[1])
	}
	return line
}

// advise puts the parser's problem in terms of what to change. It never quotes
// the line, which may hold a secret.
func advise(problem, line string) string {
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	says := func(part string) bool { return strings.Contains(problem, part) }
	switch {
	case strings.Contains(indent, "\t"):
		return "indented with a tab; YAML takes only spaces"
	case strings.HasPrefix(line, "```"):
		return "remove this Markdown fence, and the one at the end"
	case says("unknown anchor"):
		return "* refers to an anchor that is not defined; if it is part of the value, put that in quotes"
	case says("cannot start any token"), says("alphabetic or numeric"), says("tag"):
		return "a value that starts with a symbol must be in quotes"
	case says("unexpected end of stream"):
		return "a quote is not closed"
	case says("escape"), says("hexdecimal"):
		return "a backslash in double quotes starts an escape; use single quotes"
	case says("',' or '}'"):
		return "a { is not closed, or a comma or quotes are missing inside it"
	case says("',' or ']'"):
		return "a [ is not closed, or a comma or quotes are missing inside it"
	case says("expected ':'"):
		return "expected key: value, with a space after the colon"
	case says("control characters"):
		return "holds a control character; is this a text file?"
	case says("expected key"), says("'-' indicator"), says("not allowed in this context"), says("<document start>"):
		return "does not fit with the lines above: check the indentation, the space after each colon, and that a value with symbols is in quotes"
	}
	return "not valid YAML: " + problem
}

const noBreakSpace = "has a no-break space, as text copied from a web page can; retype the spaces"
