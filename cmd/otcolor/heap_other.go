//go:build !linux

package main

func primeHeap() {}
