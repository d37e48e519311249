//go:build cuda

// Package cuda runs the epochs of package band on an NVIDIA GPU.
//
// Bands, steps and iterate go up at the start of an epoch, through page-locked
// memory, and the iterate comes down at its end. Masses and coordinates go up once
// a level. An iteration with scaled steps is two launches, middlePass and bandPass;
// one with uniform steps is all five. Middle nodes find their arcs through an index
// that the host builds at each restart, so there are no atomic additions.
//
// It loads the driver at run time and hands it the embedded PTX, so it needs
// neither cgo nor a CUDA toolkit. It has been run only against the stand-in
// driver of package cudatest, never on a GPU.
package cuda
