package grade

import (
	"context"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
)

// Apply returns the command that grades with a saved look.
func Apply(a *cli.App) *cli.Command {
	r := &command{Request: &request.Request{App: a}}
	return &cli.Command{
		Name:    "apply",
		Summary: "grades pictures or a video clip with a saved look",
		Forms:   []string{"LOOK SRC -o OUT", "LOOK SRC... -o DIR"},
		About: `LOOK is a .cube file (3D, 1D or both), a Lightroom .xmp profile or a Hald
image, from otcolor or from another program. It is for sRGB unless it records
another colour space. A picture in a different space is converted on the way,
and keeps its profile.`,
		Groups: []cli.Group{
			cli.NewGroup("Look", r.StrengthFlag(), r.RegrainFlag(0), cli.Path(&r.Mask, "mask", "Change the source only where FILE is white.")),
			r.OutputFlags(cli.Path(&r.Preview, "preview", "Draw both pictures, their colours and the curve.")),
			r.BatchFlags(),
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

func (r *command) apply(ctx context.Context, args []string) error {
	if len(args) == 0 || args[0] == "" || len(args) == 1 && r.FilesFrom == "" {
		return cli.Usagef("give a look and a source; try 'otcolor apply look.cube src.jpg -o out.jpg'")
	}
	r.LookFile, r.Sources = args[0], args[1:]
	if last := args[len(args)-1]; request.IsLookName(last) && !request.IsLookName(r.LookFile) {
		return cli.Usagef("the look comes first; try 'otcolor apply %s %s'", last, r.LookFile)
	}
	return r.run(ctx)
}
