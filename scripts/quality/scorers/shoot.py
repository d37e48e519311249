"""One person in two shots that differ in pose, place and light, so that little can be registered.

The sheet shows source, reference, result and truth, two trials to a row.
"""

import numpy as np

from ..command import Otcolor
from ..grades import relit
from ..measures import Scores, delta_e, lab, mean
from ..photos import Photos
from ..pictures import Mask, Picture, draw_sheet, stretched_over
from .faces import Portrait, complexion, load_portraits

LIGHTS = [
    [0.3, 0.3, 0.32],
    [0.62, 0.45, 0.28],
    [0.4, 0.52, 0.72],
    [0.5, 0.62, 0.45],
    [0.22, 0.18, 0.22],
]
BACKGROUNDS = [
    "kodak/kodim01.png",
    "outdoors/midnight.jpg",
    "kodak/kodim20.png",
    "woods.jpg",
    "outdoors/storm.jpg",
    "rocket.jpg",
    "kodak/kodim24.png",
]


def staged(portrait: Portrait, background: Picture, *, posed: bool) -> tuple[Picture, Mask]:
    """Return the person before the background, mirrored and bent if posed, and their skin."""
    picture, x, y, size = portrait
    rows, columns = np.mgrid[: picture.shape[0], : picture.shape[1]]
    across, down = (columns - x) / size, (rows - y) / size
    head = 1 - np.hypot(across / 0.48, (down + 0.1) / 0.72)
    shoulders = 1 - np.hypot(across / 0.85, (down - 1.2) / 0.75)
    cover = np.clip(20 * np.maximum(head, shoulders), 0, 1)
    layers = np.dstack([picture, cover, portrait.skin()])
    if posed:
        bent_rows, bent_columns = (
            np.clip(index + 0.02 * size * np.sin(5 * phase), 0, index.max()).astype(int)
            for index, phase in ((rows, across), (columns, down))
        )
        layers = layers[bent_rows, bent_columns][:, ::-1]
    margin = 150 if posed else 60
    layers = np.pad(layers, ((margin, 0), (margin, margin), (0, 0)))
    behind = stretched_over(background, layers)
    return behind + layers[..., 3:4] * (layers[..., :3] - behind), layers[..., 4] > 0


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    portraits, places = load_portraits(photos)[:12], [photos.load(name) for name in BACKGROUNDS]
    errors: dict[str, list[float]] = {"darker": [], "lighter": [], "strangers": []}
    shown = []
    for k, portrait in enumerate(portraits):
        for take in range(2):
            shot = 2 * k + take
            here, there = places[shot % len(places)], places[(shot + 5) % len(places)]
            truth, skin = staged(portrait, here, posed=True)
            for name, source, sitter in (
                (complexion(lab(truth)[skin]), relit(truth, LIGHTS[shot % len(LIGHTS)]), portrait),
                ("strangers", truth, portraits[k - 1 - 4 * take]),
            ):
                reference, _ = staged(sitter, there, posed=False)
                result = otcolor.transfer(source, reference)
                errors[name].append(delta_e(result[skin], truth[skin]))
                if take == 0:
                    shown.append([source, reference, result, truth])
    draw_sheet(otcolor.folder / "sheet.png", shown, (200, 180), per_row=2)
    return {name: mean(each) for name, each in errors.items()}
