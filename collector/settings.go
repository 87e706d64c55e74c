package collector

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/reliad/reliad/internal/snmp"
)

// DefaultTimeout is how long a request waits when Settings names no time.
const DefaultTimeout = 2 * time.Second

// Settings say how to speak to an agent. Printing or logging them shows no secret.
type Settings struct {
	// Version is "1", "2c" or "3". Empty means "2c".
	Version string
	// Community is for versions 1 and 2c.
	Community string

	// The rest of the credentials are for version 3. A password without a
	// protocol implies SHA or AES; no password means no authentication or privacy.
	User         string
	AuthProtocol string // MD5, SHA, SHA224, SHA256, SHA384 or SHA512
	AuthPassword string
	PrivProtocol string // DES, AES, AES192, AES256, AES192C or AES256C
	PrivPassword string
	Context      string

	// Timeout is the longest that one request waits. The request is sent again
	// Retries times within it, so that a lost packet does not cost a poll.
	Timeout time.Duration
	Retries int
}

// String names the version and the user.
func (s Settings) String() string {
	switch s.Version {
	case "3":
		return fmt.Sprintf("SNMPv3 as %q", s.User)
	case "":
		return "SNMPv2c"
	}
	return "SNMPv" + s.Version
}

// GoString keeps secrets out of %#v.
func (s Settings) GoString() string { return s.String() }

// LogValue keeps secrets out of logs.
func (s Settings) LogValue() slog.Value { return slog.StringValue(s.String()) }

// Validate reports why no agent could be asked with s.
func (s Settings) Validate() error {
	_, err := s.target()
	return err
}

func (s Settings) target() (snmp.Target, error) { return snmp.Settings(s).Target(DefaultTimeout) }
