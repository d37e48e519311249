package video

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
)

// A container is a kind of file that clips are written to.
type container struct {
	muxer string
	// quickTime says that it is of that family, which records rotation.
	quickTime bool
	// codecs are those to choose from, best first. It also keeps a few more
	// for clips that come in them.
	codecs, keeps []string
	// sound and subtitles are the encoders, with options, for streams that it
	// cannot hold as they are.
	sound, subtitles string
}

var (
	mpeg4 = container{"mp4", true, []string{"h264", "hevc"}, []string{"vp9", "av1"}, "aac -b 320k", "mov_text"}

	containers = map[string]container{
		".mp4":  mpeg4,
		".m4v":  mpeg4,
		".mov":  {"mov", true, []string{"h264", "prores"}, []string{"hevc", "dnxhd", "png", "qtrle"}, "pcm_s24le", "mov_text"},
		".mkv":  {"matroska", false, []string{"h264", "ffv1"}, []string{"hevc", "vp9", "av1", "prores", "dnxhd"}, "flac", "ass"},
		".webm": {"webm", false, []string{"vp9"}, []string{"av1"}, "libopus -b 256k", "webvtt"},
	}
)

// ExtensionHint says how to name a clip that is to be written.
const ExtensionHint = "end the name in .mp4, .mov, .mkv or .webm"

func containerOf(name string) (container, bool) {
	box, ok := containers[strings.ToLower(filepath.Ext(name))]
	return box, ok
}

// Writable reports whether a clip can be written under a name.
func Writable(name string) bool {
	_, ok := containerOf(name)
	return ok
}

// OutputName returns the name, without a folder, for the result of the clip at
// source: its own if that is [Writable], and otherwise with .mov.
func OutputName(source string) string {
	name := filepath.Base(source)
	if Writable(name) {
		return name
	}
	return strings.TrimSuffix(name, filepath.Ext(name)) + ".mov"
}

// A track is a stream of the clip, and the options with which it is written.
type track struct {
	ffmpeg.Stream
	options []string // each followed by its value
	// filters, if set, make the stream anew, so that it has none of its side data.
	filters string
}

// mapTracks returns the arguments that write the tracks in their order.
func mapTracks(tracks []track) (args []string) {
	for i, t := range tracks {
		if t.filters == "" {
			args = append(args, "-map", t.Specifier())
		} else { // only a graph with two inputs counts as no copy of either
			args = append(args, "-filter_complex", fmt.Sprintf("[%s]nullsink;[%[1]s]%s[anew]", t.Specifier(), t.filters), "-map", "[anew]")
		}
		for pair := range slices.Chunk(t.options, 2) {
			args = append(args, pair[0]+":"+strconv.Itoa(i), pair[1])
		}
	}
	return args
}

// sideTracks decides what becomes of the streams beside the picture. Which
// codecs a container takes differs between versions of ffmpeg, so it is asked.
func (j *job) sideTracks(ctx context.Context) (kept []track, err error) {
	var tracks []track
	for _, s := range j.file.Streams {
		switch {
		case s.Index == j.picture.Index:
		case s.Kind == "data" && (s.Tag == "tmcd" || s.Tag == "text"):
			// The muxer makes timecodes and chapters anew, from the metadata.
		case s.Kind == "audio" && (s.Codec == "" || s.Tag == "apac"):
			// A copy would lack the settings that a player needs.
			j.leaveOut(s)
		case s.Kind == "data" || s.Disposition.Cover != 0 && (j.Strip || !j.box.quickTime):
			j.leaveOut(s)
		default:
			tracks = append(tracks, track{Stream: s, options: []string{"-c", "copy"}})
		}
	}
	if len(tracks) == 0 || j.holds(ctx, tracks...) {
		return tracks, nil
	}
	for _, t := range tracks {
		converter := map[string]string{"audio": j.box.sound, "subtitle": j.box.subtitles}[t.Kind]
		converted := track{Stream: t.Stream, options: strings.Fields("-c " + converter)}
		switch {
		case j.holds(ctx, t):
			kept = append(kept, t)
		case converter != "" && j.holds(ctx, converted):
			kept = append(kept, converted)
			j.warnf("%s does not fit in %s, so it was converted with %s", t.String(), j.box.muxer, converted.options[1])
		case ctx.Err() != nil:
			return nil, ctx.Err()
		default:
			j.warnf("%s does not fit in %s, so it was left out", t.String(), j.box.muxer)
		}
	}
	return kept, nil
}

// holds reports whether ffmpeg can start a file with the tracks. It writes
// nowhere, so that a full disk cannot pass for a track that does not fit.
func (j *job) holds(ctx context.Context, tracks ...track) bool {
	_, err := ffmpeg.Command(ffmpeg.Input(j.path), mapTracks(tracks), []string{"-t", "0.1", "-f", j.box.muxer, ffmpeg.URL(os.DevNull)}).Output(ctx)
	return err == nil
}

func (j *job) leaveOut(s ffmpeg.Stream) {
	if !j.Strip || s.IsMoving() {
		j.warnf("%s was left out", s.String())
	}
}
