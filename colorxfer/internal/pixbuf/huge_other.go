//go:build !linux

package pixbuf

func preferHugePages([]byte) {}
