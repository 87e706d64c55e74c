package compat

import (
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"
	"testing"
)

// stub returns Go source that declares a package's exported API and no more.
// Unlike export data, source can be read by people and by every later toolchain.
func stub(t *testing.T, pkg *types.Package) string {
	w := &stubWriter{pkg: pkg, imports: map[string]bool{}}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if object.Exported() {
			w.declare(object)
		}
	}
	header := "package " + pkg.Name() + "\n"
	for _, path := range slices.Sorted(maps.Keys(w.imports)) {
		header += fmt.Sprintf("import %q\n", path)
	}
	source, err := format.Source([]byte(header + w.body.String()))
	must(t, err)
	return string(source)
}

type stubWriter struct {
	pkg     *types.Package
	imports map[string]bool
	body    strings.Builder
}

// qualify is a types.Qualifier that notes the imports.
func (w *stubWriter) qualify(pkg *types.Package) string {
	if pkg == w.pkg {
		return ""
	}
	w.imports[pkg.Path()] = true
	return pkg.Name()
}

func (w *stubWriter) spell(t types.Type) string { return types.TypeString(t, w.qualify) }

func (w *stubWriter) declare(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		w.declareConstant(object)
	case *types.TypeName:
		w.declareType(object)
	default:
		fmt.Fprintln(&w.body, types.ObjectString(object, w.qualify))
	}
}

func (w *stubWriter) declareConstant(c *types.Const) {
	value := c.Val().ExactString()
	typeName := w.spell(c.Type())
	if typeName == "untyped float" || c.Val().Kind() == constant.Float {
		// The exact form is an integer or a ratio of two, which Go would divide as integers.
		value = "1.0 * " + value
	}
	if strings.HasPrefix(typeName, "untyped ") {
		typeName = ""
	}
	fmt.Fprintf(&w.body, "const %s %s = %s\n", c.Name(), typeName, value)
}

func (w *stubWriter) declareType(name *types.TypeName) {
	named, ok := name.Type().(*types.Named)
	if !ok {
		fmt.Fprintf(&w.body, "type %s = %s\n", name.Name(), w.spell(types.Unalias(name.Type())))
		return
	}
	fmt.Fprintf(&w.body, "type %s %s\n", w.spell(named), w.definition(named))
	if types.IsInterface(named) {
		return
	}
	// Method sets include what is promoted from unexported fields, which the stub leaves out.
	onValue := types.NewMethodSet(named)
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if !method.Obj().Exported() {
			continue
		}
		receiver := name.Name()
		if onValue.Lookup(w.pkg, method.Obj().Name()) == nil {
			receiver = "*" + receiver
		}
		signature := strings.TrimPrefix(w.spell(method.Obj().Type()), "func")
		fmt.Fprintf(&w.body, "func (%s) %s%s\n", receiver, method.Obj().Name(), signature)
	}
}

func (w *stubWriter) definition(named *types.Named) string {
	structure, ok := named.Underlying().(*types.Struct)
	if !ok {
		return w.spell(named.Underlying())
	}
	var fields []string
	for field := range structure.Fields() {
		switch {
		case field.Exported() && field.Embedded():
			fields = append(fields, w.spell(field.Type()))
		case field.Exported():
			fields = append(fields, field.Name()+" "+w.spell(field.Type()))
		}
	}
	// Whether == works is part of the API, and may depend on a field that is left out.
	if len(fields) < structure.NumFields() && !types.Comparable(structure) {
		fields = append(fields, "notComparable func()")
	}
	return "struct {\n" + strings.Join(fields, "\n") + "\n}"
}
