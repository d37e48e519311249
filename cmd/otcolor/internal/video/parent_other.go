//go:build !linux

package video

import "os/exec"

func tieToParent(*exec.Cmd) (release func()) { return func() {} }
