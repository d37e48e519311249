//go:build cuda

// Package cuda runs the epochs of package band on an NVIDIA GPU.
//
// It loads the driver at run time and hands it the embedded PTX, so it needs
// neither cgo nor a CUDA toolkit. It has been run only against the stand-in
// driver of package cudatest, never on a GPU.
package cuda
