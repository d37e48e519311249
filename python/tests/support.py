"""What the tests share. They use the installed package, and compare with the command on the PATH.

The command's files are written and read by Pillow and ImageMagick, not by the package.
"""

import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

CHECKOUT = Path(__file__).resolve().parents[2]


def photo(name, size=(150, 100)):
    return np.array(Image.open(CHECKOUT / "testdata" / name).convert("RGB").resize(size))


CAT, CUP, ROCKET = photo("chelsea.png"), photo("coffee.png"), photo("rocket.jpg")


def floats(pixels):
    return (pixels / np.iinfo(pixels.dtype).max).astype(np.float32)


def cast(pixels, gains):
    return np.rint(pixels * np.asarray(gains)).astype(pixels.dtype)


def error(a, b):
    return np.abs(np.asarray(a, float) - np.asarray(b, float)).mean()


def flickering(count=12):
    return np.stack([cast(CUP, 0.7 + 0.2 * (k % 2)) for k in range(count)])


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def save(self, name, pixels):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        if pixels.dtype == np.uint16:
            size = f"{pixels.shape[1]}x{pixels.shape[0]}"
            convert = ["convert", "-size", size, "-depth", "16", "-endian", "LSB", "rgb:-"]
            subprocess.run([*convert, f"png48:{path}"], input=pixels.tobytes(), check=True)
        else:
            Image.fromarray(pixels).save(path)
        return path

    def load(self, name):
        return np.array(Image.open(self.folder / name))

    def load16(self, name, shape):
        convert = ["convert", self.folder / name, "-depth", "16", "-endian", "LSB", "rgb:-"]
        return np.frombuffer(subprocess.check_output(convert), "<u2").reshape(shape)

    def command(self, *arguments):
        return subprocess.check_output(["otcolor", *arguments, "-q"], cwd=self.folder, text=True)

    def assert_same(self, got, want):
        self.assertEqual((got.shape, got.dtype), (want.shape, want.dtype))
        np.testing.assert_array_equal(got, want)
