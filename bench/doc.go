// Package bench measures the engine and the daemon against its targets. A
// comparison runs both sides in turn and reports their ratio, so that the figure
// means the same on any machine. docs/performance.md has the current ones.
//
// The comparisons with the TdZdd solver need the path of its built binary in
// RELIAD_PEER, and say so when they have none.
package bench
