package ffmpeg

import (
	"os/exec"
	"runtime"
	"syscall"
)

// tieToParent makes cmd end even if this process is killed. The kernel watches
// the thread that starts it, so that is held until release.
func tieToParent(cmd *exec.Cmd) (release func()) {
	runtime.LockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return runtime.UnlockOSThread
}
