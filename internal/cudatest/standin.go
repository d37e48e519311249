//go:build cuda

package cudatest

import (
	"structs"
	"testing"
)

// Results to inject.
const (
	OutOfMemory = 2
	StubLibrary = 34
	NoDevice    = 100
	// LaunchFailed also spoils the context for as long as it lasts.
	LaunchFailed = 719
	Unknown      = 999
)

// Settings say how the stand-in behaves. The zero value is a sound GPU.
type Settings struct {
	_ structs.HostLayout
	// Call number FailCall, counted from 1, returns FailResult.
	FailCall, FailResult int64
	MemoryLimit          int64 // in bytes
	Major                int64 // of the compute capability
	NoDevices            int64 // 1 hides the device
}

// Counts say what the stand-in has seen since it was reset.
type Counts struct {
	_                            structs.HostLayout
	Calls, Launches, Allocations int64
	Uploaded, Downloaded         int64 // bytes
	// Live counts the allocations, streams, modules, retains and pushes that
	// are outstanding, and Abandoned those that ended only with their context.
	Live, Abandoned int64
}

// A StandIn controls the loaded stand-in.
type StandIn struct {
	reset                func(*Settings)
	counts               func(*Counts)
	mistakes, failedCall func() string
}

var loaded *StandIn

// Load makes the stand-in the process's driver, and resets it. The test fails
// if it ends with a mistake or a leak on record.
func Load(t testing.TB) *StandIn {
	t.Helper()
	if OnHardware() {
		t.Skip("needs the stand-in driver")
	}
	if loaded == nil {
		s, err := open(build(t))
		if err != nil {
			t.Fatal(err)
		}
		loaded = s
	}
	loaded.Reset(Settings{})
	t.Cleanup(func() {
		if c, mistakes := loaded.Counts(), loaded.Mistakes(); c.Live != 0 || c.Abandoned != 0 || mistakes != "" {
			t.Errorf("the driver has %d live and %d abandoned objects\n%s", c.Live, c.Abandoned, mistakes)
		}
	})
	return loaded
}

// Reset applies new settings, and clears the counts and mistakes.
func (s *StandIn) Reset(settings Settings) { s.reset(&settings) }

// Counts returns the counts so far.
func (s *StandIn) Counts() (c Counts) {
	s.counts(&c)
	return c
}

// Mistakes returns a line for each breach of the driver's rules.
func (s *StandIn) Mistakes() string { return s.mistakes() }

// FailedCall returns the name of the function that FailCall struck.
func (s *StandIn) FailedCall() string { return s.failedCall() }
