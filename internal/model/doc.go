// Package model holds what the daemon concludes about a network.
//
// A [View] is the whole of it at one moment: nodes, links and their states. The
// monitor makes views, a follower merges those of other daemons into them, and
// the alerts, the analysis and the outputs read them. The package also says how a
// name that a user typed finds a node or a link.
package model
