"""Balancing twelve overlapping views that were cut from one photo and spoilt one by one.

The sheet shows the mosaics: as given, with a key, with none, and with vignetting.
"""

from itertools import combinations

import numpy as np

from ..command import Otcolor
from ..grades import relit, vignetted
from ..measures import Scores, before, delta_e, mean, mean_scores
from ..photos import Photos
from ..pictures import Picture, draw_sheet

NAMES = [*(f"kodak/kodim{number:02}.png" for number in (1, 21, 22, 24)), "scotland_house.png"]


def windows(photo: Picture) -> list[tuple[slice, slice]]:
    height, width = photo.shape[0] * 45 // 100, photo.shape[1] * 36 // 100
    return [
        np.s_[y : y + height, x : x + width]
        for y in np.linspace(0, photo.shape[0] - height, 3).astype(int)
        for x in np.linspace(0, photo.shape[1] - width, 4).astype(int)
    ]


def spoilt(views: list[Picture], seed: int) -> list[Picture]:
    """Give each view but the first an exposure, a white balance and a contrast of its own."""
    key, *rest = views
    rng = np.random.default_rng(seed)
    gains = rng.normal(0, 0.22, (len(rest), 1)) + rng.normal(0, 0.09, (len(rest), 3))
    powers = rng.normal(0, 0.08, len(rest))
    changes = zip(rest, gains - gains.mean(0), powers - powers.mean(), strict=True)
    return [key, *(relit(view, np.exp(gain)) ** np.exp(power) for view, gain, power in changes)]


def seams(photo: Picture, views: list[Picture]) -> float:
    """Return the mean ΔE between views where they overlap."""
    layers = np.full((len(views), *photo.shape), np.nan)
    for layer, window, view in zip(layers, windows(photo), views, strict=True):
        layer[window] = view
    overlaps = ((a, b, ~np.isnan(a + b)[..., 0]) for a, b in combinations(layers, 2))
    return mean(delta_e(a[both], b[both]) for a, b, both in overlaps if both.any())


def mosaic(photo: Picture, views: list[Picture]) -> Picture:
    whole = photo.copy()
    for window, view in zip(windows(photo), views, strict=True):
        whole[window] = view
    return whole


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    scores, shown = [], []
    for seed, original in enumerate([photos.load(name) for name in NAMES]):
        photo = relit(original, 0.7)  # This leaves room for the brighter views.
        truths = [photo[window] for window in windows(photo)]
        given = spoilt(truths, seed)
        keyed, free = otcolor.balance(given, keyed=True), otcolor.balance(given, keyed=False)
        lens = otcolor.balance(spoilt([vignetted(view, 0.6) for view in truths], seed), keyed=False)
        given_error = mean(map(delta_e, given, truths))
        scores.append(
            {
                "keyed": mean(map(delta_e, keyed, truths)),
                "drift": mean(map(delta_e, free, truths)),
                "seams": seams(photo, free),
                "lens": seams(photo, lens),
                before("keyed"): given_error,
                before("drift"): given_error,
                before("seams"): seams(photo, given),
            }
        )
        shown.append([mosaic(photo, views) for views in (given, keyed, free, lens)])
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return mean_scores(scores)
