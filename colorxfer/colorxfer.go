// Package colorxfer gives one photo the colours of another.
//
// [Transfer] does it in one call. To reuse work, take the steps yourself:
// [Analyze] samples a picture's colours into a [Palette], [Fit] finds the
// [Transform] from one palette to another, and [Transform.Apply] grades any
// number of pictures with it. Palettes and transforms are immutable and safe
// to share between goroutines.
//
// Where two pictures show the same things, those things get the same colours.
// Otherwise the source takes the reference's look, by optimal transport, and
// keeps its contrast and its people's skin. [Options.Match] overrides that
// choice, and [Transform.Report] tells what was found. A [Series] takes the
// flicker out of a run of frames, with no reference.
//
// The same input and options give the same pixels on any number of cores.
//
// The package reads and writes no files, and links no image codec.
package colorxfer

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
)

var (
	// ErrInvalid is wrapped by every error about a bad option or argument.
	ErrInvalid = errors.New("invalid argument")
	// ErrEmpty is wrapped by the error for a picture that has no colours to
	// sample, because all of it is transparent or masked out.
	ErrEmpty = analysis.ErrEmpty
	// ErrNothingShared is wrapped by the error for [MatchScene] between
	// pictures that show different things.
	ErrNothingShared = errors.New("the source and the reference show nothing in common")
)

// A Picture is an image with what is needed to read its colours. Images are
// read from several goroutines at once.
type Picture struct {
	Image image.Image
	// Space is the colour space of the image's values. Nil means sRGB.
	Space *colorspace.Space
	// Mask, if set, limits where the picture is sampled and changed: fully
	// where it is white, in part where it is grey, and not at all where it is
	// black or transparent. It is stretched to cover the image.
	Mask image.Image
	// SampleMask, if set, limits where the picture is sampled as Mask does,
	// but not where it is changed.
	SampleMask image.Image
	// NoData, if set, is the exact value of pixels that hold no measurement,
	// as in a GeoTIFF. They are not sampled and keep that value, and no other
	// pixel is given it.
	NoData color.Color
}

// Transfer returns a copy of src with the colours of ref. It takes both to be
// sRGB. [Transform.Apply] describes the result.
func Transfer(ctx context.Context, src, ref image.Image, opts Options) (image.Image, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	opts.Local = new(valueOr(opts.Local, 1))
	from, err := Analyze(ctx, Picture{Image: src})
	if err != nil {
		return nil, fmt.Errorf("source: %w", err)
	}
	to, err := Analyze(ctx, Picture{Image: ref})
	if err != nil {
		return nil, fmt.Errorf("reference: %w", err)
	}
	transform, err := Fit(ctx, from, to, opts)
	if err != nil {
		return nil, err
	}
	return transform.Apply(ctx, Picture{Image: src})
}
