"""Known changes of colour, with which the scorers spoil photos."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from .pictures import Floats, Mask, Picture, coordinates, from_image, to_image

Grade: TypeAlias = Callable[[Picture], Picture]

STRONG_SATURATION = 110  # in Pillow's HSV, where each channel runs from 0 to 255


def linear(picture: Picture) -> Floats:
    """Undo sRGB's transfer curve."""
    return np.where(picture <= 0.04045, picture / 12.92, ((picture + 0.055) / 1.055) ** 2.4)


def relit(picture: Picture, gain: ArrayLike) -> Picture:
    """Multiply linear light by a gain: one number, one for each channel, or one for each pixel."""
    light = np.clip(linear(picture) * np.asarray(gain), 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def vignetted(picture: Picture, corner_gain: ArrayLike, centre_x: float = 0.5) -> Picture:
    x, y = coordinates(picture)
    falloff = 2 * ((x - centre_x) ** 2 + (y - 0.5) ** 2)
    return relit(picture, np.asarray(corner_gain) ** falloff[..., None])


def unchanged(picture: Picture) -> Picture:
    return picture


def tungsten(picture: Picture) -> Picture:
    return relit(picture, [0.95, 0.66, 0.36])


def faded(picture: Picture) -> Picture:
    luma = (picture @ [0.2126, 0.7152, 0.0722])[..., None]
    return 0.12 + 0.75 * (0.55 * picture + 0.45 * luma) * [1, 0.97, 0.88]


def split_tone(picture: Picture) -> Picture:
    return picture ** np.array([1.25, 1, 0.8]) * [1, 0.94, 0.82]


def film(picture: Picture) -> Picture:
    """Apply an S-curve, turn greens teal and lift reds. No matrix or set of curves can undo it."""
    curved = picture + 0.5 * picture * (1 - picture) * (2 * picture - 1)
    r, g, b = np.moveaxis(curved, -1, 0)
    green, red = np.clip(g - (r + b) / 2, 0, 1), np.clip(r - (g + b) / 2, 0, 1)
    turned = np.stack([r - 0.5 * green, g + 0.2 * red, b + 0.7 * green], -1)
    return 0.03 + 0.94 * np.clip(turned, 0, 1)


def drifted(picture: Picture, amount: float) -> Picture:
    """Shift colour, saturation and contrast, as generated video does over time."""
    picture = relit(picture, 1 - amount * np.array([0.12, 0.3, 0.2]))
    grey = picture.mean(-1, keepdims=True)
    return np.clip(grey + (picture - grey) * (1 + 0.25 * amount), 0, 1) ** (1 + 0.15 * amount)


def to_hsv(picture: Picture) -> NDArray[np.uint8]:
    return np.array(to_image(picture).convert("HSV"))


def hue_turned(picture: Picture, hue: int, turn: int) -> tuple[Picture, Mask]:
    """Return the picture with every hue turned, and where it had strong colours near one hue.

    Both angles are in 256ths of a circle.
    """
    hsv = to_hsv(picture)
    near = np.abs((hsv[..., 0].astype(int) - hue + 128) % 256 - 128) < 14
    chosen = near & (hsv[..., 1] > STRONG_SATURATION)
    hsv[..., 0] += np.uint8(turn)
    return from_image(Image.fromarray(hsv, "HSV").convert("RGB")), chosen
