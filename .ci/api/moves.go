package main

import (
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// undoMoves returns a copy of one version's packages in which each type is declared
// under its released public name. That undoes two moves, which break no program: a
// released type that has become an alias of another package's, and the internal type
// behind a released alias, whose own path no program can write.
//
// apidiff sees one package at a time, so it would report each use of such a type as a
// change, and compare none of its fields or methods.
func undoMoves(released, current module) module {
	c := copier{packages: module{}, homes: map[*types.Named]*types.TypeName{}, copies: map[*types.Named]*types.Named{}}
	for path := range released {
		if current[path] != nil {
			c.packages[path] = types.NewPackage(path, current[path].Name())
		}
	}
	// A type's own name goes before its aliases.
	for _, aliases := range []bool{false, true} {
		for _, path := range slices.Sorted(maps.Keys(c.packages)) {
			for _, name := range released[path].Scope().Names() {
				was, _ := released[path].Scope().Lookup(name).(*types.TypeName)
				now, _ := current[path].Scope().Lookup(name).(*types.TypeName)
				if was == nil || now == nil || !was.Exported() || was.IsAlias() != aliases || aliases && !isInternalType(was.Type()) {
					continue
				}
				// Two released types that became one are a break: a type switch cannot list both.
				if named, ok := types.Unalias(now.Type()).(*types.Named); ok && c.homes[named] == nil {
					c.homes[named] = types.NewTypeName(token.NoPos, c.packages[path], name, nil)
				}
			}
		}
	}
	for path, copied := range c.packages {
		for _, name := range current[path].Scope().Names() {
			if object := current[path].Scope().Lookup(name); object.Exported() && released[path].Scope().Lookup(name) != nil {
				copied.Scope().Insert(c.object(copied, object))
			}
		}
	}
	return c.packages
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func isInternalType(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg().Path())
}

type copier struct {
	packages module
	homes    map[*types.Named]*types.TypeName // the released name of a current type
	copies   map[*types.Named]*types.Named
}

func (c copier) object(home *types.Package, object types.Object) types.Object {
	name, t := object.Name(), c.copy(object.Type())
	switch object := object.(type) {
	case *types.Const:
		return types.NewConst(token.NoPos, home, name, t, object.Val())
	case *types.Func:
		return types.NewFunc(token.NoPos, home, name, t.(*types.Signature))
	case *types.TypeName:
		return types.NewTypeName(token.NoPos, home, name, t)
	}
	return types.NewVar(token.NoPos, home, name, t)
}

// copy leaves what is generic as it is. No released name is.
func (c copier) copy(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return c.named(t)
	case *types.Pointer:
		return types.NewPointer(c.copy(t.Elem()))
	case *types.Slice:
		return types.NewSlice(c.copy(t.Elem()))
	case *types.Array:
		return types.NewArray(c.copy(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(c.copy(t.Key()), c.copy(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), c.copy(t.Elem()))
	case *types.Signature:
		if t.TypeParams() == nil {
			return c.signature(nil, t)
		}
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			f := t.Field(i)
			fields, tags = append(fields, types.NewField(token.NoPos, f.Pkg(), f.Name(), c.copy(f.Type()), f.Embedded())), append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		return c.methodSet(nil, t)
	}
	return t
}

func (c copier) named(t *types.Named) types.Type {
	if copied := c.copies[t]; copied != nil {
		return copied
	}
	name := c.homes[t]
	if own := t.Obj(); name == nil && own.Pkg() != nil && c.packages[own.Pkg().Path()] != nil {
		name = types.NewTypeName(token.NoPos, c.packages[own.Pkg().Path()], own.Name(), nil)
	} else if name == nil && isInternalType(t) { // It has no public name, so its folder does not matter.
		name = types.NewTypeName(token.NoPos, types.NewPackage("internal/"+own.Pkg().Name(), own.Pkg().Name()), own.Name(), nil)
	}
	if name == nil || t.TypeParams() != nil {
		return t
	}
	copied := types.NewNamed(name, nil, nil)
	c.copies[t] = copied
	if methods, ok := t.Underlying().(*types.Interface); ok {
		copied.SetUnderlying(c.methodSet(name.Pkg(), methods))
		return copied
	}
	copied.SetUnderlying(c.copy(t.Underlying()))
	for method := range t.Methods() {
		receiver := types.NewParam(token.NoPos, nil, "", c.copy(method.Signature().Recv().Type()))
		copied.AddMethod(types.NewFunc(token.NoPos, name.Pkg(), method.Name(), c.signature(receiver, method.Signature())))
	}
	return copied
}

func (c copier) methodSet(home *types.Package, t *types.Interface) *types.Interface {
	var methods []*types.Func
	for method := range t.Methods() {
		methods = append(methods, types.NewFunc(token.NoPos, home, method.Name(), c.signature(nil, method.Signature())))
	}
	return types.NewInterfaceType(methods, nil).Complete()
}

func (c copier) signature(receiver *types.Var, s *types.Signature) *types.Signature {
	return types.NewSignatureType(receiver, nil, nil, c.tuple(s.Params()), c.tuple(s.Results()), s.Variadic())
}

func (c copier) tuple(t *types.Tuple) *types.Tuple {
	var copied []*types.Var
	for v := range t.Variables() {
		copied = append(copied, types.NewParam(token.NoPos, nil, "", c.copy(v.Type())))
	}
	return types.NewTuple(copied...)
}
