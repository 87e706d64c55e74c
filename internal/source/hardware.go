package source

import (
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
)

const macLength = 6

// stationMAC formats a MAC, and returns "" for one that no device can have.
func stationMAC(raw string) string {
	mac := ident.MAC(raw)
	if mac == "ff:ff:ff:ff:ff:ff" {
		return ""
	}
	return mac
}

// isOwnMAC reports whether a MAC is one of the device's.
func isOwnMAC(device *Device, mac string) bool {
	if mac == "" {
		return false
	}
	if mac == device.Profile.BridgeMAC || mac == device.Inventory.Chassis {
		return true
	}
	return slices.ContainsFunc(device.Inventory.Interfaces, func(i collector.Interface) bool { return i.MAC == mac })
}

// named returns the interface that has a name, or nil.
func (d *Device) named(name string) *collector.Interface {
	if name == "" {
		return nil
	}
	return d.Inventory.Port(name)
}

// linkedPorts returns the names of the ports that have links.
func (d *Device) linkedPorts() map[string]bool {
	linked := make(map[string]bool, len(d.Ports))
	for _, port := range d.Ports {
		linked[port.Name] = true
	}
	return linked
}
