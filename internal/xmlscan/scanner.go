// Package xmlscan splits XML that is in memory into tags and text.
//
// It stands in for encoding/xml, which takes 40 kB of a binary that must fit a router.
// It checks that tags are well formed and nest, ignores namespaces, and never expands
// an entity that a DOCTYPE declares.
package xmlscan

import (
	"errors"
	"strings"
)

// A Kind is a kind of token.
type Kind int

// The kinds. An empty element has both a Start and an End.
const (
	// Done is the end of the document, or an error.
	Done Kind = iota
	Start
	End
	Text
)

// An Element is a start tag.
type Element struct {
	// Name has no namespace prefix.
	Name       string
	attributes string
}

// A Scanner reads a document. Its strings may point into that.
type Scanner struct {
	// Rest is what has not been read.
	Rest string
	// Element is that of the last Start, and Text the content of the last Text.
	Element Element
	Text    string
	// Err says why Next returned Done, unless the document had ended.
	Err error

	lines   int
	open    []string
	isEmpty bool // the last Start was that of an empty element
}

const spaces = " \t\r\n"

// Line returns the line on which the last token ended.
func (s *Scanner) Line() int { return s.lines + 1 }

// Depth returns how many elements are open.
func (s *Scanner) Depth() int { return len(s.open) }

// Open returns the name of the innermost open element for 0, of its parent for 1, and so on, or "".
func (s *Scanner) Open(up int) string {
	if up >= len(s.open) {
		return ""
	}
	return local(s.open[len(s.open)-1-up])
}

func local(name string) string { return name[strings.IndexByte(name, ':')+1:] }

// Next reads a token, passing over comments, declarations and processing instructions.
func (s *Scanner) Next() Kind {
	if s.isEmpty {
		s.isEmpty = false
		s.open = s.open[:len(s.open)-1]
		return End
	}
	for s.Rest != "" {
		switch {
		case s.Rest[0] != '<':
			return s.text()
		case strings.HasPrefix(s.Rest, "</"):
			return s.endTag()
		case strings.HasPrefix(s.Rest, "<![CDATA["):
			s.Text = strings.TrimPrefix(s.through("]]>"), "<![CDATA[")
			return Text
		case strings.HasPrefix(s.Rest, "<!--"):
			s.pass(len("<!--"))
			s.through("-->")
		case strings.HasPrefix(s.Rest, "<?"):
			s.through("?>")
		case strings.HasPrefix(s.Rest, "<!"):
			// The declarations inside a DOCTYPE are passed over one by one, and its "]>" is text outside the root.
			s.pass(tagEnd(s.Rest, '['))
		default:
			return s.startTag()
		}
	}
	if len(s.open) > 0 {
		return s.fail("it ends before </" + s.open[len(s.open)-1] + ">")
	}
	return Done
}

func (s *Scanner) fail(cause string) Kind {
	if s.Err == nil {
		s.Err = errors.New("not valid XML: " + strings.ToValidUTF8(cause[:min(len(cause), 200)], ""))
	}
	s.Rest = ""
	return Done
}

func (s *Scanner) pass(size int) string {
	passed := s.Rest[:size]
	s.Rest = s.Rest[size:]
	s.lines += strings.Count(passed, "\n")
	return passed
}

// through passes the next mark, and returns what came before it.
func (s *Scanner) through(mark string) string {
	size := strings.Index(s.Rest, mark)
	if size < 0 {
		s.fail("no " + mark + " closes what opens here")
		return ""
	}
	return s.pass(size + len(mark))[:size]
}

// tagEnd returns the place after the first > or other mark that is not in quotes, or else the text's length.
func tagEnd(text string, other byte) int {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case '>', other:
			return i + 1
		case '"', '\'':
			i += 1 + strings.IndexByte(text[i+1:], c)
		}
	}
	return len(text)
}

func (s *Scanner) text() Kind {
	raw, _, _ := strings.Cut(s.Rest, "<")
	text, stray := Unescape(raw)
	if stray >= 0 {
		s.pass(stray)
		return s.fail(strayAmpersand)
	}
	s.pass(len(raw))
	s.Text = text
	return Text
}

const strayAmpersand = "an & starts no known entity; write it as &amp;"

func (s *Scanner) endTag() Kind {
	name := strings.TrimRight(strings.TrimPrefix(s.through(">"), "</"), spaces)
	if s.Err != nil || len(s.open) == 0 || s.open[len(s.open)-1] != name {
		return s.fail("</" + name + "> does not close the last element that was opened")
	}
	s.open = s.open[:len(s.open)-1]
	return End
}

func (s *Scanner) startTag() Kind {
	size := tagEnd(s.Rest, '>')
	tag, closed := strings.CutSuffix(s.Rest[1:size], ">")
	tag, isEmpty := strings.CutSuffix(tag, "/")
	name := tag
	if i := strings.IndexAny(tag, spaces); i >= 0 {
		name = tag[:i]
	}
	if !closed || name == "" || strings.Contains(name, "<") {
		return s.fail("a < starts no whole tag; in text, write it as &lt;")
	}
	s.Element = Element{Name: local(name), attributes: tag[len(name):]}
	for rest := s.Element.attributes; strings.TrimSpace(rest) != ""; {
		var key, value string
		key, value, rest = cutAttribute(rest)
		if key == "" || strings.ContainsAny(key, spaces) || strings.Contains(value, "<") {
			return s.fail("an attribute of <" + name + `> is not name="value"`)
		}
		if _, stray := Unescape(value); stray >= 0 {
			return s.fail(strayAmpersand)
		}
	}
	s.pass(size)
	s.open, s.isEmpty = append(s.open, name), isEmpty
	return Start
}

// cutAttribute takes off the first attribute. All three results are empty if there is none.
func cutAttribute(s string) (name, value, rest string) {
	name, s, _ = strings.Cut(s, "=")
	s = strings.TrimSpace(s)
	if s == "" || (s[0] != '"' && s[0] != '\'') {
		return "", "", ""
	}
	value, rest, closed := strings.Cut(s[1:], s[:1])
	if !closed {
		return "", "", ""
	}
	return strings.TrimSpace(name), value, rest
}

// Attribute returns the value of an attribute, with any namespace prefix, or "".
func (e Element) Attribute(name string) string {
	for rest := e.attributes; rest != ""; {
		var key, value string
		key, value, rest = cutAttribute(rest)
		if local(key) == name {
			value, _ = Unescape(value)
			return value
		}
	}
	return ""
}
