package compat

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/exp/apidiff"
)

const (
	module = "github.com/reliad/reliad/"
	// stubSuffix keeps gofmt and the go tool away from the stubs.
	stubSuffix = ".go.txt"
)

// publicPackages are those that the next release is recorded with.
var publicPackages = []string{"collector", "connectivity", "estimator", "planning", "store", "topology", "topology/graphfile"}

func TestGoAPIRemains(t *testing.T) {
	t.Parallel()
	compiled := compiledPackages(t, observedSource(t))
	forEachRelease(t, func(t *testing.T, r release) {
		if recording() {
			recordAPI(t, r, compiled)
		}
		recorded := &stubImporter{stubs: readStubs(t, r), others: compiled, checked: map[string]*types.Package{}}
		for path := range recorded.stubs {
			released := importPackage(t, recorded, path)
			observed := importPackage(t, compiled, path)
			r.report(t, "package "+path, incompatibleChanges(released, observed))
			if recording() {
				r.report(t, "left out of the stub of "+path, incompatibleChanges(observed, released))
			}
		}
		r.check(t, "api/json-tags.txt", jsonTags(t, compiled))
	})
}

// jsonTags returns the JSON name of each field of the public structs, which apidiff
// does not compare. That covers the fields that no test's network brings out.
func jsonTags(t *testing.T, compiled types.Importer) facts {
	f := facts{}
	for _, path := range publicPackages {
		scope := importPackage(t, compiled, module+path).Scope()
		for _, name := range scope.Names() {
			structure, ok := scope.Lookup(name).Type().Underlying().(*types.Struct)
			if !ok || !token.IsExported(name) {
				continue
			}
			for i := range structure.NumFields() {
				key, _, _ := strings.Cut(reflect.StructTag(structure.Tag(i)).Get("json"), ",")
				if key != "" && key != "-" {
					f[path+"."+name+"."+structure.Field(i).Name()] = key
				}
			}
		}
	}
	return f
}

func recordAPI(t *testing.T, r release, compiled types.Importer) {
	for _, name := range publicPackages {
		r.write(t, "api/"+name+stubSuffix, stub(t, importPackage(t, compiled, module+name)))
	}
}

// readStubs returns the release's stubs by import path.
func readStubs(t *testing.T, r release) map[string]string {
	stubs := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(r.path("api")), ".", func(file string, _ fs.DirEntry, err error) error {
		if name, ok := strings.CutSuffix(file, stubSuffix); ok {
			stubs[module+name] = r.read(t, "api/"+file)
		}
		return err
	}))
	if len(stubs) == 0 {
		t.Fatalf("no package is recorded in %s", r.path("api"))
	}
	return stubs
}

// compiledPackages imports the public packages in source, and all that they import.
func compiledPackages(t *testing.T, source string) types.Importer {
	args := []string{"list", "-export", "-deps", "-f", "{{.ImportPath}}" + separator + "{{.Export}}"}
	for _, name := range publicPackages {
		args = append(args, module+name)
	}
	files, err := parseFacts(output(t, goCommand(source, args...)))
	must(t, err)
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(files[path])
	})
}

// A stubImporter imports the packages that have stubs from those, and the rest from others.
type stubImporter struct {
	stubs   map[string]string
	others  types.Importer
	checked map[string]*types.Package
}

func (s *stubImporter) Import(path string) (*types.Package, error) {
	source, ok := s.stubs[path]
	if !ok {
		return s.others.Import(path)
	}
	if pkg, ok := s.checked[path]; ok {
		return pkg, nil
	}
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: s, IgnoreFuncBodies: true}
	s.checked[path], err = config.Check(path, positions, []*ast.File{file}, nil)
	return s.checked[path], err
}

func importPackage(t *testing.T, from types.Importer, path string) *types.Package {
	t.Helper()
	pkg, err := from.Import(path)
	if err != nil {
		t.Fatalf("package %s: %v", path, err)
	}
	return pkg
}

func incompatibleChanges(earlier, later *types.Package) []string {
	var messages []string
	for _, change := range apidiff.Changes(earlier, later).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	slices.Sort(messages)
	return messages
}

func TestStubTellsAdditionsFromBreaks(t *testing.T) {
	const released = `package p
const Third = 1.0 / 3
type Key struct{ ID string; hidden int }
type Options struct{ Limit int; hook func() }
func (o *Options) Reset() {}
func Open(name string) *Options { return nil }
`
	check := func(source string) *types.Package {
		return importPackage(t, &stubImporter{stubs: map[string]string{"p": source}, checked: map[string]*types.Package{}}, "p")
	}
	recorded := check(stub(t, check(released)))
	tests := []struct {
		from string
		to   string
		want []string
	}{
		{"Limit int", "Limit int; Names []string", nil},
		{"func Open", "func Close() {}\nfunc Open", nil},
		{"func Open", "func open", []string{"Open: removed"}},
		{"Reset", "reset", []string{"(*Options).Reset: removed"}},
		{"Limit int", "Limit int64", []string{"Options.Limit: changed from int to int64"}},
		{"hidden int", "hidden []int", []string{"Key: old is comparable, new is not"}},
	}
	for _, test := range tests {
		later := check(strings.Replace(released, test.from, test.to, 1))
		if diff := cmp.Diff(test.want, incompatibleChanges(recorded, later)); diff != "" {
			t.Errorf("with %q: %s", test.to, diff)
		}
	}
}
