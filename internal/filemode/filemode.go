// Package filemode tells files that hold data from folders, devices and pipes.
package filemode

import "io/fs"

// IsFile reports whether mode is that of a file that keeps what is written to
// it. Use it in place of [fs.FileMode.IsRegular]: on Windows, Go calls the
// files that OneDrive and other cloud drives manage irregular.
func IsFile(mode fs.FileMode) bool {
	return mode&(fs.ModeDir|fs.ModeSymlink|fs.ModeDevice|fs.ModeCharDevice|fs.ModeNamedPipe|fs.ModeSocket) == 0
}
