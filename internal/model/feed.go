package model

// A FeedState says whether a feed's links are being watched.
type FeedState string

// The states of a feed.
const (
	FeedRead    FeedState = "read"
	FeedFailing FeedState = "failing"
	// FeedUnknown has yet to be read, or to fail.
	FeedUnknown FeedState = "unknown"
)

// A Feed is a document of the whole network that the daemon reads at an interval.
type Feed struct {
	Name  string    `json:"name"`
	State FeedState `json:"state"`
	// Nodes and Links count what its last good document listed.
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	// Waiting counts those of the links that are not shown, since they have yet to prove themselves.
	Waiting int `json:"waiting"`
	// Error says why it is failing.
	Error string `json:"error,omitempty"`
	// Warning says what is amiss with the gateways of a feed that is read.
	Warning string `json:"warning,omitempty"`
	// Flapping says that it has failed three times in a short while.
	Flapping bool `json:"flapping,omitempty"`
}
