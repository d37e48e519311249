//go:build cuda && !linux

package cudatest

import "errors"

func open(string) (*StandIn, error) { return nil, errors.ErrUnsupported }
