// Package e2e tests the built binaries from outside, as their users meet them.
package e2e
