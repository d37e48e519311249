"""Turns callers' pictures into the command's samples, and its samples back into their kind."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from . import _tiff
from ._types import Array

WHITE = 65535
BAND_SAMPLES = 1 << 17  # floats are converted in bands that stay in the processor's cache
LUMA = np.array([0.2126, 0.7152, 0.0722])
# Resampling overshoots a little. Values further out than this are on another scale.
LEAST_FLOAT, GREATEST_FLOAT = -0.5, 2
UNNOTICED_OVERSHOOT = 0.5 / 255


def from_pil(image: Any) -> tuple[Array, bytes]:
    """Return a PIL image's samples, and the colour profile that they are in, if any."""
    profile = (image.info.get("icc_profile") or b"") if image.mode != "CMYK" else b""
    if image.mode == "I":  # which is how Pillow before version 10 opens a 16-bit grey PNG
        samples = np.asarray(image)
        in_range = samples.min() >= 0 and samples.max() <= WHITE
        return (samples.astype(np.uint16) if in_range else samples), profile
    if image.mode == "1":
        image = image.convert("L")
    elif image.mode not in ("L", "LA", "RGB", "RGBA", "F") and not image.mode.startswith("I;16"):
        transparent = image.mode in ("PA", "RGBa") or "transparency" in image.info
        image = image.convert("RGBA" if transparent else "RGB")
    return np.asarray(image), profile


def check(label: str, array: Array) -> str | None:
    """Raise an error unless the array is a picture. Return a warning, if it needs one."""
    if array.dtype.kind not in "fub" or (array.dtype.kind == "u" and array.itemsize > 2):
        raise TypeError(f"{label} is {array.dtype}; use uint8, uint16, or floats from 0 to 1")
    if array.size == 0 or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)):
        raise ValueError(
            f"{label} has the shape {array.shape}; a picture is (height, width) or (height, width, "
            "1 to 4 channels), and a stack is (count, height, width, channels)"
        )
    if array.dtype.kind != "f":
        return None
    low, high = array.min(), array.max()
    extent = f"{label} runs from {low:g} to {high:g}"
    if not LEAST_FLOAT <= low <= high <= GREATEST_FLOAT:  # also true of NaN
        raise ValueError(f"{extent}, but floats must be finite and scaled from 0 to 1")
    clipped = low < -UNNOTICED_OVERSHOOT or high > 1 + UNNOTICED_OVERSHOOT
    return f"{extent}, and is clipped to 0 to 1" if clipped else None


def write(path: Path, array: Array, profile: bytes) -> None:
    pixels = np.atleast_3d(array)
    sample = np.dtype("u1" if pixels.itemsize == 1 else "<u2")
    rows = max(1, BAND_SAMPLES // pixels[0].size)

    def bands() -> Iterator[Array]:
        for top in range(0, len(pixels), rows):
            band = pixels[top : top + rows]
            if band.dtype.kind == "f":
                band = np.multiply(band, WHITE, dtype=np.promote_types(band.dtype, np.float32))
                np.rint(band, out=band)
                if band.min() < 0 or band.max() > WHITE:  # Looking is much faster than clipping.
                    band.clip(0, WHITE, out=band)
            elif band.dtype.kind == "b":
                band = band * np.uint8(255)
            yield np.ascontiguousarray(band, sample)

    _tiff.write(path, pixels.shape, 8 * sample.itemsize, bands(), profile)


def read_as_written(path: Path) -> Array:
    samples = _tiff.read(path)
    samples = samples.astype(samples.dtype.newbyteorder("="))
    return samples[..., 0] if samples.shape[2] == 1 else samples


def read_into(result: Array, path: Path, source: Array) -> None:
    """Fill an array like the source. The command may have added or dropped channels."""
    samples, pixels = _tiff.read(path)[..., :3], np.atleast_3d(result)
    colours = pixels[..., : 3 if pixels.shape[2] >= 3 else 1]
    if samples.shape[2] > colours.shape[2]:
        samples = np.rint(samples @ LUMA)[..., None]
    if result.dtype.kind == "f":
        np.divide(samples, WHITE, out=colours, dtype=np.promote_types(result.dtype, np.float32))
    else:
        colours[...] = samples
    if pixels.shape[2] > colours.shape[2]:
        pixels[..., -1] = source[..., -1]
