package config

import (
	"cmp"
	"errors"
	"net/url"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/text"
)

// A Feed is a document of the whole network, which is read at an interval.
type Feed struct {
	Name string
	// Either URL or File is set. A URL's query may hold a key, and it has no credentials.
	URL  Secret
	File string
	// MaxAge is zero for the built-in value.
	Interval, Timeout, MaxAge time.Duration

	Username        string
	Password, Token Secret
	TLS             TLS
	// Kind is one of the estimator's, or empty.
	Kind string
}

// Settings returns f as a reader takes it.
func (f *Feed) Settings(ignore []string) feed.Config {
	secure, _ := f.TLS.Config() // it was checked when it was read
	return feed.Config{
		Name:     f.Name,
		URL:      f.URL.Reveal(),
		File:     f.File,
		Interval: f.Interval,
		Timeout:  f.Timeout,
		MaxAge:   f.MaxAge,
		Username: f.Username,
		Password: f.Password.Reveal(),
		Token:    f.Token.Reveal(),
		TLS:      secure,
		Kind:     estimator.Kind(f.Kind),
		Ignore:   ignore,
	}
}

func (f *Feed) keys() keys {
	const shortest = 100 * time.Millisecond
	return keys{
		"name":     optional(parsed(&f.Name, parseName)),
		"url":      f.readURL,
		"file":     path(&f.File),
		"interval": duration(&f.Interval, shortest),
		"timeout":  duration(&f.Timeout, shortest),
		"max_age":  duration(&f.MaxAge, shortest),
		"username": optional(parsed(&f.Username, parseName)),
		"tls":      f.TLS.read,
		"kind":     parsed(&f.Kind, parseLinkKind),
	}.withSecret("password", &f.Password).withSecret("token", &f.Token)
}

func (f *Feed) readURL(v value) error {
	return parsed(&f.URL, func(s string) (Secret, error) {
		u, err := url.Parse(strings.TrimSpace(s))
		if err != nil || !feed.IsURL(u.String()) || u.Hostname() == "" {
			return "", errors.New("expected a URL that starts with http:// or https://; for a path on this machine, write file: PATH")
		}
		if u.User != nil {
			password, _ := u.User.Password()
			f.Username = cmp.Or(f.Username, u.User.Username())
			f.Password = cmp.Or(f.Password, Secret(password))
			u.User = nil
		}
		return Secret(u.String()), nil
	})(v)
}

// place names the feed without its query, which may be secret.
func (f *Feed) place() string {
	if u, err := url.Parse(f.URL.Reveal()); err == nil && f.File == "" {
		return strings.TrimSuffix(u.Host+u.Path, "/")
	}
	return f.File
}

func (f *Feed) read(v value, pollInterval time.Duration) (err error) {
	const leastTimeout, mostTimeout = 5 * time.Second, time.Minute
	if v.node.Kind == yaml.ScalarNode {
		err = f.readURL(v)
	} else {
		_, err = v.mapping(f.keys())
	}
	hasCredentials := f.Username != "" || f.Password != ""
	switch {
	case err != nil:
		return err
	case (f.URL == "") == (f.File == ""):
		return v.errorf("needs either url or file")
	case f.Token != "" && hasCredentials:
		return v.errorf("give either a token, or a username and a password")
	case f.File != "" && (f.Token != "" || hasCredentials || f.TLS != TLS{}):
		return v.errorf("a file takes no token, password or tls")
	case strings.ContainsAny(f.Token.Reveal(), "\r\n"):
		return v.errorf("the token must be one line")
	}
	f.Name = cmp.Or(f.Name, text.Safe(f.place()))
	f.Interval = cmp.Or(f.Interval, pollInterval)
	f.Timeout = cmp.Or(f.Timeout, min(max(f.Interval, leastTimeout), mostTimeout))
	return nil
}

func (c *Config) readFeeds(feeds value) error {
	lines := map[string]int{}
	return feeds.each(func(v value) error {
		var f Feed
		if err := f.read(v, c.PollInterval); err != nil {
			return err
		}
		if line, twice := lines[f.Name]; twice {
			return v.errorf("the feed on line %d is also called %q; give each its own name", line, f.Name)
		}
		lines[f.Name] = v.line
		c.Feeds = append(c.Feeds, f)
		return nil
	})
}
