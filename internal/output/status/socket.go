package status

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"
)

// ErrInUse says that a live process holds the socket.
var ErrInUse = errors.New("in use: another reliad is already running there; stop it, or give this one its own socket and state_dir")

const socketMode = 0o660

// A socket is a listener that removes its file, and no one else's, on closing.
type socket struct {
	net.Listener
	path string
	file fs.FileInfo
	once sync.Once
}

func listen(path string) (*socket, error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	defer lockDir(dir)()
	if err := removeDead(path); err != nil {
		return nil, err
	}
	// Linux gives the file the descriptor's mode, so it is never open to all,
	// whatever the umask. Elsewhere this fails, and the Chmod below must do.
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return raw.Control(func(fd uintptr) { _ = syscall.Fchmod(int(fd), socketMode) })
	}}
	listener, err := config.Listen(context.Background(), "unix", path)
	if err != nil {
		return nil, err
	}
	file, err := os.Lstat(path)
	if err == nil {
		err = os.Chmod(path, socketMode)
	}
	if err != nil {
		listener.Close()
		return nil, err
	}
	if unix, ok := listener.(*net.UnixListener); ok {
		unix.SetUnlinkOnClose(false)
	}
	return &socket{Listener: listener, path: path, file: file}, nil
}

// lockDir keeps two daemons that start together from each taking the other's
// socket for dead. The folder may be shared with other programs, so a lock that
// cannot be had soon is done without.
func lockDir(dir string) (unlock func()) {
	f, err := os.Open(dir)
	if err != nil {
		return func() {}
	}
	for range 100 {
		if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			break
		}
		time.Sleep(5 * time.Millisecond)
	}
	return func() { f.Close() }
}

// removeDead removes the socket that a killed daemon left at path.
func removeDead(path string) error {
	file, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case file.Mode().Type() != fs.ModeSocket:
		return errors.New("something other than a socket is there; move it, or choose another path")
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	switch {
	case err == nil:
		conn.Close()
		return ErrInUse
	case errors.Is(err, syscall.EAGAIN): // alive, with a full backlog
		return ErrInUse
	case errors.Is(err, syscall.ECONNREFUSED):
		return os.Remove(path)
	}
	return fmt.Errorf("cannot tell whether it is in use: %w", err)
}

func (s *socket) Close() (err error) {
	s.once.Do(func() {
		if now, err := os.Lstat(s.path); err == nil && os.SameFile(now, s.file) {
			os.Remove(s.path)
		}
		err = s.Listener.Close()
	})
	return err
}
