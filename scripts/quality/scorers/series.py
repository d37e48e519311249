"""Deflickering a folder of frames.

The sheet shows every sixth frame of each series: as given, as deflickered, and steady.
"""

import numpy as np

from ..command import Otcolor
from ..measures import Scores, before, flicker_and_error, mean_scores
from ..photos import Photos
from ..pictures import Floats, Picture, draw_sheet, read

FRAMES = 60
NAMES = ["kodak/kodim21.png", "kodak/kodim22.png", "china.jpg"]


def exposed(picture: Picture, gains: Floats) -> Picture:
    return np.clip(picture**2.2 * gains, 0, 1) ** (1 / 2.2)


def dusk_series(photo: Picture, seed: int) -> tuple[list[Picture], list[Picture]]:
    """Pan across a photo as dusk falls and a shape passes. Return flickering and steady frames."""
    rng = np.random.default_rng(seed)
    height, width = photo.shape[:2]
    flickering, steady = [], []
    for k in range(FRAMES):
        time = k / (FRAMES - 1)
        frame = photo[:, int(0.3 * width * time) :][:, : int(0.7 * width)].copy()
        if 25 <= k < 30:
            frame[height // 2 :, (k - 25) * width // 10 :][:, : width // 4] = [0.1, 0.15, 0.4]
        dusk = 0.8 * 2 ** (-1.5 * time * np.array([0.8, 1, 1.1]))
        stops = rng.normal(0, 0.2) + rng.normal(0, 0.06, 3)
        steady.append(exposed(frame, dusk))
        flickering.append(exposed(frame, dusk * 2**stops))
    return flickering, steady


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    scores, shown = [], []
    for seed, photo in enumerate([photos.load(name, 480) for name in NAMES]):
        frames, steady = dusk_series(photo, seed)
        given, made = otcolor.within(f"series{seed}"), otcolor.folder / f"steady{seed}"
        paths = [given.put(f"frame{k}", frame) for k, frame in enumerate(frames)]
        otcolor.run("deflicker", given.folder, "-o", made)
        results = [read(made / path.name) for path in paths]
        names = ["flicker", "error", before("flicker"), before("error")]
        values = flicker_and_error(results, steady) + flicker_and_error(frames, steady)
        scores.append(dict(zip(names, values, strict=True)))
        shown += [series[::6] for series in (frames, results, steady)]
    draw_sheet(otcolor.folder / "sheet.png", shown, (160, 160))
    return mean_scores(scores)
