"""Pictures as arrays: reading, cropping, resizing, and laying them out on contact sheets."""

from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Floats: TypeAlias = NDArray[np.floating[Any]]
Picture: TypeAlias = Floats  # height × width × 3, in sRGB from 0 to 1
Mask: TypeAlias = NDArray[np.bool_]
Box: TypeAlias = tuple[float, float, float, float]  # left, top, right and bottom, from 0 to 1

WHOLE: Box = (0, 0, 1, 1)
LEFT_HALF: Box = (0, 0, 0.5, 1)
RIGHT_HALF: Box = (0.5, 0, 1, 1)
DEFAULT_SIDE = 768


class Trial(NamedTuple):
    """Two inputs, and the result that would be right."""

    source: Picture
    reference: Picture
    truth: Picture


def to_image(picture: Picture) -> Image.Image:
    return Image.fromarray(np.round(np.clip(picture, 0, 1) * 255).astype(np.uint8))


def from_image(image: Image.Image) -> Picture:
    return np.asarray(image) / 255


def read(path: Path) -> Picture:
    return from_image(Image.open(path).convert("RGB"))


def load(file: Path | IO[bytes], side: int) -> Picture:
    """Read a picture, reduced to at most `side` pixels each way."""
    image = Image.open(file).convert("RGB")
    image.thumbnail((side, side), Image.LANCZOS)
    return from_image(image)


def resized(picture: Picture, width: int, height: int) -> Picture:
    return from_image(to_image(picture).resize((width, height), Image.LANCZOS))


def stretched_over(picture: Picture, other: Floats) -> Picture:
    return from_image(to_image(picture).resize(other.shape[1::-1], Image.BICUBIC))


def crop(picture: Picture, box: Box) -> Picture:
    """Return a view, not a copy."""
    left, top, right, bottom = box
    height, width = picture.shape[:2]
    return picture[int(top * height) : int(bottom * height), int(left * width) : int(right * width)]


def coordinates(picture: Picture) -> list[Floats]:
    """Return each pixel's x and y, from 0 to 1."""
    return np.meshgrid(np.linspace(0, 1, picture.shape[1]), np.linspace(0, 1, picture.shape[0]))


def pan(photo: Picture, start: float, travel: float, count: int) -> list[Picture]:
    """Film a photo from left to right. `start` and `travel` are shares of the room to move."""
    width, height = 288, 216
    room, top = photo.shape[1] - width, (photo.shape[0] - height) // 2
    lefts = (room * np.linspace(start, start + travel, count)).astype(int)
    return [photo[top : top + height, left : left + width] for left in lefts]


def draw_sheet(
    path: Path,
    groups: Sequence[Sequence[Picture]],
    cell: tuple[int, int] = (320, 220),
    per_row: int = 1,
) -> None:
    """Draw a contact sheet, with `per_row` groups of pictures in each row."""
    rows = [
        [picture for group in groups[k : k + per_row] for picture in group]
        for k in range(0, len(groups), per_row)
    ]
    page = Image.new("RGB", (cell[0] * max(map(len, rows)), cell[1] * len(rows)), "gray")
    for j, row in enumerate(rows):
        for i, picture in enumerate(row):
            tile = to_image(picture)
            tile.thumbnail(cell, Image.LANCZOS)
            page.paste(tile, (i * cell[0], j * cell[1]))
    page.save(path)
