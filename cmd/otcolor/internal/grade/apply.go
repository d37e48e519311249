package grade

import (
	"context"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
)

// Apply returns the command that grades with a saved look.
func Apply(a *cli.App) *cli.Command {
	r := &request{App: a}
	return &cli.Command{
		Name:    "apply",
		Summary: "grades pictures or a video clip with a saved look",
		Forms:   []string{"LOOK SRC -o OUT", "LOOK SRC... -o DIR"},
		About: `LOOK is a .cube file (3D, 1D or both) or a Hald image, from otcolor or from
another program. It is for sRGB unless it records another colour space. A
picture in a different space is converted on the way, and keeps its profile.`,
		Groups: []cli.Group{
			cli.NewGroup("Look", r.strengthFlag(), r.regrainFlag(0), cli.Path(&r.mask, "mask", "Change the source only where FILE is white.")),
			r.outputFlags(cli.Path(&r.preview, "preview", "Draw both pictures, their colours and the curve.")),
			r.batchFlags(),
		},
		Examples: []string{
			"otcolor portrait.jpg sunset.jpg --lut sunset.cube",
			"otcolor apply sunset.cube beach.jpg -o warm.jpg --strength 0.7",
			"otcolor apply film.png -r holiday/ -o graded/",
			"otcolor apply film.cube clip.mp4 -o graded.mp4",
		},
		Run: r.apply,
	}
}

func (r *request) apply(ctx context.Context, args []string) error {
	if len(args) == 0 || args[0] == "" || len(args) == 1 && r.filesFrom == "" {
		return cli.Usagef("give a look and a source; try 'otcolor apply look.cube src.jpg -o out.jpg'")
	}
	r.lookFile, r.sources = args[0], args[1:]
	if last := args[len(args)-1]; isCubeName(last) && !isCubeName(r.lookFile) {
		return cli.Usagef("the look comes first; try 'otcolor apply %s %s'", last, r.lookFile)
	}
	return r.run(ctx)
}
