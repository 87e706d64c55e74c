package model

// A LinkState is the state in which a link is shown.
type LinkState string

// The states of a link.
const (
	LinkUp          LinkState = "up"
	LinkDown        LinkState = "down"
	LinkMaintenance LinkState = "maintenance"
	LinkUnknown     LinkState = "unknown"
)

// A DeviceState says whether a device answers.
type DeviceState string

// The states of a device. One that is not polled is always DeviceUnknown.
const (
	DeviceUp      DeviceState = "up"
	DeviceSilent  DeviceState = "silent"
	DeviceUnknown DeviceState = "unknown"
)

// A SiteState says whether a site has a path to a gateway.
type SiteState string

// The states of a site.
const (
	// SiteConnected has a path on which every link is seen to work.
	SiteConnected SiteState = "connected"
	// SiteCutOff has lost every path through a fault.
	SiteCutOff SiteState = "cut_off"
	// SiteMaintenance is under planned work, or behind it.
	SiteMaintenance SiteState = "maintenance"
	// SiteUnknown has no path that is seen to work, and is not seen to have lost all.
	SiteUnknown SiteState = "unknown"
)
