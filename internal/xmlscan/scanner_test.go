package xmlscan

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

// model returns the elements and the text inside them as encoding/xml finds them, and the attributes' names.
func model(document string) (found string, names [][]string, err error) {
	decoder := xml.NewDecoder(strings.NewReader(document))
	decoder.Entity = xml.HTMLEntity
	for depth := 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found, names, nil
		} else if err != nil {
			return "", nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			found += "<" + token.Name.Local
			var own []string
			for _, a := range token.Attr {
				if !strings.Contains(fmt.Sprintf("%q", own), fmt.Sprintf("%q", a.Name.Local)) {
					own = append(own, a.Name.Local)
					found += " " + a.Value
				}
			}
			names = append(names, own)
		case xml.EndElement:
			depth--
			found += ">"
		case xml.CharData:
			if depth > 0 {
				found += string(token)
			}
		}
	}
}

func scanned(document string, names [][]string) (found string, err error) {
	for s := (Scanner{Rest: document}); ; {
		switch s.Next() {
		case Done:
			return found, s.Err
		case Start:
			found += "<" + s.Element.Name
			if len(names) > 0 {
				for _, name := range names[0] {
					found += " " + s.Element.Attribute(name)
				}
				names = names[1:]
			}
		case End:
			found += ">"
		case Text:
			if s.Depth() > 0 {
				found += s.Text
			}
		}
	}
}

var documents = []string{
	`<?xml version="1.0"?><!-- a <b> --><y:a x = '1>"' y:z="&lt;&#x41;&#66;&eacute;"><b/>t&amp;<![CDATA[<&]]><c ></c ></y:a>`,
	"<a\n\tb='1'\n/>",
	`<!DOCTYPE a SYSTEM "x>y" [<!-- it's --><!ENTITY e "<v>">]><a>text</a>`,
}

func agree(t *testing.T, document string, want string, names [][]string) {
	t.Helper()
	if got, err := scanned(document, names); got != want || err != nil {
		t.Errorf("%q: got %q, %v; want %q", document, got, err, want)
	}
}

func TestAgreesWithEncodingXML(t *testing.T) {
	all := "<a>&amp;&lt;&gt;&quot;&apos;"
	for name := range xml.HTMLEntity {
		all += "&" + name + ";"
	}
	for _, document := range append(documents, all+"</a>") {
		want, names, err := model(document)
		if err != nil {
			t.Fatal(err)
		}
		agree(t, document, want, names)
	}
}

func FuzzScanner(f *testing.F) {
	for _, document := range documents {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		_, _ = scanned(document, nil) // whatever it is, it must not panic
		// encoding/xml turns CR into LF, takes any <!…> for a declaration, and has its own way with odd colons.
		plain := strings.NewReplacer("<!--", "", "<![CDATA[", "", "y:a", "", "y:z", "").Replace(document)
		if want, names, err := model(document); err == nil && !strings.ContainsAny(plain, "\r:!") && !strings.Contains(document, "&#0000") {
			agree(t, document, want, names)
		}
	})
}

func TestFaultsHaveTheirLine(t *testing.T) {
	for document, want := range map[string]string{
		"<a>\n<b>":         "ends before </b>",
		"<a>\n</b>":        "</b> does not close",
		"\n</a>":           "</a> does not close",
		"<a>\nR&D\n</a>":   "an & starts no",
		"\n<a b='&e;'/>":   "an & starts no",
		"\n<a b=1/>":       "an attribute of <a>",
		"\n<a b c='1'/>":   "an attribute of <a>",
		"\n<a b='1/>":      "an attribute of <a>",
		"<a>\n1 < 2</a>":   "a < starts no",
		"\n<a":             "a < starts no",
		"\n<!-- <a/>":      "no --> closes",
		"<a>\n<![CDATA[x]": "no ]]> closes",
	} {
		s := Scanner{Rest: document}
		for kind := Start; kind != Done; {
			kind = s.Next()
		}
		if s.Err == nil || !strings.Contains(s.Err.Error(), want) || s.Line() != 2 {
			t.Errorf("%q: got %v on line %d, want %q", document, s.Err, s.Line(), want)
		}
	}
}
