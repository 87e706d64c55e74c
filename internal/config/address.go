package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"unicode"
)

// splitAddress reads host, host:port, a bare IPv6 address, [IPv6] or [IPv6]:port.
func splitAddress(s, defaultPort string) (host, port string, err error) {
	if ip, err := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(s, "["), "]")); err == nil {
		return ip.String(), defaultPort, nil
	}
	host, port = s, defaultPort
	if strings.Contains(s, ":") {
		if host, port, err = net.SplitHostPort(s); err != nil {
			return "", "", errNotAddress
		}
	}
	ip, notIP := netip.ParseAddr(host)
	switch {
	case notIP == nil:
		host = ip.String()
	case strings.ContainsFunc(host, notInHostName):
		return "", "", errNotAddress
	case host != "" && strings.Trim(host, "0123456789.") == "":
		return "", "", fmt.Errorf("%s is not a valid IPv4 address", host)
	}
	if port != defaultPort {
		// A port that is no number may be a password, after a missing space.
		if n, err := strconv.ParseUint(port, 10, 16); errors.Is(err, strconv.ErrSyntax) {
			return "", "", errNotAddress
		} else if err != nil || n == 0 {
			return "", "", fmt.Errorf("port %s is not between 1 and 65535", port)
		}
	}
	return strings.ToLower(host), port, nil
}

var errNotAddress = errors.New("expected a host or host:port, such as 192.0.2.1, router.lan:1161 or [2001:db8::1]:161")

func notInHostName(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_", r)
}

const snmpPort = "161"

func parseAddress(s string) (string, error) {
	s = strings.TrimSpace(s)
	if strings.Contains(s, "\u00a0") {
		return "", errors.New(noBreakSpace) // after "address:", it makes the whole line one value
	}
	if _, err := netip.ParsePrefix(s); err == nil {
		return "", fmt.Errorf("%s is a range; give one address here, and ranges in discovery.networks", s)
	}
	host, _, err := splitAddress(s, snmpPort)
	if err == nil && host == "" {
		err = errNotAddress
	}
	if strings.HasSuffix(s, "]") {
		s = host
	}
	return s, err
}

// canonicalAddress is the same for all spellings of a valid address.
func canonicalAddress(s string) string {
	host, port, _ := splitAddress(s, snmpPort)
	return net.JoinHostPort(host, port)
}

// parseListen reads where to listen for traps. An empty host means every address.
func parseListen(s string) (string, error) {
	const trapPort = "162"
	if _, err := strconv.Atoi(s); err == nil {
		s = ":" + s
	}
	host, port, err := splitAddress(strings.TrimSpace(s), trapPort)
	return net.JoinHostPort(host, port), err
}

// parseNetwork reads a range, or a single address.
func parseNetwork(s string) (netip.Prefix, error) {
	if ip, err := netip.ParseAddr(s); err == nil {
		return netip.PrefixFrom(ip, ip.BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return prefix, fmt.Errorf("%q is not a range such as 192.0.2.0/24 or 2001:db8::/48", s)
	}
	return prefix.Masked(), nil
}
