"""Shots whose light differs from place to place. Each source also has a mild grade of its own.

The sheet has a row for each case: source, reference, result and truth.
"""

import numpy as np

from ..command import Otcolor
from ..grades import relit, vignetted
from ..measures import Scores, delta_e, mean
from ..photos import Photos
from ..pictures import WHOLE, Box, Floats, Picture, coordinates, crop, draw_sheet
from .scene import aligned, edited, reframed

SHARED_WHEN_REFRAMED: Box = (0.45, 0.25, 1, 1)


def even(picture: Picture) -> Picture:
    return (0.02 + 0.94 * picture) ** np.array([1.06, 1, 0.95])


def vignette(picture: Picture) -> Picture:
    return even(vignetted(picture, [0.38, 0.5, 0.55]))


def lamps(picture: Picture) -> Picture:
    x, y = coordinates(picture)
    warm = (0.5 + 0.5 * np.tanh(5 * (0.6 - x - 0.3 * y)))[..., None]
    return even(relit(picture, warm * [1, 0.72, 0.42] + (1 - warm) * [0.75, 0.88, 1]))


def tiles(picture: Picture) -> Picture:
    def feathered(position: Floats, count: int) -> Floats:
        from_centre = np.abs(position[..., None] * count - np.arange(count) - 0.5)
        inside = np.clip(0.5 + (0.5 - from_centre) * 4, 0, 1)
        return inside / inside.sum(-1, keepdims=True)

    rng = np.random.default_rng(int(picture.sum()))
    drift = rng.normal(0, 0.12, (3, 4, 1)) + rng.normal(0, 0.07, (3, 4, 3)) - 0.2
    x, y = coordinates(picture)
    log_gain = np.einsum("hwj,hwi,jic->hwc", feathered(y, 3), feathered(x, 4), drift, optimize=True)
    return even(relit(picture, np.exp(log_gain)))


# How each case is framed, how it is spoilt, and the part that is scored.
CASES = {
    "vignette": (aligned, vignette, WHOLE),
    "lamps": (aligned, lamps, WHOLE),
    "tiles": (aligned, tiles, WHOLE),
    "moved": (reframed, vignette, SHARED_WHEN_REFRAMED),
    "edited": (edited, lamps, WHOLE),
    "even": (edited, even, WHOLE),
}


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    kodak = photos.load_all("kodak/*.png")
    scores, shown = {}, []
    for name, (stage, spoil, box) in CASES.items():
        trials = (stage(photo, kodak[k - 1], spoil) for k, photo in enumerate(kodak))
        done = [(a, b, otcolor.transfer(a, b), truth) for a, b, truth in trials]
        scores[name] = mean(delta_e(crop(made, box), crop(truth, box)) for *_, made, truth in done)
        shown.append(done[-1])
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return scores
