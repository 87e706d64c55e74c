package core_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/source"
)

// corePackages are those under internal that decide what is so.
var corePackages = []string{"alert", "core", "inventory", "journal", "linkstate", "model", "monitor", "observe", "reach", "region"}

func TestTheCoreImportsNoProtocol(t *testing.T) {
	forbidden := []string{"snmp", "mqtt", "net/http", "reliad/collector", "internal/source", "internal/poller", "internal/output", "internal/config"}
	for _, name := range corePackages {
		list := exec.CommandContext(t.Context(), "go", "list", "-deps", "../"+name)
		dependencies, err := list.Output()
		if err != nil {
			t.Fatal(err)
		}
		for dependency := range strings.FieldsSeq(string(dependencies)) {
			if slices.ContainsFunc(forbidden, func(part string) bool { return strings.Contains(dependency, part) }) {
				t.Errorf("%s depends on %s", name, dependency)
			}
		}
	}
}

// inspect calls visit for each node of a package's source, without its tests.
func inspect(t *testing.T, name string, visit func(ast.Node)) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("..", name, "*.go"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("package %s has no files: %v", name, err)
	}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			visit(node)
		}
	}
}

func TestTheCoreNamesNoSource(t *testing.T) {
	var names []string
	for _, kind := range source.Kinds(source.All()) {
		names = append(names, strconv.Quote(kind.Name))
	}
	for _, name := range corePackages {
		inspect(t, name, func(node ast.Node) {
			literal, ok := node.(*ast.BasicLit)
			if ok && slices.Contains(names, literal.Value) {
				t.Errorf("package %s names the source %s", name, literal.Value)
			}
		})
	}
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	const limit = 42
	for _, name := range slices.Concat(corePackages, []string{"analysis", "daemon", "inventory/registry", "poller", "source"}) {
		methods := map[string]int{}
		inspect(t, name, func(node ast.Node) {
			function, ok := node.(*ast.FuncDecl)
			if !ok || function.Recv == nil {
				return
			}
			for part := range ast.Preorder(function.Recv.List[0].Type) {
				if receiver, ok := part.(*ast.Ident); ok {
					methods[receiver.Name]++
					break
				}
			}
		})
		for receiver, count := range methods {
			if count > limit {
				t.Errorf("%s.%s has %d methods: give some of its work a type of its own", name, receiver, count)
			}
		}
	}
}
