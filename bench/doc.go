// Package bench measures the engine against its targets. Each benchmark runs
// both sides of a comparison in turn and reports their ratio, so that a figure
// means the same on any machine. docs/performance.md has the current ones.
//
// The comparisons with the TdZdd solver need the path of its built binary in
// RELIAD_PEER, and say so when they have none.
package bench
