package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// stdio is the file name that stands for standard input or output.
const stdio = "-"

// A request is a command line of the main job, apply or deflicker, which differ
// only in where the look comes from.
type request struct {
	*app

	sources          []string
	refs, refMasks   []string // the main job's
	refFolders       []string // those given to --ref, whose images are pooled or paired
	pair             bool
	lookFile         string // apply's
	mask, sampleMask string
	options          colorxfer.Options

	output       string
	write        imagefile.WriteOptions
	inPlace      bool
	lut, preview string
	lutSize      int

	filesFrom                       string
	recursive, shared, skipExisting bool
	workers                         int
	shard, shards                   int // shards is 0 without --shard
}

// gradingFlags declares the flags that the main job and apply share.
func (r *request) gradingFlags() *pflag.FlagSet {
	flags := r.pictureFlags()
	pathFlag(flags, &r.preview, "preview", "")
	return flags
}

// pictureFlags declares those of every command that writes pictures.
func (r *request) pictureFlags() *pflag.FlagSet {
	flags := r.flagSet()
	floatFlag(flags, &r.options.Strength, "strength", 1)
	floatFlag(flags, &r.options.Regrain, "regrain", 1)
	pathFlag(flags, &r.mask, "mask", "")

	pathFlag(flags, &r.output, "output", "o")
	flags.Func("format", "", r.setFormat)
	intFlag(flags, &r.write.Quality, "quality", "", 1, 100)
	flags.BoolVar(&r.write.Strip, "strip", false, "")
	flags.BoolVar(&r.inPlace, "in-place", false, "")

	flags.BoolVarP(&r.recursive, "recursive", "r", false, "")
	pathFlag(flags, &r.filesFrom, "files-from", "")
	intFlag(flags, &r.workers, "jobs", "j", 1, 1024)
	flags.BoolVar(&r.skipExisting, "skip-existing", false, "")
	flags.Func("shard", "", r.setShard)
	return flags
}

// fittingFlags adds those of the main job alone.
func (r *request) fittingFlags(flags *pflag.FlagSet) {
	flags.Func("match", "", r.setMatch)
	flags.Func("blank", "", r.setBlank)
	floatFlag(flags, &r.options.Skin, "skin", 1)
	pathFlag(flags, &r.sampleMask, "sample-mask", "")
	floatFlag(flags, &r.options.Luminance, "luminance", 1)
	floatFlag(flags, &r.options.Chroma, "chroma", 1)
	floatFlag(flags, &r.options.Smooth, "smooth", colorxfer.MaxSmooth)
	intFlag(flags, &r.options.Zones, "zones", "", 1, colorxfer.MaxZones)
	intFlag(flags, &r.options.Grid, "grid", "", 2, colorxfer.MaxGrid)
	pathsFlag(flags, &r.refs, "ref")
	pathsFlag(flags, &r.refMasks, "ref-mask")
	pathFlag(flags, &r.lut, "lut", "")
	intFlag(flags, &r.lutSize, "lut-size", "", lut.MinSize, lut.MaxSize)
	flags.BoolVar(&r.shared, "shared", false, "")
	flags.BoolVar(&r.pair, "pair", false, "")
}

func (r *request) setMatch(name string) error {
	if r.options.Match.UnmarshalText([]byte(name)) != nil {
		return errors.New("use auto, scene, look or palette")
	}
	return nil
}

func (r *request) setBlank(name string) error {
	if name != "keep" && name != "grade" {
		return errors.New("use keep or grade")
	}
	r.options.GradeBlank = name == "grade"
	return nil
}

func (r *request) setFormat(name string) error {
	format, _ := imagefile.ParseFormat(name)
	if !format.Writable() {
		return errors.New("use jpeg, png, tiff or webp")
	}
	r.write.Format = format
	return nil
}

func (r *request) setShard(s string) error {
	index, count, _ := strings.Cut(s, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	switch {
	case errIndex != nil || errCount != nil || n < 1:
		return errors.New("use I/N, such as 0/4 for the first of four parts")
	case i < 0 || i >= n:
		return fmt.Errorf("the parts count from 0/%d to %d/%d", n, n-1, n)
	}
	r.shard, r.shards = i, n
	return nil
}

// floatFlag declares a flag that takes a number from 0 to limit.
func floatFlag(flags *pflag.FlagSet, p **float64, name string, limit float64) {
	flags.Func(name, "", func(s string) error {
		v, err := strconv.ParseFloat(s, 64)
		if err != nil || math.IsNaN(v) || v < 0 || v > limit {
			return fmt.Errorf("use a number from 0 to %v, such as 0.5", limit)
		}
		*p = &v
		return nil
	})
}

// pathsFlag declares a flag that takes a file name, or on Windows a wildcard, each time it is given.
func pathsFlag(flags *pflag.FlagSet, p *[]string, name string) {
	flags.Func(name, "", func(s string) error {
		if s == "" {
			return errors.New("give a file name")
		}
		names, err := expandWildcards(s)
		*p = append(*p, names...)
		return err
	})
}

// auxiliary returns the inputs that are neither sources nor references.
func (r *request) auxiliary() []string {
	return given(append([]string{r.mask, r.sampleMask, r.lookFile, r.filesFrom}, r.refMasks...)...)
}

// extras returns the outputs that are not graded pictures.
func (r *request) extras() []string { return given(r.lut, r.preview) }

// writesPictures is false when only a look or a preview is wanted.
func (r *request) writesPictures() bool { return r.output != "" || r.inPlace }

func (r *request) readOptions() imagefile.ReadOptions {
	return imagefile.ReadOptions{MaxPixels: r.maxPixels}
}

// batchOptions reads the masks, and returns the settings that every source gets.
func (r *request) batchOptions(ctx context.Context) (o batch.Options, err error) {
	o = batch.Options{Read: r.readOptions(), Write: r.write, SkipExisting: r.skipExisting, Workers: r.workers}
	if o.Mask, err = r.readMask(ctx, r.mask); err == nil {
		o.SampleMask, err = r.readMask(ctx, r.sampleMask)
	}
	return o, err
}

// given returns the names that are not empty.
func given(names ...string) (kept []string) {
	for _, name := range names {
		if name != "" {
			kept = append(kept, name)
		}
	}
	return kept
}

// onDisk returns the names that are not standard input or output.
func onDisk(names []string) (kept []string) {
	for _, name := range names {
		if name != stdio {
			kept = append(kept, name)
		}
	}
	return kept
}
