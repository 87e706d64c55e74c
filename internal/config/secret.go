package config

import (
	"fmt"
	"io"
)

const hidden = "<secret>"

// A Secret is a password that hides itself when printed, logged or serialised.
type Secret string

// Reveal returns the secret itself, for the wire alone.
func (s Secret) Reveal() string { return string(s) }

// Format hides the secret under every verb of package fmt.
func (Secret) Format(w fmt.State, _ rune) { _, _ = io.WriteString(w, hidden) }

// MarshalText hides the secret in JSON, YAML and structured logs.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }
