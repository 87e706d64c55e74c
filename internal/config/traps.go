package config

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

func (t *Traps) keys() keys {
	return keys{
		"listen":    optional(parsed(&t.Listen, parseListen)),
		"engine_id": optional(parsed(&t.EngineID, parseEngineID)),
	}.withSecret("community", &t.Community)
}

// parseEngineID reads hexadecimal as net-snmp's -e does, with or without 0x. The octets may
// also be parted as devices and snmpget print them. The limits are RFC 3411's, section 5.
func parseEngineID(s string) (string, error) {
	const shortest, longest = 5, 32
	notHex := errors.New("expected two hexadecimal digits for each byte, such as 0x8000000005a1b2c3d4")
	digits := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s)), "0x")
	var id []byte
	for group := range strings.FieldsSeq(strings.ReplaceAll(digits, ":", " ")) {
		octets, err := hex.DecodeString(group)
		if err != nil {
			return "", notHex
		}
		id = append(id, octets...)
	}
	if len(id) < shortest || len(id) > longest {
		return "", fmt.Errorf("must be %d to %d bytes long, not %d", shortest, longest, len(id))
	}
	if bytes.Count(id, []byte{0}) == len(id) || bytes.Count(id, []byte{0xff}) == len(id) {
		return "", errors.New("cannot be all zeros or all ff")
	}
	return string(id), nil
}
