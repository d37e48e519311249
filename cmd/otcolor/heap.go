package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory, but the collector counts it.
var ballast []byte

// primeHeap suits the heap to pictures. Go lets garbage grow as large as what is
// alive, which is wasteful beside a large picture and means ceaseless collections
// beside a small one. Here it grows to 10 MB and a tenth of what is alive; pixels
// hold no pointers, so collecting often beside many costs little. GOGC and
// GOMEMLIMIT overrule this.
func primeHeap() {
	percent := debug.SetGCPercent(-1)
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		ballast, percent = make([]byte, 96<<20), 10
	}
	preferHugePages(128 << 20)
	debug.SetGCPercent(percent)
	runtime.GC()
	runtime.KeepAlive(ballast)
}
