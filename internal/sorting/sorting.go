// Package sorting sorts as package slices does, with one copy of the code for all types.
//
// Each type that slices.SortFunc is used on adds about 12 kB to the binary. That is worth it only where the sort runs hot.
package sorting

import (
	"iter"
	"slices"
	"sort"
)

// Sort is like slices.SortFunc.
func Sort[T any](items []T, compare func(a, b T) int) {
	if len(items) < 2 {
		return // before sort.Slice allocates
	}
	sort.Slice(items, func(i, j int) bool { return compare(items[i], items[j]) < 0 })
}

// Stable is like slices.SortStableFunc.
func Stable[T any](items []T, compare func(a, b T) int) {
	sort.SliceStable(items, func(i, j int) bool { return compare(items[i], items[j]) < 0 })
}

// Sorted is like slices.SortedFunc.
func Sorted[T any](items iter.Seq[T], compare func(a, b T) int) []T {
	sorted := slices.Collect(items)
	Sort(sorted, compare)
	return sorted
}
