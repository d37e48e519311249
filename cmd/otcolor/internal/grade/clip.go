package grade

import (
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/video"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

func isClip(name string) bool { return video.IsClip(name) && !cli.IsFolder(name) }

// onlyClips reports whether there are sources, and all are clips.
func (r *request) onlyClips() bool {
	return len(r.sources) > 0 && r.filesFrom == "" && !slices.ContainsFunc(r.sources, func(name string) bool { return !isClip(name) })
}

// checkClips refuses by name the flags that are for images, if there are none.
func (r *request) checkClips() error {
	if !r.onlyClips() {
		return nil
	}
	for _, flag := range []struct {
		given bool
		why   string
	}{
		{r.inPlace, "--in-place does not replace a clip; use -o and a new name"},
		{r.write.Format != 0, "--format is for images; drop it, and for one clip " + video.ExtensionHint},
		{r.options.Regrain != nil && *r.options.Regrain > 0, "--regrain is for images, as a clip is graded by a table alone; drop it"},
		{r.pair, "--pair is for images; drop it, and name the clip's reference with --ref"},
		{r.shards > 0 && len(r.sources) == 1, "--shard divides files, not one clip; drop it"},
		{r.workers > 0, "--jobs counts images, and a clip uses every core; drop it"},
		{r.recursive, "--recursive is for folders, not a clip; drop it"},
	} {
		if flag.given {
			return cli.Usagef("%s", flag.why)
		}
	}
	return nil
}

// clipJob finds where the one clip is to be written.
func (r *request) clipJob() (batch.Job, error) {
	job := batch.Job{Source: r.sources[0], Output: r.output}
	switch {
	case r.output == cli.Stdio || cli.IsStream(r.output):
		return job, cli.Usagef("a clip cannot be written to a pipe; give -o a file name")
	case cli.NamesFolder(r.output):
		job.Output = cli.WithSeparator(r.output) + video.OutputName(job.Source)
	case isCubeName(r.output) && r.lookFile == "" && !r.steadying:
		return job, cli.Usagef("-o writes a clip; to save the look, use --lut %s", r.output)
	case r.output != "" && !video.Writable(r.output):
		return job, cli.Usagef("%s is a clip, and cannot be written as %s; %s", job.Source, r.output, video.ExtensionHint)
	}
	return job, nil
}
