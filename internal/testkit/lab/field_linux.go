package lab

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// OnGateway runs work in the gateway's namespace. The sockets that it opens are
// there, but not those of any goroutine that it starts.
func (f *Field) OnGateway(work func() error) error {
	runtime.LockOSThread()
	home, err := os.Open("/proc/thread-self/ns/net")
	if err != nil {
		return err
	}
	defer home.Close()
	gateway, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", f.sites[0].pid))
	if err != nil {
		return err
	}
	defer gateway.Close()
	if err := unix.Setns(int(gateway.Fd()), unix.CLONE_NEWNET); err != nil {
		return err
	}
	failure := work()
	// The thread must go home and live on: the programs that it has started die with it.
	if err := unix.Setns(int(home.Fd()), unix.CLONE_NEWNET); err != nil {
		return err
	}
	runtime.UnlockOSThread()
	return failure
}
