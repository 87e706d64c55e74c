// Package collector asks devices for their ports and neighbours over SNMP, and
// pairs their answers into links.
//
// A [Client] speaks to one device. [Client.Discover] reads its interfaces and its
// LLDP, LLDP-V2, CDP and vendor neighbour tables into an [Inventory], and
// [Client.Poll] reads the state of a few ports in one request. [Pair] turns the
// inventories of many devices into one network, and does no I/O.
//
// Every string that comes from a device has its control characters and invalid
// bytes replaced by visible escapes.
package collector
