package request

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

func (r *Request) MainFlags() []cli.Group {
	o := &r.Options
	return []cli.Group{
		cli.NewGroup("Look",
			cli.Choice(o.Match.UnmarshalText, "match", "KIND", []string{"auto", "scene", "look", "light", "palette"},
				"scene: the same things get the same colours. look: take the colours of an unrelated photo. "+
					"light: for one shoot; take white balance and exposure, and let things keep their colours. "+
					"palette: a look in the reference's proportions. auto (default): scene, or else look."),
			r.StrengthFlag(),
			cli.Number(&o.Luminance, "luminance", 1, "How far to match lightness, 0 to 1 (default 1)."),
			cli.Number(&o.Chroma, "chroma", 1, "How far to match colour, 0 to 1 (default 1)."),
			cli.Number(&o.Repaint, "repaint", 1, "How far a look may give things other colours, 0 to 1 (default: chosen for the pair)."),
			cli.Number(&o.Skin, "skin", 1, "How far faces keep their complexion, 0 to 1 (default 1)."),
			cli.Number(&o.Local, "local", 1, "How far the grade may vary across the picture, 0 to 1 (default 1, but 0 with --lut, --shared and clips)."),
			r.blankFlag(),
			r.RegrainFlag(1),
			cli.Number(&o.Smooth, "smooth", colorxfer.MaxSmooth, fmt.Sprintf("Soften the match over N ΔE (default %v).", colorxfer.DefaultSmooth)),
			cli.Whole(&o.Zones, "zones", 1, colorxfer.MaxZones, fmt.Sprintf("Match N bands of lightness apart (default %v).", colorxfer.DefaultZones)),
			cli.Whole(&o.Grid, "grid", 2, colorxfer.MaxGrid, fmt.Sprintf("Solve on about N by N colours (default %v).", colorxfer.DefaultGrid)),
			cli.Paths(&r.Refs, "ref", "Use this image or folder. Several images count equally.").Of("REF"),
			cli.Path(&r.Mask, "mask", "Sample and change the source only where FILE is white."),
			cli.Path(&r.SampleMask, "sample-mask", "Sample the source only there, but change all of it."),
			cli.Paths(&r.RefMasks, "ref-mask", "Sample the reference only where FILE is white."),
		),
		r.OutputFlags(append(r.LookFlags(), cli.Path(&r.Preview, "preview", "Draw the three pictures, their colours and the curve."))...),
		r.BatchFlags(
			cli.Switch(&r.Shared, "shared", "Fit one look to all the sources, or to a whole clip."),
			cli.Switch(&r.Pair, "pair", "Give each source the image of its name in --ref DIR."),
		),
	}
}

// LookFlags are those that save looks.
func (r *Request) LookFlags() []cli.Flag {
	return []cli.Flag{
		cli.Path(&r.LUT, "lut", "Save the look as a .cube file, an .xmp profile for Lightroom, or a .png Hald image. With {name} in FILE, save one for each picture or shot."),
		cli.Whole(&r.LUTSize, "lut-size", lut.MinSize, lut.MaxSize, "Give it N points a side (default 33, but 32 for .xmp and 64 for Hald)."),
	}
}

func (r *Request) StrengthFlag() cli.Flag {
	return cli.Number(&r.Options.Strength, "strength", 1, "How much of the change to make, 0 to 1 (default 1).")
}

func (r *Request) RegrainFlag(usual int) cli.Flag {
	return cli.Number(&r.Options.Regrain, "regrain", 1, fmt.Sprintf("How far to keep the source's grain, 0 to 1 (default %d).", usual))
}

func (r *Request) blankFlag() cli.Flag {
	return cli.Choice(func(mode []byte) error {
		if r.Options.GradeBlank = string(mode) == "grade"; !r.Options.GradeBlank && string(mode) != "keep" {
			return errors.ErrUnsupported
		}
		return nil
	}, "blank", "MODE", []string{"keep", "grade"}, "keep (default) or grade bars, frames and plain grounds.")
}

// OutputFlags are those of every command that writes pictures, and more.
func (r *Request) OutputFlags(more ...cli.Flag) cli.Group {
	formats := []string{"jpeg", "png", "tiff", "webp"}
	return cli.NewGroup("Output", append([]cli.Flag{
		cli.Path(&r.Output, "output", "Write to this file or folder, or - for standard output.").Or("o").Of("PATH"),
		cli.Choice(r.setFormat, "format", "NAME", formats, "Write "+cli.Either(formats)+" (default: by the output's extension, or else as the source)."),
		cli.Whole(&r.Write.Quality, "quality", 1, 100, "JPEG, WebP and video quality, 1 to 100 (default 92)."),
		cli.Switch(&r.Write.Strip, "strip", "Drop EXIF, XMP, IPTC and a gain map. The colour profile stays."),
		cli.Switch(&r.InPlace, "in-place", "Replace the sources."),
	}, more...)...)
}

func (r *Request) BatchFlags(more ...cli.Flag) cli.Group {
	return cli.NewGroup("Batch", append([]cli.Flag{
		cli.Switch(&r.Recursive, "recursive", "Enter folders within folders, and mirror the tree.").Or("r"),
		cli.Path(&r.FilesFrom, "files-from", "Take more sources from FILE, one a line (- for stdin)."),
		cli.Whole(&r.Workers, "jobs", 1, 1024, "Work on at most N images at once (default: by cores).").Or("j"),
		cli.Switch(&r.SkipExisting, "skip-existing", "Leave outputs that exist, to resume a run."),
		{Name: "shard", Value: "I/N", Text: "Do only part I of N, counting from 0.", Set: r.setShard},
	}, more...)...)
}

func (r *Request) setFormat(name []byte) error {
	if r.Write.Format, _ = imagefile.ParseFormat(string(name)); !r.Write.Format.Writable() {
		return errors.ErrUnsupported
	}
	return nil
}

func (r *Request) setShard(s string) error {
	index, count, _ := strings.Cut(s, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	switch {
	case errIndex != nil || errCount != nil || n < 1:
		return errors.New("use I/N, such as 0/4 for the first of four parts")
	case i < 0 || i >= n:
		return fmt.Errorf("the parts count from 0/%d to %d/%d", n, n-1, n)
	}
	r.Shard, r.Shards = i, n
	return nil
}
