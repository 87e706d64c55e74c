package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// path returns the absolute path that v names, with $VARIABLES expanded. A
// relative one starts at the first of the folders that has it, or else at the
// configuration's.
func (v value) path(folders ...string) (string, error) {
	s, err := v.text()
	if err != nil {
		return "", err
	}
	s = os.Expand(s, func(name string) string {
		setting, ok := os.LookupEnv(name)
		if !ok {
			err = v.errorf("the environment variable %s is not set", name)
		}
		return setting
	})
	switch {
	case err != nil:
		return "", err
	case s == "":
		return "", v.errorf("cannot be empty")
	case strings.HasPrefix(s, "~/"):
		return "", v.errorf("~ is not expanded here; write $HOME or the full path")
	case filepath.IsAbs(s):
		return filepath.Clean(s), nil
	}
	for _, folder := range folders {
		if _, err := os.Stat(filepath.Join(folder, s)); folder != "" && err == nil {
			return filepath.Join(folder, s), nil
		}
	}
	return filepath.Join(v.doc.dir, s), nil
}

func path(dst *string) reader {
	return func(v value) (err error) {
		*dst, err = v.path()
		return err
	}
}

// contents stores the text of the file that a value names, less its last line ends.
func contents[T ~string](dst *T) reader {
	return func(v value) error {
		file, err := v.path(os.Getenv("CREDENTIALS_DIRECTORY"))
		if err != nil {
			return err
		}
		s, err := ReadSecret(file)
		if err != nil {
			return v.errorf("%v", err)
		}
		*dst = T(s)
		return nil
	}
}

// ReadSecret returns the text of a file, less its last line ends.
func ReadSecret(file string) (string, error) {
	s, err := readFile(file)
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", file, err)
	}
	switch s = strings.TrimRight(s, "\n"); {
	case s == "":
		return "", fmt.Errorf("%s is empty", file)
	case strings.ContainsRune(s, '\uFFFD'):
		return "", fmt.Errorf("%s is not UTF-8 text", file)
	}
	return s, nil
}

// withSecret adds the key of a secret and its _file twin, of which one may be given.
func (k keys) withSecret(key string, dst *Secret) keys {
	given := false
	once := func(read reader) reader {
		return func(v value) error {
			if given {
				return v.errorf("give either %s or %s_file, not both", key, key)
			}
			given = true
			return read(v)
		}
	}
	k[key] = once(parsed(dst, func(s string) (Secret, error) { return Secret(s), nil }))
	k[key+"_file"] = once(contents(dst))
	return k
}
