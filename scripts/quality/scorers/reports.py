"""Hard jobs that users of other tools report, with one trial each.

Each case returns the error before and after. It has a folder of its own, with a sheet of source,
result and truth.
"""

import math
import subprocess
from pathlib import Path
from typing import TypeAlias

import numpy as np
from PIL import ImageFilter

from ..command import Otcolor, read_clip
from ..grades import STRONG_SATURATION, drifted, hue_turned, relit, to_hsv, vignetted
from ..measures import Scores, before, delta_e
from ..photos import Photos
from ..pictures import (
    Floats,
    Mask,
    Picture,
    coordinates,
    draw_sheet,
    from_image,
    pan,
    resized,
    to_image,
)
from .sets import mosaic, windows

Errors: TypeAlias = tuple[float, float]
Frames: TypeAlias = list[Picture]


def mixed(under: Picture, over: Picture, cover: Floats) -> Picture:
    return under + (over - under) * cover[..., None]


def oval(picture: Picture, centre: tuple[float, float], radii: tuple[float, float]) -> Mask:
    x, y = coordinates(picture)
    return np.hypot((x - centre[0]) / radii[0], (y - centre[1]) / radii[1]) < 1


def judge(
    otcolor: Otcolor, source: Picture, result: Picture, truth: Picture, scored: Mask | None = None
) -> Errors:
    draw_sheet(otcolor.folder / "sheet.png", [[source, result, truth]], (512, 400))
    if scored is not None:
        source, result, truth = source[scored], result[scored], truth[scored]
    return delta_e(source, truth), delta_e(result, truth)


def judge_clip(otcolor: Otcolor, frames: Frames, references: list[Path], truth: Frames) -> Errors:
    """Grade a clip, or deflicker it if there are no references, and judge its worst frame."""
    given, made = otcolor.put_clip("source", frames), otcolor.folder / "result.mkv"
    if references:
        otcolor.run(given, *(f"--ref={path}" for path in references), "-o", made)
    else:
        otcolor.run("deflicker", given, "-o", made)
    results = read_clip(made, frames[0].shape)
    initial, remaining = (
        [delta_e(a[::3, ::3], b[::3, ::3]) for a, b in zip(clip, truth, strict=True)]
        for clip in (frames, results)
    )
    worst = int(np.argmax(remaining))
    judge(otcolor, frames[worst], results[worst], truth[worst])
    return max(initial), max(remaining)


def outpainted(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = photos[0]
    strip = coordinates(photo)[0] > 0.62
    feathered = from_image(to_image(strip.astype(float)).filter(ImageFilter.GaussianBlur(2)))
    source, original = (
        mixed(photo, drifted(photo, 1), feathered),
        photo[:, : int(0.62 * photo.shape[1])],
    )
    return judge(otcolor, source, otcolor.transfer(source, original), photo, strip)


def negative(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = photos[1]
    film_base, gammas = np.array([0.85, 0.45, 0.25]), np.array([0.5, 0.56, 0.62])
    scan = (film_base * (1 + 60 * photo**2.2) ** -gammas) ** (1 / 2.2)
    result = otcolor.transfer(scan, photo[12:-12, 16:-16], "--match", "scene")
    return judge(otcolor, scan, result, photo)


def rehued(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = photos[2]
    hsv = to_hsv(photo)
    commonest = int(np.bincount(hsv[..., 0][hsv[..., 1] > STRONG_SATURATION]).argmax())
    turned, changed = hue_turned(photo, commonest, 190)
    truth = mixed(photo, turned, changed.astype(float))
    source = drifted(truth, 0.7)
    return judge(otcolor, source, otcolor.transfer(source, photo), truth, changed)


def cutout(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = photos[3]
    inside = oval(photo, (0.68, 0.55), (0.2, 0.42))
    source = relit(photo, [0.55, 0.72, 1])
    result = otcolor.transfer(np.dstack([source, inside]), np.dstack([photo, ~inside]))
    return judge(otcolor, source, result, photo, inside)


def patch(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = photos[3]
    spot = oval(photo, (0.4, 0.55), (0.04, 0.05)).astype(float)
    source = relit(photo, [0.7, 0.85, 1])
    reference = mixed(resized(photos[0], photo.shape[1], photo.shape[0]), photo, spot)[:, ::-1]
    here, there = otcolor.put("here", spot), otcolor.put("there", spot[:, ::-1])
    result = otcolor.transfer(source, reference, "--sample-mask", here, "--ref-mask", there)
    return judge(otcolor, source, result, photo)


def lopsided(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    photo = relit(photos[4], 0.8)

    def at_true_exposure(tiles: list[Picture]) -> Picture:
        whole = mosaic(photo, tiles)
        return relit(whole, (photo.mean() / whole.mean()) ** 2.2)

    given = [vignetted(photo[window], 0.6, centre_x=0.42) for window in windows(photo)]
    results = otcolor.balance(given, keyed=False)
    return judge(otcolor, at_true_exposure(given), at_true_exposure(results), photo)


def rescanned(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    truth = [frame for photo in photos for frame in pan(resized(photo, 340, 230), 0.2, 0.3, 4)]
    gains = np.exp(np.random.default_rng(2).normal(-0.12, 0.13, (len(photos), 3)))
    frames = [relit(frame, gains[k // 4]) for k, frame in enumerate(truth)]
    return judge_clip(otcolor, frames, [otcolor.put_clip("reference", truth)], truth)


def keyframes(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    times = np.linspace(0, 1, 24)
    dusk = [1 - time * np.array([0.1, 0.4, 0.6]) for time in times]
    truth = list(map(relit, pan(photos[0], 0.2, 0.4, 24), dusk))
    references = [otcolor.put("reference0", truth[0]), otcolor.put("reference1", truth[-1])]
    return judge_clip(otcolor, list(map(drifted, truth, times)), references, truth)


def flash(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    truth = pan(photos[1], 0.2, 0.3, 32)
    strengths = [1, 1.6, 0.8, 1.2, 0.4] + [0] * 27
    gains = [1 + strength * np.array([0.45, 0.25, 0.1]) for strength in strengths]
    return judge_clip(otcolor, list(map(relit, truth, gains)), [], truth)


def elsewhere(otcolor: Otcolor, photos: list[Picture]) -> Errors:
    truth = [frame for k in (0, 1, 4) for frame in pan(photos[k], 0.2, 0.3, 10)]
    casts = np.repeat([[1, 0.8, 0.6], [0.65, 0.8, 1], [0.6, 0.7, 0.55]], 10, 0)
    reference = otcolor.put("reference", photos[0])
    return judge_clip(otcolor, list(map(relit, truth, casts)), [reference], truth)


STILLS = [outpainted, negative, rehued, cutout, patch, lopsided]
CLIPS = [rescanned, keyframes, flash, elsewhere]


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    twenty = [photos.load(f"kodak/kodim{number:02}.png", 512) for number in (21, 22, 20, 23, 1)]
    twenty += photos.load_all("stock/*.jpg", 512)[:15]
    scores: Scores = {}
    for case in STILLS + CLIPS:
        name = case.__name__
        try:
            scores[before(name)], scores[name] = case(otcolor.within(name), twenty)
        except subprocess.CalledProcessError:
            scores[name] = math.inf
    return scores
