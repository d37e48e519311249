"""Every scorer, the flags that it gives otcolor, and the limit of each of its figures."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .command import Otcolor
from .measures import Scores
from .photos import Photos
from .scorers import (
    clips,
    edits,
    faces,
    harm,
    hues,
    light,
    local,
    look,
    palette,
    reports,
    scene,
    series,
    sets,
    shoot,
    sky,
    undo,
)


class Figure(NamedTuple):
    """One score, of which less is better. Without a limit it is only reported."""

    name: str
    limit: float | None
    meaning: str

    def met_by(self, scores: Scores) -> bool:
        """Judge the figure as it is shown, to two decimals."""
        return self.limit is None or round(float(scores[self.name]), 2) <= self.limit


class Scorer(NamedTuple):
    name: str
    measure: Callable[[Otcolor, Photos], Scores]
    figures: Sequence[Figure]
    flags: Sequence[str] = ()


SCENE = [
    Figure("aligned", 0.48, "The reference is the photo itself"),
    Figure("reframed", 0.79, "It shares half the picture, and is turned, zoomed and compressed"),
    Figure("edited", 0.5, "It lacks an object that fills a fifth of the source"),
    Figure("bars", 0.44, "It has black bars, and the source has white ones"),
    Figure("product", 0.29, "Both lie on white, at different sizes"),
    Figure("viewpoint", 1.79, "It is a real second photo (three scenes)"),
    Figure("apart", 8.86, "It is the photo's other half, so the match is a look"),
]
UNDO = [
    Figure("unchanged", 0, "No grade"),
    Figure("tungsten", 0.56, "A tungsten cast"),
    Figure("faded", 1.06, "Fading"),
    Figure("split-tone", 0.67, "Split toning"),
]
LOCAL = [
    Figure("vignette", 0.45, "The corners are a stop darker, and cyan"),
    Figure("lamps", 0.4, "Tungsten light fades into daylight"),
    Figure("tiles", 0.57, "Twelve tiles have drifted, as in a tiled upscale"),
    Figure("moved", 0.6, "Vignetting, scored on the half that the reference shares"),
    Figure("edited", 0.48, "Two lamps, and a new object"),
    Figure("even", 0.27, "Even light, and a new object"),
]
EDITS = [
    Figure("recolour", 0.29, "An object has a new hue; scored on the object"),
    Figure("backdrop", 0.41, "An object was removed from a smooth backdrop"),
    Figure("chart", 0.42, "The photos share only a colour chart"),
]
HUES = [
    Figure(
        "turned", 10, "Coloured pixels that turn over 35° or lose two thirds of their chroma, %"
    ),
    Figure("merged", 4, "Pairs of distinct colours that end under a third as far apart, %"),
    Figure("white", 13, "Chroma of what was white, at the 90th percentile of the trials"),
    Figure("left", 0.55, "Share of the look distance that is left"),
    Figure("drenched", 0.25, "The same, where a reference of one strong colour should repaint"),
    Figure("film", 20, "ΔE from a film look that the reference, another photo, was given"),
    Figure("flat", 10, "ΔE from the finished picture, for log footage against its other half"),
]
GRAIN = "Growth of noise and banding, as a factor"
TEAR = "Blotches and false edges, ΔE"
LOOK = [
    Figure("look", None, "Look distance from the reference"),
    Figure("fog", 0.5, "How far the black and white points lie outside both inputs', L\\*"),
    Figure("flat", 5, "Edges that lose more than half their contrast, %"),
    Figure("grain", 1.15, GRAIN),
    Figure("tear", 4.2, TEAR),
]
REPAINT = [Figure("look", 7.4, "Look distance with `--repaint 1`")]
SKY = [
    Figure("sky", 8, "Palette distance between the two skies"),
    Figure("ground", 8, "Palette distance between the rest of each picture"),
    Figure("flip", 0.3, "Edges whose light and dark sides change places, %"),
    Figure("tear", 3.3, "Blotches and false edges in the sky, ΔE"),
    Figure("green", 5, "Sky that turns green under a reference with no sky, %"),
    Figure("stray", 8, "ΔE to a dark, vivid reference's nearest colour, at the 95th percentile"),
]
SKY_ONE_MAP = [Figure("sky", 11, "Palette distance between the skies with `--local 0`")]
FACES = [
    Figure("darker", 5, "Darker faces that are spoilt, %"),
    Figure("lighter", 5, "Lighter faces that are spoilt, %"),
    Figure("left", 0.75, "Share of the look distance that is left, outside skin"),
]
PALETTE = [
    Figure("palette", 3.5, "Palette distance from the reference"),
    Figure("grain", 1.3, GRAIN),
    Figure("tear", 4.5, TEAR),
]
LIGHT = [
    Figure("halves", 4.8, "The reference is the photo's other half"),
    Figure("others", 6.5, "It is another photo"),
    Figure("people", 5, "It is another person's portrait; scored on the face"),
]
SHOOT = [
    Figure("darker", 3, "The same person, with a darker face"),
    Figure("lighter", 3, "The same person, with a lighter face"),
    Figure("strangers", 4.5, "Another person; the source is unspoilt and should stay so"),
]
SETS = [
    Figure("keyed", 0.45, "Error from the unspoilt views, with one of them as `--ref`"),
    Figure("drift", 0.45, "The same with no `--ref`"),
    Figure("seams", 0.55, "Difference between views where they overlap"),
    Figure("lens", 0.6, "The same when every view has vignetting"),
]
HARM = [
    figure
    for name in harm.SETS
    for figure in (
        Figure(f"{name} ring", 6, "Change of colour due to `--local`, ΔE"),
        Figure(f"{name} blown", 2, "Newly clipped pixels, %"),
        Figure(f"{name} alone", 4, "Pictures linked to no other"),
    )
]
CLIPS = [
    Figure("creep", 0.24, "The clip drifts from its first frame, which is the reference"),
    Figure("away", 0.29, "It also pans away from that frame"),
    Figure("join", 0.17, "Its colour jumps halfway"),
    Figure("shots", 0.4, "Each of three shots has a cast"),
    Figure("fade", 0.15, "It fades to black, and should not change"),
    Figure("flicker", 0.84, "It flickers, and is deflickered"),
    Figure("jitter", 0.21, "Flicker in the worst of those results"),
]
SERIES = [
    Figure("flicker", 0.25, "Flicker"),
    Figure("error", 0.9, "Error from the steady frames"),
]
REPORTS = [
    Figure("outpainted", 4, "A strip added at the side is off colour; scored on the strip"),
    Figure("negative", 3, "A colour negative against its print, with `--match scene`"),
    Figure("rehued", 5, "One hue was changed everywhere, and must stay; scored on that hue"),
    Figure("cutout", 12, "A cut-out against its new background; scored on the cut-out"),
    Figure("patch", 2, "Masks mark one small patch of the same material in two photos"),
    Figure("lopsided", 0.9, "Tiles with vignetting that is off centre are balanced"),
    Figure("rescanned", 1.5, "A clip of twenty shots against another copy of itself"),
    Figure("keyframes", 1.5, "A clip from day to dusk against its first and last frames"),
    Figure("flash", 3, "A clip whose first five frames flash is deflickered"),
    Figure("elsewhere", 8, "Shots of three places against a still of the first"),
]

SCORERS = {
    scorer.name: scorer
    for scorer in (
        Scorer("scene", scene.measure, SCENE),
        Scorer("undo", undo.measure, UNDO),
        Scorer("local", local.measure, LOCAL),
        Scorer("edits", edits.measure, EDITS),
        Scorer("hues", hues.measure, HUES),
        Scorer("look", look.measure, LOOK),
        Scorer("repaint", look.measure, REPAINT, ["--repaint", "1"]),
        Scorer("sky", sky.measure, SKY),
        Scorer("sky-one-map", sky.measure, SKY_ONE_MAP, ["--local", "0"]),
        Scorer("faces", faces.measure, FACES),
        Scorer("palette", palette.measure, PALETTE, ["--match", "palette"]),
        Scorer("light", light.measure, LIGHT, ["--match", "light"]),
        Scorer("shoot", shoot.measure, SHOOT, ["--match", "light"]),
        Scorer("sets", sets.measure, SETS),
        Scorer("harm", harm.measure, HARM),
        Scorer("clips", clips.measure, CLIPS),
        Scorer("series", series.measure, SERIES),
        Scorer("reports", reports.measure, REPORTS),
    )
}
