package grade

import (
	"fmt"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// A fileReport is the line that --json prints for a source. docs/cli.md
// promises this shape: fields may be added, but not changed.
type fileReport struct {
	Source   string           `json:"source"`
	Output   string           `json:"output,omitempty"`
	Status   string           `json:"status"`
	Error    string           `json:"error,omitempty"`
	Warnings []string         `json:"warnings"`
	Width    int              `json:"width,omitempty"`
	Height   int              `json:"height,omitempty"`
	Looks    []string         `json:"looks,omitempty"`
	Fit      *fitReport       `json:"fit,omitempty"`
	Seconds  *stageReport     `json:"seconds,omitempty"`
	Balance  *placementReport `json:"balance,omitempty"`
	*findingsReport
}

// A findingsReport says what a fit saw in the pictures.
type findingsReport struct {
	Match          string       `json:"match"`
	Shared         float64      `json:"shared"`
	Faces          []faceReport `json:"faces"`
	Blank          blankReport  `json:"blank"`
	ReferenceBlank blankReport  `json:"reference_blank"`
	Edited         float64      `json:"edited"`
	*sceneReport
	Sky          float64      `json:"sky"`
	ReferenceSky float64      `json:"reference_sky"`
	Local        bool         `json:"local"`
	Light        *lightReport `json:"light,omitempty"`
	Repaint      *float64     `json:"repaint,omitempty"`
	People       int          `json:"people,omitzero"`
	Subject      float64      `json:"subject,omitzero"`
	Through      int          `json:"through,omitzero"`
	Eyedropper   bool         `json:"eyedropper,omitzero"`
	CutOut       bool         `json:"cut_out,omitzero"`
}

// A sceneReport says how a scene match went.
type sceneReport struct {
	Residual   float64 `json:"residual"`
	Negative   bool    `json:"negative"`
	TonesOnly  bool    `json:"tones_only"`
	Outpainted float64 `json:"outpainted"`
}

type lightReport struct {
	Stops  float64 `json:"stops"`
	Warmth float64 `json:"warmth"`
	Tint   float64 `json:"tint"`
}

type faceReport struct {
	X      int `json:"x"`
	Y      int `json:"y"`
	Width  int `json:"width"`
	Height int `json:"height"`
}

type blankReport struct {
	Bars   float64 `json:"bars"`
	Ground float64 `json:"ground"`
	NoData float64 `json:"no_data"`
}

// findingsOf returns nil unless t was fitted. A look that several sources
// share gives no faces, since their places are not this source's.
func findingsOf(t *colorxfer.Transform, shared bool) *findingsReport {
	if t == nil || t.Report().Findings() == "" {
		return nil
	}
	r := t.Report()
	blank := func(b colorxfer.Blank) blankReport { return blankReport{b.Bars, b.Ground, b.NoData} }
	f := &findingsReport{
		Match: r.Match.String(), Shared: r.Shared, Edited: r.Edited, Sky: r.Sky, ReferenceSky: r.ReferenceSky, Local: r.Local,
		Faces: []faceReport{}, Blank: blank(r.Blank), ReferenceBlank: blank(r.ReferenceBlank),
		People: r.People, Subject: r.Subject, Through: r.Through, Eyedropper: r.Eyedropper, CutOut: r.CutOut,
	}
	if l := r.Light; l != (colorxfer.Light{}) || r.Match == colorxfer.MatchLight {
		f.Light = &lightReport{l.Stops, l.Warmth, l.Tint}
	}
	if r.Match == colorxfer.MatchScene {
		f.sceneReport = &sceneReport{r.Residual, r.Negative, r.TonesOnly, r.Outpainted}
	}
	if r.Match == colorxfer.MatchLook {
		f.Repaint = &r.Repaint
	}
	if r.Match == colorxfer.MatchAuto {
		f.Match = "none"
	}
	if areas, _ := t.Areas(); !shared {
		for _, box := range areas.Faces {
			f.Faces = append(f.Faces, faceReport{box.Min.X, box.Min.Y, box.Dx(), box.Dy()})
		}
	}
	return f
}

type fitReport struct {
	findings string

	Cost       float64 `json:"cost"`
	LowerBound float64 `json:"lower_bound"`
	Gap        float64 `json:"gap"`
	Iterations int     `json:"iterations"`
	Kernel     string  `json:"kernel"`
}

type stageReport struct {
	Read  float64 `json:"read"`
	Fit   float64 `json:"fit"`
	Apply float64 `json:"apply"`
	Write float64 `json:"write"`
}

// fitOf returns nil unless t came from solving a transport problem.
func fitOf(t *colorxfer.Transform) *fitReport {
	if t == nil || t.Report().Kernel == "" {
		return nil
	}
	r := t.Report()
	return &fitReport{r.Findings(), r.Cost, r.LowerBound, r.Gap(), r.Iterations, r.Kernel}
}

func (f *fitReport) String() string {
	if f == nil {
		return "no transport problem to solve"
	}
	return fmt.Sprintf("%s; kernel %s, %s, cost %.1f ΔE², certified gap %.2f ΔE² (%.2g%%)",
		f.findings, f.Kernel, console.Count(f.Iterations, "iteration"), f.Cost, max(f.Cost-f.LowerBound, 0), 100*f.Gap)
}

// report tells how one source fared. It fails only if standard output does.
func (r *command) report(result batch.Result) error {
	name, t := cli.InputName(result.Source), result.Times
	line := fileReport{Source: result.Source, Output: result.Output, Warnings: append([]string{}, result.Warnings...)}
	r.WarnAbout(result.Source, result.Warnings)
	switch {
	case result.Err != nil:
		line.Status, line.Error = "failed", cli.Explain(result.Err)
		r.Errorf("%s", line.Error)
	case result.Skipped:
		line.Status = "skipped"
		r.Verbosef("%s: skipped: %s exists", name, result.Output)
	default:
		seconds := func(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }
		line.Status, line.Width, line.Height, line.Fit = "ok", result.Size.X, result.Size.Y, fitOf(result.Transform)
		line.Looks = result.Looks
		line.Seconds = &stageReport{seconds(t.Read), seconds(t.Fit), seconds(t.Apply), seconds(t.Write)}
		r.Verbosef("%s: %d×%d, read %s, fit %s, apply %s, write %s", name, line.Width, line.Height,
			console.Brief(t.Read), console.Brief(t.Fit), console.Brief(t.Apply), console.Brief(t.Write))
		shared := r.Shared && r.IsBatch()
		line.findingsReport = findingsOf(result.Transform, shared)
		if line.Fit != nil && !shared {
			r.Verbosef("%s: %v", name, line.Fit)
		} else if line.findingsReport != nil && !shared {
			r.Verbosef("%s: %s", name, result.Transform.Report().Findings())
		}
	}
	if !r.JSON {
		return nil
	}
	if r.describe != nil && result.Err == nil {
		r.describe(result.Job, &line)
	}
	return r.PrintJSON(line)
}
