"""Undoing a magenta shift beside a deliberate edit, which must stay.

The sheet has a row for each trial: source, reference, result and truth.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from ..command import Otcolor
from ..grades import hue_turned, relit
from ..measures import Scores, delta_e, mean
from ..photos import Photos
from ..pictures import Mask, Picture, coordinates, draw_sheet, from_image, to_image

# The ColorChecker's published sRGB values.
CHART_ROWS = [
    "735244 c29682 627a9d 576c43 8580b1 67bdaa",
    "d67e2c 505ba6 c15a63 5e3c6c 9dbc40 e0a32e",
    "383d96 469449 af363c e7c71f bb5695 0885a1",
    "f3f3f2 c8c8c8 a0a0a0 7a7a79 555555 343434",
]
CHART = np.array([list(bytes.fromhex(row)) for row in CHART_ROWS]).reshape(4, 6, 3) / 255


class Edit(NamedTuple):
    reference: Picture
    truth: Picture
    scored: Mask


def shifted(picture: Picture) -> Picture:
    return relit(picture, [0.98, 0.76, 0.92]) ** 1.05


def recolour(photo: Picture, hue: int, turn: int) -> Edit:
    turned, chosen = hue_turned(photo, hue, turn)
    return Edit(photo, np.where(chosen[..., None], turned, photo), chosen)


def backdrop(thing: Picture, top: list[float], bottom: list[float]) -> Edit:
    x, y = coordinates(thing)
    shade = (0.7 * y + 0.6 * (x - 0.4) ** 2)[..., None]
    noise = np.random.default_rng(0).normal(0, 0.003, thing.shape)
    empty = (1 - shade) * top + shade * bottom + noise
    occupied = np.where(np.hypot(x - 0.5, y - 0.55)[..., None] < 0.3, thing, empty)
    return Edit(occupied, empty, np.full(x.shape, True))


def holding_chart(photo: Picture, x: float, y: float, degrees: float) -> Picture:
    patches = CHART[:, None, :, None].repeat(26, 1).repeat(26, 3)
    spaced = np.pad(patches, ((0, 0), (2, 2), (0, 0), (2, 2), (0, 0)), constant_values=0.08)
    framed = np.pad(spaced.reshape(120, 180, 3), ((6, 6), (6, 6), (0, 0)), constant_values=0.08)
    card = to_image(framed).convert("RGBA").rotate(degrees, Image.BICUBIC, expand=True)
    page = to_image(photo)
    corner = int(x * (page.width - card.width)), int(y * (page.height - card.height))
    page.paste(card, corner, card)
    return from_image(page)


def chart(photo: Picture, other: Picture) -> Edit:
    reference, truth = holding_chart(other, 0.9, 0.1, -6), holding_chart(photo, 0.1, 0.95, 4)
    return Edit(reference, truth, np.full(photo.shape[:2], True))


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    hats, wall, parrots, island, barn = (
        photos.load(f"kodak/kodim{number:02}.png") for number in (3, 1, 23, 16, 22)
    )
    cases = {
        "recolour": [recolour(hats, 40, 110), recolour(parrots, 2, 160), recolour(barn, 4, 70)],
        "backdrop": [
            backdrop(parrots, [0.75, 0.8, 0.85], [0.35, 0.42, 0.55]),
            backdrop(wall, [0.85, 0.8, 0.7], [0.5, 0.45, 0.4]),
        ],
        "chart": [chart(hats, island), chart(barn, parrots), chart(island, wall)],
    }
    scores, shown = {}, []
    for name, edits in cases.items():
        errors = []
        for reference, truth, scored in edits:
            source = shifted(truth)
            result = otcolor.transfer(source, reference)
            errors.append(delta_e(result[scored], truth[scored]))
            shown.append([source, reference, result, truth])
        scores[name] = mean(errors)
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return scores
