"""Runs otcolor on arrays. They travel in lossless files, so no profile or codec affects a score."""

import itertools
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .pictures import Picture, read, to_image

RAW_VIDEO = ["-f", "rawvideo", "-pix_fmt", "rgb24"]


class MissingError(Exception):
    """A file or program is absent. The message names it."""


class Otcolor:
    """The binary under test, the flags for every run, and the folder that keeps the runs' files."""

    def __init__(self, binary: str, flags: Sequence[str], folder: Path) -> None:
        self.binary, self.flags, self.folder = binary, flags, folder
        self.trial_numbers = itertools.count()
        folder.mkdir(parents=True, exist_ok=True)

    def within(self, name: str) -> "Otcolor":
        """Return the same command, with its files in a subfolder."""
        return Otcolor(self.binary, self.flags, self.folder / name)

    def run(self, *arguments: str | Path) -> str:
        """Run the command, and return its standard output."""
        return subprocess.check_output([self.binary, *arguments, *self.flags, "-q"], text=True)

    def put(self, name: str, picture: Picture) -> Path:
        path = self.folder / f"{name}.png"
        to_image(picture).save(path, compress_level=0)
        return path

    def put_clip(self, name: str, frames: Sequence[Picture]) -> Path:
        path = self.folder / f"{name}.mkv"
        height, width = frames[0].shape[:2]
        source = [*RAW_VIDEO, "-s", f"{width}x{height}", "-r", "24", "-i", "-"]
        pixels = b"".join(to_image(frame).tobytes() for frame in frames)
        ffmpeg("-y", *source, "-c:v", "ffv1", path, stdin=pixels)
        return path

    def transfer(self, source: Picture, reference: Picture, *flags: str | Path) -> Picture:
        trial = f"{next(self.trial_numbers):03}"
        inputs = self.put(f"{trial}-source", source), self.put(f"{trial}-reference", reference)
        result = self.folder / f"{trial}-result.png"
        self.run(*inputs, *flags, "-o", result)
        return read(result)

    def balance(self, views: Sequence[Picture], *, keyed: bool) -> list[Picture]:
        """Balance a set, to its first view if keyed. The files' names say nothing of the layout."""
        given = self.within(f"{next(self.trial_numbers):02}")
        paths = [given.put(f"{(5 * k + 7) % len(views):02}", view) for k, view in enumerate(views)]
        key = ["--ref", str(paths[0])] if keyed else []
        self.run("balance", given.folder, *key, "-o", f"{given.folder}-out/")
        return [read(Path(f"{given.folder}-out", path.name)) for path in paths]


def ffmpeg(*arguments: str | Path, stdin: bytes = b"") -> bytes:
    if not shutil.which("ffmpeg"):
        raise MissingError("ffmpeg on the PATH")
    return subprocess.check_output(["ffmpeg", "-v", "error", *arguments], input=stdin)


def read_clip(path: Path, shape: tuple[int, ...]) -> list[Picture]:
    pixels = np.frombuffer(ffmpeg("-i", path, *RAW_VIDEO, "-"), np.uint8)
    return list(pixels.reshape(-1, *shape) / 255)
