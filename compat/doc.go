// Package compat tests that what worked with a release still works: its Go API,
// commands, settings, JSON, metrics, routes and topics, its stored state, and its
// exchange with daemons of this version.
//
// Each folder under testdata/releases was recorded from one release by these same
// tests. None is edited by hand. To record a release:
//
//	make record-release RELEASE=v1.2.0
//
// A test here observes a build, and compares what it saw with each folder. Under
// -record it observes the release's build instead, and writes what it saw.
package compat
