"""Measures of colour difference that several scorers use. All are in CIE-Lab under D65."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from .grades import linear
from .pictures import Floats, Picture

Lab: TypeAlias = Floats  # the last axis is L*, a*, b*
Scores: TypeAlias = dict[str, float]

RGB_TO_XYZ = np.array(
    [
        [0.4124564, 0.3575761, 0.1804375],
        [0.2126729, 0.7151522, 0.0721750],
        [0.0193339, 0.1191920, 0.9503041],
    ]
)
NEAR_EQUAL = 2.0  # ΔE between neighbouring pixels that look alike
EDGE_QUANTILE = 0.7  # gradients of lightness above this quantile are a picture's edges


def before(figure: str) -> str:
    """Name the score of the input as it was given, which the tables show beside the figure."""
    return f"{figure} before"


def mean(values: Iterable[float]) -> float:
    return float(np.mean(list(values)))


def mean_scores(scores: Sequence[Scores]) -> Scores:
    return {name: mean(each[name] for each in scores) for name in scores[0]}


def lab(picture: Picture) -> Lab:
    xyz = linear(picture) @ RGB_TO_XYZ.T / RGB_TO_XYZ.sum(1)
    compressed = np.where(xyz > 216 / 24389, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29)
    x, y, z = np.moveaxis(compressed, -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], -1)


def chroma_and_hue(colours: Lab) -> tuple[Floats, Floats]:
    """Return chroma, and hue in degrees from -180 to 180."""
    a, b = colours[..., 1], colours[..., 2]
    return np.hypot(a, b), np.degrees(np.arctan2(b, a))


def delta_e(a: Picture, b: Picture) -> float:
    """Return the mean CIE 1976 colour difference."""
    return float(np.linalg.norm(lab(a) - lab(b), axis=-1).mean())


def evenly_sampled(colours: Lab, count: int) -> Lab:
    pixels = colours.reshape(-1, 3)
    return pixels[np.linspace(0, len(pixels) - 1, count).astype(int)]


def palette_distance(a: Lab, b: Lab, samples: int = 40000, directions: int = 96) -> float:
    """Return the sliced 2-Wasserstein distance between two sets of colours."""
    axes = np.random.default_rng(0).normal(size=(directions, 3))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)

    def projected(colours: Lab) -> Floats:
        return np.sort(axes @ evenly_sampled(colours, samples).T, axis=1)

    return float(np.sqrt(np.mean((projected(a) - projected(b)) ** 2)))


def tempered(colours: Lab, samples: int = 20000) -> Lab:
    """Resample colours by the inverse square root of how common their lightness is.

    A distance between such samples asks for a picture's colours, and much less for their shares.
    """
    pixels = colours.reshape(-1, 3)
    pixels = pixels[np.argsort(pixels[:, 0], kind="stable")]
    level = np.round(np.clip(pixels[:, 0], 0, 100)).astype(int)
    histogram = np.bincount(level, minlength=101) / len(level)
    bell = np.exp(-(np.arange(-9, 10) ** 2) / 18)
    density = np.convolve(np.pad(histogram, 9, "symmetric"), bell / bell.sum(), "valid")
    running = np.cumsum(np.maximum(density[level], 5e-4) ** -0.5)
    return pixels[np.searchsorted(running, (np.arange(samples) + 0.5) / samples * running[-1])]


def share_left(triples: Iterable[Sequence[Lab]]) -> float:
    """Return how much of the distance to the references is left; changing nothing leaves 1.

    Each triple is a source, its reference and the result.
    """
    distances = []
    for source, reference, result in triples:
        goal = tempered(reference)
        distances.append([palette_distance(tempered(x), goal, 4000) for x in (result, source)])
    remaining, initial = np.sum(distances, 0)
    return float(remaining / initial)


def steps(image: Lab) -> Floats:
    """Return the ΔE between each pair of neighbouring pixels."""
    return np.concatenate([np.linalg.norm(np.diff(image, axis=k), axis=-1).ravel() for k in (0, 1)])


def grain_and_tear(source: Lab, result: Lab) -> Scores:
    """Measure what became of neighbouring pixels that looked alike in the source."""
    given = steps(source)
    alike = given < NEAR_EQUAL
    given, made = given[alike], steps(result)[alike]
    return {
        "grain": float(np.sqrt(np.mean(made**2) / max(float(np.mean(given**2)), 1e-12))),
        "tear": float(np.percentile(made, 99.9)),
    }


def lightness_gradient(image: Lab, block: int) -> Floats:
    """Return the slopes of L* down and across, after averaging squares of `block` pixels a side."""
    height, width = (side // block for side in image.shape[:2])
    blocks = image[: block * height, : block * width, 0].reshape(height, block, width, block)
    return np.stack(np.gradient(blocks.mean((1, 3))))


def flicker_and_error(frames: Sequence[Picture], truth: Sequence[Picture]) -> tuple[float, float]:
    """Return the RMS change of the mean error from frame to frame, and the mean ΔE."""
    errors = [lab(a[::2, ::2]) - lab(b[::2, ::2]) for a, b in zip(frames, truth, strict=True)]
    jumps = np.diff([error.mean((0, 1)) for error in errors], axis=0)
    flicker = float(np.sqrt(np.mean(np.sum(jumps**2, -1))))
    return flicker, mean(np.linalg.norm(error, axis=-1).mean() for error in errors)
