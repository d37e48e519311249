"""Shots of one scene. Each source is a photo spoilt by a known grade.

The sheet has a row for each case: source, reference, result and truth.
"""

import io

import numpy as np
from PIL import Image

from ..command import Otcolor
from ..grades import Grade, faded, film, split_tone, tungsten, unchanged
from ..measures import Scores, delta_e, mean
from ..photos import Photos
from ..pictures import (
    LEFT_HALF,
    RIGHT_HALF,
    Picture,
    Trial,
    crop,
    draw_sheet,
    load,
    resized,
    stretched_over,
    to_image,
)

GRADES = [tungsten, film, faded, split_tone, unchanged]
VIEWS = [
    ("leuvenA.jpg", "leuvenB.jpg"),
    ("aloeL.jpg", "aloeR.jpg"),
    ("motorcycle_left.png", "motorcycle_right.png"),
]


def aligned(photo: Picture, _other: Picture, spoil: Grade) -> Trial:
    return Trial(spoil(photo), photo, photo)


def reframed(photo: Picture, _other: Picture, spoil: Grade) -> Trial:
    truth = crop(photo, (0, 0, 0.75, 0.85))
    view = to_image(crop(photo, (0.25, 0.1, 1, 1))).rotate(5, Image.BICUBIC)
    view = view.resize((view.width * 5 // 4, view.height * 5 // 4), Image.LANCZOS)
    view.save(jpeg := io.BytesIO(), "JPEG", quality=88)
    return Trial(spoil(truth), crop(load(jpeg, 2000), (0.07, 0.07, 0.93, 0.93)), truth)


def edited(photo: Picture, other: Picture, spoil: Grade) -> Trial:
    truth = photo.copy()
    hole = crop(truth, (0.3, 0.3, 0.75, 0.75))
    hole[:] = stretched_over(other, hole)
    return Trial(spoil(truth), photo, truth)


def bars(photo: Picture, _other: Picture, spoil: Grade) -> Trial:
    def padded(picture: Picture, rows: int, columns: int, level: int) -> Picture:
        return np.pad(picture, ((rows, rows), (columns, columns), (0, 0)), constant_values=level)

    return Trial(padded(spoil(photo), 20, 20, 1), padded(photo, 70, 0, 0), padded(photo, 20, 20, 1))


def product(photo: Picture, _other: Picture, spoil: Grade) -> Trial:
    def on_white(picture: Picture, size: int) -> Picture:
        y, x = np.mgrid[:640, :640] - 319.5
        margin = (640 - size) // 2
        subject = np.pad(resized(picture, size, size), ((margin, margin), (margin, margin), (0, 0)))
        cover = np.clip(size / 2 - np.hypot(x, y), 0, 1)[..., None]
        return 1 - cover + cover * subject

    return Trial(on_white(spoil(photo), 380), on_white(photo, 600), on_white(photo, 380))


def apart(photo: Picture, _other: Picture, spoil: Grade) -> Trial:
    truth = crop(photo, LEFT_HALF)
    return Trial(spoil(truth), crop(photo, RIGHT_HALF), truth)


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    kodak = photos.load_all("kodak/*.png")
    views = [[photos.load(f"views/{name}") for name in pair] for pair in VIEWS]
    cases = {
        stage.__name__: [
            stage(photo, kodak[k - 1], GRADES[k % len(GRADES)]) for k, photo in enumerate(kodak)
        ]
        for stage in (aligned, reframed, edited, bars, product, apart)
    }
    cases["viewpoint"] = [Trial(spoil(a), b, a) for a, b in views for spoil in GRADES[:3]]

    scores, shown = {}, []
    for name, trials in cases.items():
        done = [(a, b, otcolor.transfer(a, b), truth) for a, b, truth in trials]
        scores[name] = mean(delta_e(result, truth) for _, _, result, truth in done)
        shown.append(done[0])
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return scores
