// Package forecast says how long each site will be cut off, from what the network has done so far.
//
// The engine takes links to fail independently, and real redundant sites mostly fail
// whole: power, a mast, a storm. So [Study] goes through the links' timelines, and
// tells the time in which a site was down from that in which only a link was.
// [Make] then weighs each link's and site's own experience against that of its
// kind, and hands the engine a network in which sites fail too.
//
// The package does no I/O and reads no clock. The daemon and reliad replay both use it.
package forecast
