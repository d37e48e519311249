"""Looks taken from unrelated photos. The sheet shows source, reference and result, two to a row."""

import numpy as np

from ..command import Otcolor
from ..measures import (
    EDGE_QUANTILE,
    Lab,
    Scores,
    grain_and_tear,
    lab,
    lightness_gradient,
    mean_scores,
    palette_distance,
    tempered,
)
from ..photos import Photos
from ..pictures import draw_sheet
from . import palette

PAIRS = [
    *palette.PAIRS,
    ("astronaut.png", "chelsea.png"),
    ("rocket.jpg", "scotland_house.png"),
    ("coffee.png", "pexelB-0.png"),
    ("scotland_house.png", "flower.jpg"),
    ("china.jpg", "rocket.jpg"),
    ("flower.jpg", "kodak/kodim20.png"),
    ("kodak/kodim01.png", "ocean_day.jpg"),
    ("kodak/kodim03.png", "pexelB-0.png"),
    ("kodak/kodim05.png", "kodak/kodim20.png"),
    ("kodak/kodim10.png", "autumn.jpg"),
    ("kodak/kodim16.png", "ocean_sunset.jpg"),
    ("kodak/kodim19.png", "flower.jpg"),
    ("kodak/kodim20.png", "rocket.jpg"),
    ("kodak/kodim21.png", "coffee.png"),
    ("kodak/kodim23.png", "scotland_plain.png"),
    ("kodak/kodim24.png", "pexelA-0.png"),
]


def fog(source: Lab, reference: Lab, result: Lab) -> float:
    """Return how far, in L*, the black and white points lie outside those of both inputs."""
    a, b, ends = (np.percentile(x[..., 0], [0.5, 99.5]) for x in (source, reference, result))
    return float(np.abs(ends - np.clip(ends, np.minimum(a, b), np.maximum(a, b))).sum())


def flattened(source: Lab, result: Lab) -> float:
    """Return the percentage of the source's edges that lose more than half their contrast."""
    given, made = (np.hypot(*lightness_gradient(image, 3)) for image in (source, result))
    edges = given > np.quantile(given, EDGE_QUANTILE)
    return float(100 * np.mean(made[edges] < given[edges] / 2))


def score_pair(source: Lab, reference: Lab, result: Lab) -> Scores:
    return {
        "look": palette_distance(tempered(result), tempered(reference)),
        "fog": fog(source, reference, result),
        "flat": flattened(source, result),
        **grain_and_tear(source, result),
    }


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    pairs = [[photos.load(name) for name in pair] for pair in PAIRS]
    done = [(a, b, otcolor.transfer(a, b)) for a, b in pairs]
    draw_sheet(otcolor.folder / "sheet.png", done, (280, 190), per_row=2)
    return mean_scores([score_pair(*map(lab, triple)) for triple in done])
