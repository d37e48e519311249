"""Lossless clips whose colour changes over time.

The sheet shows a late frame of each clip: as given, as graded, and right; two clips to a row.
"""

import math
import subprocess
from typing import NamedTuple

import numpy as np

from ..command import Otcolor, read_clip
from ..grades import drifted, relit
from ..measures import Scores, flicker_and_error, mean
from ..photos import Photos
from ..pictures import Picture, draw_sheet, pan
from .series import dusk_series

FRAMES = 48
SHOWN_FRAME = 36


class Clip(NamedTuple):
    frames: list[Picture]
    reference: Picture | None  # Without one, the clip is deflickered.
    truth: list[Picture]


def cases(photo: Picture, seed: int) -> dict[str, Clip]:
    slow, far = pan(photo, 0.3, 0.2, FRAMES), pan(photo, 0, 1, FRAMES)
    rising = np.linspace(0, 1, FRAMES)
    shots = [frame for start in (0, 0.9, 0.45) for frame in pan(photo, start, 0.1, FRAMES // 3)]
    casts = np.repeat([[1, 0.75, 0.5], [0.6, 0.75, 1], [0.55, 0.7, 0.5]], FRAMES // 3, 0)
    levels = np.clip(np.linspace(2.8, -0.4, FRAMES), 0, 1)
    fading = [frame * level for frame, level in zip(slow, levels, strict=True)]
    flickering, steady = dusk_series(photo[:320:2, ::2], seed)
    return {
        "creep": Clip(list(map(drifted, slow, rising)), slow[0], slow),
        "away": Clip(list(map(drifted, far, rising)), far[0], far),
        "join": Clip(list(map(drifted, slow, 0.7 * (rising > 0.5))), slow[0], slow),
        "shots": Clip(list(map(relit, shots, casts)), photo, shots),
        "fade": Clip(fading, slow[0], fading),
        "flicker": Clip(flickering, None, steady),
    }


def graded(otcolor: Otcolor, name: str, clip: Clip) -> list[Picture]:
    """Return the result's frames, or none if otcolor fails."""
    given, made = otcolor.put_clip(name, clip.frames), otcolor.folder / f"{name}-result.mkv"
    try:
        if clip.reference is None:
            otcolor.run("deflicker", given, "-o", made)
        else:
            otcolor.run(given, otcolor.put(name, clip.reference), "-o", made)
    except subprocess.CalledProcessError:
        return []
    return read_clip(made, clip.frames[0].shape)


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    jitters: dict[str, list[float]] = {}
    errors: dict[str, list[float]] = {}
    shown = []
    for seed, photo in enumerate([photos.load(f"kodak/kodim{n}.png") for n in (21, 22, 24)]):
        for name, clip in cases(photo, seed).items():
            results = graded(otcolor, f"{name}{seed}", clip)
            jitter = error = math.inf
            if len(results) == len(clip.truth):
                jitter, error = flicker_and_error(results, clip.truth)
                shown.append(
                    [each[SHOWN_FRAME].copy() for each in (clip.frames, results, clip.truth)]
                )
            jitters.setdefault(name, []).append(jitter)
            errors.setdefault(name, []).append(error)
    if shown:
        draw_sheet(otcolor.folder / "sheet.png", shown, per_row=2)
    scores = {name: mean(each) for name, each in errors.items()}
    return {**scores, "jitter": max(map(mean, jitters.values()))}
