package main

import (
	"fmt"

	"github.com/otcolor/otcolor/colorxfer"
)

var transferUsage = `otcolor gives one photo the colours of another.

Usage:
    otcolor SRC REF -o OUT
    otcolor SRC... REF -o DIR
    otcolor SRC... --ref REF [--ref REF]... -o DIR
    otcolor apply LOOK SRC... -o OUT
    otcolor deflicker FRAMES... -o DIR
    otcolor ui [SRC... [REF]]
    otcolor distance A B
    otcolor completion SHELL
    otcolor manual

SRC is an image, a folder of images, a video clip, or - for standard input. REF
is the image or clip whose colours to take: the last argument, or else --ref.

Look:
    --match KIND        scene: the same things get the same colours. look: take
                        the colours of an unrelated photo. palette: match their
                        proportions too. auto (default): scene, or else look.
    --strength N        How much of the change to make, 0 to 1 (default 1).
    --luminance N       How far to match lightness, 0 to 1 (default 1).
    --chroma N          How far to match colour, 0 to 1 (default 1).
    --skin N            How far faces keep their complexion, 0 to 1 (default 1).
    --blank MODE        keep (default) or grade bars, frames and plain grounds.
    --regrain N         How far to keep the source's grain, 0 to 1 (default 1).
    --smooth N          Soften the match over N ΔE ` + fmt.Sprintf("(default %v)", colorxfer.DefaultSmooth) + `.
    --zones N           Match N bands of lightness apart ` + fmt.Sprintf("(default %v)", colorxfer.DefaultZones) + `.
    --grid N            Solve on about N by N colours ` + fmt.Sprintf("(default %v)", colorxfer.DefaultGrid) + `.
    --ref REF           Use this image or folder. Several images count equally.
    --mask FILE         Sample and change the source only where FILE is white.
    --sample-mask FILE  Sample the source only there, but change all of it.
    --ref-mask FILE     Sample the reference only where FILE is white.

` + outputUsage + `    --lut FILE          Save the look as a .cube file, or a .png Hald image.
    --lut-size N        Give it N points a side (default 33, or 64 for Hald).
    --preview FILE      Draw the three pictures, their colours and the curve.

` + batchUsage + `    --shared            Fit one look to all the sources, so that none flickers.
    --pair              Give each source the image of its name in --ref DIR.

` + commonUsage + `
Examples:
    $ otcolor portrait.jpg sunset.jpg -o warm.jpg
    $ otcolor portrait.jpg sunset.jpg -o warm.jpg --strength 0.6 --luminance 0
    $ otcolor -r wedding/ --ref hero.jpg -o graded/
    $ otcolor retouched/ --ref originals/ --pair -o matched/
    $ otcolor clip.mp4 film.jpg -o graded.mp4
    $ otcolor frames/ film.jpg --shared --lut film.cube
    $ otcolor apply film.cube holiday/ -o graded/
    $ cat in.png | otcolor - sunset.jpg -o - --format jpeg > out.jpg

Exit status: 0 on success, 1 if work failed, 2 for wrong usage, 130 if
interrupted. Each command says more with --help, as in 'otcolor apply --help'.
`

const applyUsage = `otcolor apply grades pictures or a video clip with a saved look.

Usage:
    otcolor apply LOOK SRC -o OUT
    otcolor apply LOOK SRC... -o DIR

LOOK is a .cube file (3D, 1D or both) or a Hald image, from otcolor or from
another program. It is for sRGB unless it records another colour space. A
picture in a different space is converted on the way, and keeps its profile.

Look:
    --strength N        How much of the change to make, 0 to 1 (default 1).
    --regrain N         How far to keep the source's grain, 0 to 1 (default 0).
    --mask FILE         Change the source only where FILE is white.

` + outputUsage + `    --preview FILE      Draw both pictures, their colours and the curve.

` + batchUsage + `
` + commonUsage + `
Examples:
    $ otcolor portrait.jpg sunset.jpg --lut sunset.cube
    $ otcolor apply sunset.cube beach.jpg -o warm.jpg --strength 0.7
    $ otcolor apply film.png -r holiday/ -o graded/
    $ otcolor apply film.cube clip.mp4 -o graded.mp4
`

const outputUsage = `Output:
    -o, --output PATH   Write to this file or folder, or - for standard output.
    --format NAME       Write jpeg, png, tiff or webp (default: by the output's
                        extension, or else as the source).
    --quality N         JPEG, WebP and video quality, 1 to 100 (default 92).
    --strip             Drop EXIF, XMP and IPTC. The colour profile stays.
    --in-place          Replace the sources.
`

const batchUsage = `Batch:
    -r, --recursive     Enter folders within folders, and mirror the tree.
    --files-from FILE   Take more sources from FILE, one a line (- for stdin).
    -j, --jobs N        Work on at most N images at once (default: by cores).
    --skip-existing     Leave outputs that exist, to resume a run.
    --shard I/N         Do only part I of N, counting from 0.
`

// commonUsage describes the flags that every command takes.
const commonUsage = `General:
    --json              Print results as JSON, one object a line.
    -q, --quiet         Print no messages but errors.
    -v, --verbose       Print what was found, stage times and the certified gap.
    --device NAME       Solve on auto, cpu or cuda (default auto).
    --max-pixels N      Refuse larger images (default 500M).
    --version           Print the version.
    -h, --help          Print this text.
`
