// Package linkstate says whether a link works, from what its sources say of it.
//
// Start at [Decide], which turns a link's reports into a verdict and has no memory.
// A [Link] adds what takes time: it keeps the reports, asks the far end before it
// believes a failure, and counts each outage once. Flapping, failures that may be
// taken back, and planned work are small types of their own.
//
// Nothing here does I/O or knows a link's name. A Link reads the time from a [Clock]
// that its owner sets, and leaves what it wants done in its [Effects].
package linkstate
