// Package request holds what a command line of package grade asks for.
//
// flags.go declares the flags and references.go sorts the arguments. check.go
// refuses wrong usage before any work. files.go, filelist.go and look.go
// read and write the pictures, lists and looks that it names, and eachlook.go
// names the look of each picture and shot.
package request

import (
	"context"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A Request is a command line of the main job, apply, balance or deflicker, which
// differ only in where the look comes from.
type Request struct {
	*cli.App

	Sources          []string
	Refs, RefMasks   []string // the main job's
	RefFolders       []string // those given to --ref, whose images are pooled or paired
	Pair             bool
	LookFile         string // apply's
	LookNamesSpace   bool   // once it has been read
	Deflicker        bool   // deflicker's
	Window           int
	Mask, SampleMask string
	Options          colorxfer.Options

	Output       string
	Write        imagefile.WriteOptions
	InPlace      bool
	LUT, Preview string
	LUTSize      int

	FilesFrom                       string
	Recursive, Shared, SkipExisting bool
	Workers                         int
	Shard, Shards                   int // Shards is 0 without --shard
}

// Auxiliary returns the inputs that are neither sources nor references.
func (r *Request) Auxiliary() []string {
	return Given(append([]string{r.Mask, r.SampleMask, r.LookFile, r.FilesFrom}, r.RefMasks...)...)
}

// Extras returns the outputs that are not graded pictures.
func (r *Request) Extras() []string { return Given(r.LUT, r.Preview) }

// NamedExtras are the Extras whose names do not wait for those of the sources.
func (r *Request) NamedExtras() []string {
	if r.EachLook() {
		return Given(r.Preview)
	}
	return r.Extras()
}

// WritesPictures is false when only a look or a preview is wanted.
func (r *Request) WritesPictures() bool { return r.Output != "" || r.InPlace }

func (r *Request) readOptions() imagefile.ReadOptions {
	return imagefile.ReadOptions{MaxPixels: r.MaxPixels}
}

// PhotoOptions are the readOptions of sources and references. A JPEG stays
// compact unless another format or a preview will need all its pixels at once.
func (r *Request) PhotoOptions() imagefile.ReadOptions {
	o := r.readOptions()
	o.Compact = (r.Write.Format == 0 || r.Write.Format == imagefile.JPEG) && r.Preview == ""
	return o
}

// BatchOptions reads the masks, and returns the settings that every source gets.
func (r *Request) BatchOptions(ctx context.Context) (o batch.Options, err error) {
	o = batch.Options{Read: r.PhotoOptions(), Write: r.Write, SkipExisting: r.SkipExisting, Workers: r.Workers}
	if o.Mask, err = r.ReadMask(ctx, r.Mask); err == nil {
		o.SampleMask, err = r.ReadMask(ctx, r.SampleMask)
	}
	return o, err
}

// Given returns the names that are not empty.
func Given(names ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
}

// OnDisk returns the names that are not standard input or output.
func OnDisk(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == cli.Stdio })
}

// SettleOptions fills in the options that depend on other flags.
func (r *Request) SettleOptions() {
	r.Options.Device = r.Device
	if r.Options.Local == nil && r.needsOneMap() == "" {
		r.Options.Local = new(1.0)
	}
}

// needsOneMap names what, if anything, keeps the grade from varying across a picture.
func (r *Request) needsOneMap() string {
	switch {
	case r.LUT != "":
		return "--lut"
	case r.Shared:
		return "--shared"
	case r.OnlyClips():
		return "a clip"
	}
	return ""
}
