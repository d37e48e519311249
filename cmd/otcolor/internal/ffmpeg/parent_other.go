//go:build !linux

package ffmpeg

import "os/exec"

func tieToParent(*exec.Cmd) (release func()) { return func() {} }
