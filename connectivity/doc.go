// Package connectivity works out how likely the sites of a network are to be
// cut off, and which links decide that. It does no I/O.
package connectivity
