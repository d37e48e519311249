package colorxfer

import (
	"fmt"
	"image"
	"strings"

	"github.com/otcolor/otcolor/ot"
)

// A Report says how a transform was fitted.
type Report struct {
	// Bounds enclose the cost, in ΔE², of the best way to move the source's
	// chroma histogram onto the reference's, as a mean over the zones. Cost is
	// that of the plans used, and Gap is the certified gap.
	ot.Bounds
	// Iterations is the solver's count, over all the zones.
	Iterations int
	// Kernel names the code that ran them, as in [ot.Result].
	Kernel string
	// Alignment is how far, from 0 to 1, the two pictures were treated as
	// shots of one scene that one change of colour explains.
	Alignment float64

	// Match is the kind of match that was made. It is MatchAuto only if
	// nothing was fitted: for a saved look, or a wholly blank source.
	Match Match
	// Shared is the share of the source, from 0 to 1, that was found in the
	// reference. It is 0 unless Match is MatchScene.
	Shared float64
	// Edited is the share of the source that was taken to have been given
	// another colour on purpose. It is 0 unless Match is MatchScene.
	Edited float64
	// Residual is the mean ΔE that a scene match, made in full, leaves between
	// what the pictures share. It compares the means of small areas, so noise
	// does not count, and nor do edits. See [Report.Warning].
	Residual float64
	// Negative says that one picture of a scene was a negative of the other.
	Negative bool
	// TonesOnly says that a monochrome source got only the lightness of a
	// reference that shows the same scene in colour.
	TonesOnly bool
	// Outpainted is the share of the source that lies beyond the reference's
	// edges, and whose shift of colour was measured from the step there.
	Outpainted float64
	// Sky and ReferenceSky are the shares of the pictures that were taken for
	// sky. They are 0 unless Match is MatchLook.
	Sky, ReferenceSky float64
	// Repaint is the [Options.Repaint] that was given or chosen. It is 0 unless Match is MatchLook.
	Repaint float64
	// Local says that the grade varies across the picture.
	Local bool
	// Light is what changed. It is zero unless [MatchLight] was asked for or made.
	Light Light
	// People is how many people both pictures were taken to show, by the colours of
	// their clothes and hair. Subject is how far, from 0 to 1, that was trusted and
	// their faces were matched. They are looked for in a look and under [MatchLight].
	People  int
	Subject float64
	// Through is how many other frames of a [Shoot] led to the reference.
	Through int
	// Eyedropper says that masks marked one small patch in each picture, and that
	// the light was changed to make those agree.
	Eyedropper bool
	// CutOut says that [MatchAuto] changed only the light, because the source is a
	// subject on a transparent ground.
	CutOut bool
	// Faces is how many faces were found in the source. They are looked for
	// only when Match is MatchLook and [Options.Skin] is above 0.
	Faces int
	// Blank and ReferenceBlank are what stayed out of the fit.
	Blank, ReferenceBlank Blank
}

// Blank gives the shares of a picture, from 0 to 1, that show nothing. For a
// pool they are means.
type Blank struct {
	// Bars are flat bars and frames at the edges. A wholly white or black
	// picture is all bars.
	Bars float64
	// Ground is a white or black ground around a subject.
	Ground float64
	// NoData is the pixels of [Picture.NoData].
	NoData float64
	// Picture is what lies inside the bars, in the image's coordinates. It is
	// empty if there are none, or if any pooled picture lacks them.
	Picture image.Rectangle
}

