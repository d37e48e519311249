"""Looks on outdoor photos. The sky masks serve only for scoring; otcolor never sees them.

The sheet shows source, reference and result, two pairs to a row.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from ..command import Otcolor
from ..measures import (
    EDGE_QUANTILE,
    NEAR_EQUAL,
    Lab,
    Scores,
    chroma_and_hue,
    evenly_sampled,
    lab,
    lightness_gradient,
    mean,
    mean_scores,
    palette_distance,
    steps,
)
from ..photos import Photos
from ..pictures import Mask, Picture, draw_sheet, load

SIDE = 512  # that of the masks
SKYLESS_REFERENCES = ["woods.jpg", "outdoors/forest.jpg", "kodak/kodim23.png"]
DISTANT_PAIRS = [
    ("outdoors/wood.jpg", "outdoors/orange.jpg"),
    ("kodak/kodim20.png", "outdoors/orange.jpg"),
    ("outdoors/bridge.jpg", "outdoors/yellow.jpg"),
    ("scotland_house.png", "outdoors/forest.jpg"),
]


class Landscape(NamedTuple):
    picture: Picture
    sky: Mask


def load_landscapes(photos: Photos) -> list[Landscape]:
    landscapes = []
    for mask in photos.matching("sky-masks/*.png"):
        photo = next(path for path in photos.matching(f"{mask.stem}.*") if path != mask)
        landscapes.append(Landscape(load(photo, SIDE), np.asarray(Image.open(mask)) > 0))
    return landscapes


def flipped(source: Lab, result: Lab) -> float:
    """Return the percentage of the source's edges whose light and dark sides change places."""
    given, made = lightness_gradient(source, 4), lightness_gradient(result, 4)
    contrast = np.hypot(*given)
    edges = contrast > np.quantile(contrast, EDGE_QUANTILE)
    return float(100 * np.mean((given * made).sum(0)[edges] < 0))


def score_pair(source: Landscape, reference: Landscape, result: Lab) -> Scores:
    given, goal = lab(source.picture), lab(reference.picture)
    within_sky = steps(np.where(source.sky[..., None], 0, np.nan)) == 0
    calm = (steps(given) < NEAR_EQUAL) & within_sky
    return {
        "sky": palette_distance(result[source.sky], goal[reference.sky], 8000, 48),
        "ground": palette_distance(result[~source.sky], goal[~reference.sky], 8000, 48),
        "flip": flipped(given, result),
        "tear": float(np.percentile(steps(result)[calm], 99.9)),
    }


def green(colours: Lab) -> float:
    """Return the percentage of the colours that are green."""
    chroma, hue = chroma_and_hue(colours)
    return float(100 * np.mean((hue % 360 > 105) & (hue % 360 < 185) & (chroma > 10)))


def stray(reference: Lab, result: Lab) -> float:
    """Return how far the result's worst twentieth lies from any colour of the reference."""
    made, goal = evenly_sampled(result, 2000), evenly_sampled(reference, 2000)
    return float(np.percentile(np.linalg.norm(made[:, None] - goal, axis=-1).min(1), 95))


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    views = load_landscapes(photos)
    skyless = [photos.load(name, SIDE) for name in SKYLESS_REFERENCES]
    distant = [[photos.load(name, SIDE) for name in pair] for pair in DISTANT_PAIRS]
    pairs = [(a, views[(k + step) % len(views)]) for step in (4, 11) for k, a in enumerate(views)]
    shown = []

    def graded(source: Picture, reference: Picture) -> Lab:
        result = otcolor.transfer(source, reference)
        shown.append([source, reference, result])
        return lab(result)

    scores = mean_scores([score_pair(a, b, graded(a.picture, b.picture)) for a, b in pairs])
    scores["green"] = mean(
        green(graded(view.picture, skyless[k % len(skyless)])[view.sky])
        for k, view in enumerate(views[::2])
    )
    scores["stray"] = mean(stray(lab(b), graded(a, b)) for a, b in distant)
    draw_sheet(otcolor.folder / "sheet.png", shown, (250, 170), per_row=2)
    return scores
