"""Uncompressed TIFF, in which arrays travel: it has 16 bits and alpha, and needs no codec."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ._command import OtcolorError
from ._types import Array

WIDTH, HEIGHT, BITS, COMPRESSION, PHOTOMETRIC = 256, 257, 258, 259, 262
STRIP_OFFSETS, CHANNELS, STRIP_LENGTHS, EXTRA_CHANNELS, PROFILE = 273, 277, 279, 338, 34675
SHORT, LONG, UNDEFINED = 3, 4, 7
UNCOMPRESSED, GREY, RGB, STRAIGHT_ALPHA = 1, 1, 2, 2
HEADER_BYTES = 256  # room for all the tags that write() sets


def write(
    path: Path, shape: tuple[int, ...], bits: int, bands: Iterable[Array], profile: bytes
) -> None:
    """Write a picture from bands of its rows, which are contiguous and little-endian."""
    height, width, channels = shape
    start, length = HEADER_BYTES + len(profile), height * width * channels * bits // 8
    if start + length >= 2**32:
        raise ValueError(f"a picture of {width}×{height} takes over 4 GiB, which is the limit")
    tags = [
        (WIDTH, LONG, 1, width),
        (HEIGHT, LONG, 1, height),
        (BITS, SHORT, 1, bits),
        (COMPRESSION, SHORT, 1, UNCOMPRESSED),
        (PHOTOMETRIC, SHORT, 1, RGB if channels >= 3 else GREY),
        (STRIP_OFFSETS, LONG, 1, start),
        (CHANNELS, SHORT, 1, channels),
        (STRIP_LENGTHS, LONG, 1, length),
    ]
    if channels in (2, 4):
        tags.append((EXTRA_CHANNELS, SHORT, 1, STRAIGHT_ALPHA))
    if profile:
        tags.append((PROFILE, UNDEFINED, len(profile), HEADER_BYTES))
    header = struct.pack("<2sHIH", b"II", 42, 8, len(tags))
    header += b"".join(struct.pack("<HHII", *tag) for tag in tags)
    with path.open("wb") as file:
        file.write(header.ljust(HEADER_BYTES, b"\0") + profile)
        file.writelines(band.data for band in bands)


def read(path: Path) -> Array:
    """Read height × width × channels from a file of the command's, whose strips are in order."""
    data = np.fromfile(path, np.uint8)
    order = "<" if data[0] == ord("I") else ">"

    def number(kind: str, offset: int) -> int:
        return int(struct.unpack_from(order + kind, data.data, offset)[0])

    tags = {}  # the first value of each
    directory = number("I", 4)
    for entry in range(directory + 2, directory + 2 + 12 * number("H", directory), 12):
        if kind := {SHORT: "H", LONG: "I"}.get(number("H", entry + 2)):
            inline = number("I", entry + 4) * struct.calcsize(order + kind) <= 4
            tags[number("H", entry)] = number(kind, entry + 8 if inline else number("I", entry + 8))
    if tags[COMPRESSION] != UNCOMPRESSED:
        raise OtcolorError("the otcolor command is older than this package; install a newer one")
    shape = tags[HEIGHT], tags[WIDTH], tags[CHANNELS]
    return np.ndarray(shape, f"{order}u{tags[BITS] // 8}", data, tags[STRIP_OFFSETS])