// Findings says in one line what was decided, such as "scene match on 64% of
// the picture; 0.8 ΔE left; left blank: bars 12%". It is empty for a saved look.
func (r Report) Findings() string {
	var parts []string
	switch {
	case r.Match == MatchScene:
		parts = append(parts, "scene match on "+percent(r.Shared)+" of the picture")
	case r.Match != MatchAuto:
		parts = append(parts, r.Match.String()+" match")
	case r.Blank.Bars == 1:
		return "wholly blank, so left as it is"
	}
	if r.Match == MatchLook {
		parts = append(parts, fmt.Sprintf("repaint %.2g", r.Repaint))
	}
	if basis := r.basis(); basis != "" {
		parts = append(parts, basis)
	}
	if r.Light != (Light{}) {
		parts = append(parts, r.Light.String())
	}
	if r.Negative {
		parts = append(parts, "inverted")
	}
	if r.TonesOnly {
		parts = append(parts, "tones only")
	}
	if r.Residual > 0 {
		parts = append(parts, fmt.Sprintf("%.1f ΔE left", r.Residual))
	}
	if r.Outpainted > 0 {
		parts = append(parts, "outpainted "+percent(r.Outpainted))
	}
	if r.Edited > 0 {
		parts = append(parts, "edited "+percent(r.Edited))
	}
	if r.Local && r.Match == MatchScene {
		parts = append(parts, "corrected from place to place")
	}
	if r.Sky > 0 {
		parts = append(parts, "sky "+percent(r.Sky))
	}
	if r.ReferenceSky > 0 {
		parts = append(parts, "sky in the reference "+percent(r.ReferenceSky))
	}
	if r.Faces == 1 {
		parts = append(parts, "1 face")
	} else if r.Faces > 1 {
		parts = append(parts, fmt.Sprint(r.Faces, " faces"))
	}
	if areas := r.Blank.list(); areas != "" {
		parts = append(parts, "left blank: "+areas)
	}
	if areas := r.ReferenceBlank.list(); areas != "" {
		parts = append(parts, "ignored in the reference: "+areas)
	}
	return strings.Join(parts, "; ")
}

// basis says what the light was told by, or why it alone was matched.
func (r Report) basis() string {
	doubt := ""
	if r.Subject < 0.995 {
		doubt = " (" + percent(r.Subject) + " sure)"
	}
	switch {
	case r.People == 1:
		return "same person" + doubt
	case r.People > 1:
		return fmt.Sprint("same ", r.People, " people", doubt)
	case r.Through == 1:
		return "through another frame"
	case r.Through > 1:
		return fmt.Sprint("through ", r.Through, " other frames")
	case r.Eyedropper:
		return "by the marked patches"
	case r.CutOut:
		return "for a cut-out"
	}
	return ""
}

// largeResidual is in ΔE. Two shots of one place leave under 2, and the steepest grades under 4.
const largeResidual = 4

// Warning says in one line that a scene match did not work, and what to try.
// It is empty if there is nothing to warn of.
func (r Report) Warning() string {
	switch {
	case r.TonesOnly:
		return fmt.Sprintf("no grade can give a monochrome picture the reference's colours, so only its tones were matched, leaving %.1f ΔE; "+
			"to give the colour copy this picture's tones, swap the two and set chroma to 0", r.Residual)
	case r.Residual > largeResidual:
		return fmt.Sprintf("the scene match leaves an error of %.1f ΔE, as the pictures differ by more than a grade; "+
			"try a look match, or a sample mask over the part that should agree", r.Residual)
	}
	return ""
}

func (b Blank) list() string {
	var parts []string
	for i, share := range []float64{b.Bars, b.Ground, b.NoData} {
		if share > 0 {
			parts = append(parts, [...]string{"bars", "ground", "no data"}[i]+" "+percent(share))
		}
	}
	return strings.Join(parts, ", ")
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", max(100*share, 1)) }

// Areas say where in one picture a fit found things. The masks are small, and
// are to be stretched over the picture; each is nil if it would be empty.
type Areas struct {
	// Shared is white where the other picture shows the same.
	Shared *image.Gray
	// Edited is white where the source was taken to have been recoloured on purpose.
	Edited *image.Gray
	// Sky is white where the picture was taken for sky.
	Sky *image.Gray
	// Blank is white where the picture stayed out of the fit.
	Blank *image.Gray
	// Faces are in the image's coordinates.
	Faces []image.Rectangle
}

type areaPair struct{ source, reference Areas }
