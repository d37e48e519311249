package batch

import (
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
)

// AnalyzeFrames is [Analyze] for sources that may be the frames of a clip, in the
// order of [SortFrames]. It leaves out those that lie in a fade, and returns
// them for [colorxfer.Transform.Faded]. If there are any, it reads the rest twice.
func AnalyzeFrames(ctx context.Context, jobs []Job, o Options, report func(Result)) (*colorxfer.Palette, map[Job]colorxfer.Fade, error) {
	frames, places := slices.Clone(jobs), make(map[Job]int, len(jobs))
	SortFrames(frames)
	for i, job := range frames {
		places[job] = i
	}
	var finder colorxfer.FadeFinder
	palette, err := analyze(ctx, jobs, o, report, func(job Job, pic colorxfer.Picture) error { return finder.Add(places[job], pic.Image) })
	if err != nil {
		return nil, nil, err
	}
	fades, skewed := map[Job]colorxfer.Fade{}, false
	for i, fade := range finder.Fades() {
		if fade.Depth > 0 {
			fades[frames[i]], skewed = fade, skewed || fade.Depth < 1
		}
	}
	if skewed {
		palette, err = Analyze(ctx, slices.DeleteFunc(slices.Clone(jobs), func(job Job) bool { return fades[job].Depth > 0 }), o, nil)
	}
	return palette, fades, err
}
