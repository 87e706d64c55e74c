// Package connectivity works out how likely the sites of a network are to be
// cut off, and which links decide that. It does no I/O.
//
// [Analyze] gives the [Report] on one network. An [Analyzer] follows a network
// as its links change, and [Pairs] answers for any two nodes.
//
// The network is cut into blocks, which fail independently. Each is compiled
// into a tape of products that does not depend on the probabilities, and one
// replay gives the figures of all its sites and links. That is exact, and takes
// linear time on series-parallel networks and glued wheels. A block too wide for
// the budget gets figures with a proven error instead.
//
// To read the code, start with layout.go, then internal/tape, then glue.go.
package connectivity
