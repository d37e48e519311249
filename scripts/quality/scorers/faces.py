"""Portraits under other photos' looks.

The sheet has the references along the top, and the sources down the side.
"""

from typing import NamedTuple

import numpy as np

from ..command import Otcolor
from ..measures import Lab, Scores, chroma_and_hue, lab, mean, share_left
from ..photos import Photos, read_table
from ..pictures import Mask, Picture, draw_sheet

REFERENCES = [
    "woods.jpg",
    "pexelB-0.png",
    "china.jpg",
    "ocean_sunset.jpg",
    "scotland_plain.png",
    "flower.jpg",
    "rocket.jpg",
    "portraits/M000303.jpg",
    "portraits/M001137.jpg",
]


class Portrait(NamedTuple):
    """A picture, with its face's centre and width in pixels."""

    picture: Picture
    x: int
    y: int
    size: int

    def skin(self) -> Mask:
        rows, columns = np.mgrid[: self.picture.shape[0], : self.picture.shape[1]]
        from_centre = np.hypot(columns - self.x, rows - self.y + 0.04 * self.size)
        return (from_centre < 0.33 * self.size) & skin_coloured(lab(self.picture))


def load_portraits(photos: Photos) -> list[Portrait]:
    return [
        Portrait(photos.load(f"portraits/{r['file']}"), int(r["x"]), int(r["y"]), int(r["size"]))
        for r in read_table(photos.path("portraits/faces.csv"))
    ]


def skin_coloured(image: Lab) -> Mask:
    chroma, hue = chroma_and_hue(image)
    return (chroma > 7) & (hue > 20) & (hue < 78)


def complexion(skin: Lab) -> str:
    return "darker" if skin[:, 0].mean() < 50 else "lighter"


def spoilt(given: Lab, made: Lab) -> bool:
    """Judge what became of one face's skin."""
    chroma, hue = chroma_and_hue(made)
    unlike_skin = np.mean((chroma < 4) | (hue < 10) | (hue > 88))
    lightness_change = abs(made[:, 0].mean() - given[:, 0].mean())
    shading_ratio = made[:, 0].std() / given[:, 0].std()
    chroma_ratio = chroma.mean() / chroma_and_hue(given)[0].mean()
    return bool(
        unlike_skin > 0.05
        or lightness_change > 15
        or not 0.65 < shading_ratio < 1.5
        or not 0.5 < chroma_ratio < 1.7
    )


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    portraits, references = load_portraits(photos), [photos.load(name) for name in REFERENCES]
    goals = [lab(reference) for reference in references]
    verdicts: dict[str, list[bool]] = {"darker": [], "lighter": []}
    outside_skin, shown = [], [[np.ones((1, 1, 3)), *references]]
    for portrait in portraits:
        source = lab(portrait.picture)
        skin, rest = portrait.skin(), ~skin_coloured(source)
        results = [otcolor.transfer(portrait.picture, reference) for reference in references]
        shown.append([portrait.picture, *results])
        source_rest = source[rest]
        for goal, result in zip(goals, map(lab, results), strict=True):
            verdicts[complexion(source[skin])].append(spoilt(source[skin], result[skin]))
            outside_skin.append((source_rest, goal, result[rest]))
    draw_sheet(otcolor.folder / "sheet.png", shown, (160, 170))
    percentages = {group: round(100 * mean(each)) for group, each in verdicts.items()}
    return {**percentages, "left": share_left(outside_skin)}
