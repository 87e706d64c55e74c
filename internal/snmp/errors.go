package snmp

import (
	"bytes"
	"errors"
	"fmt"
	"syscall"
)

// The ways in which a request fails.
var (
	ErrNoAnswer  = errors.New("no answer")
	ErrRefused   = errors.New("credentials refused")
	ErrMalformed = errors.New("malformed answer")

	// errTimeout is silence, as opposed to an error from the network.
	errTimeout = fmt.Errorf("%w", ErrNoAnswer)
)

// usmStats is the encoded OID under which an agent reports why it refused a
// version 3 request (RFC 3414, section 5).
var usmStats = []byte{0x2b, 6, 1, 6, 3, 15, 1, 1}

const (
	reportLevel      = 1
	reportTime       = 2
	reportUser       = 3
	reportEngine     = 4
	reportDigest     = 5
	reportDecryption = 6
)

const privacyHint = "check the privacy password and protocol (AES192 and AES256 each have a variant ending in C)"

// A witness notes what came of the last packet sent. gosnmp flattens its errors
// to text, and discards the unauthenticated reports that say what is wrong.
type witness struct {
	*socket
	err    error // of the last read or write
	report byte  // the last usmStats counter reported since the request began
}

func (w *witness) Write(p []byte) (n int, err error) {
	n, w.err = w.socket.Write(p)
	return n, w.err
}

func (w *witness) receive() (answer []byte, err error) {
	answer, w.err = w.socket.receive()
	return answer, w.err
}

// Read is receive for gosnmp's client.
func (w *witness) Read(p []byte) (int, error) {
	answer, err := w.receive()
	if _, after, ok := bytes.Cut(answer, usmStats); ok && len(after) > 0 {
		w.report = after[0]
	}
	return copy(p, answer), err
}

// explain says why a request failed. It never quotes gosnmp's error, which may
// hold the packet and so the community.
func (w *witness) explain(private bool) error {
	switch {
	case w.report == reportUser:
		return fmt.Errorf("%w: the agent knows no such user", ErrRefused)
	case w.report == reportDigest:
		return fmt.Errorf("%w: check the authentication password and protocol", ErrRefused)
	case w.report == reportLevel:
		return fmt.Errorf("%w: the user has another security level", ErrRefused)
	case w.report == reportDecryption:
		return fmt.Errorf("%w: %s", ErrRefused, privacyHint)
	case w.err == nil:
		return ErrMalformed
	case errors.Is(w.err, syscall.ECONNREFUSED):
		return fmt.Errorf("%w: nothing listens on that port", ErrNoAnswer)
	}
	if errno, ok := errors.AsType[syscall.Errno](w.err); ok {
		return fmt.Errorf("%w: %w", ErrNoAnswer, errno)
	}
	switch greeted := w.report == reportEngine || w.report == reportTime; {
	case greeted && private:
		return fmt.Errorf("%w: the agent is there but ignores the request: %s, and the context", ErrRefused, privacyHint)
	case greeted:
		return fmt.Errorf("%w: the agent is there but ignores the request: check the context", ErrRefused)
	}
	return errTimeout
}
