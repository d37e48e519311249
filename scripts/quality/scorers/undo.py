"""Undoing a known grade, with the original as the reference.

The sheet has a row for each trial: source, original and result.
"""

from ..command import Otcolor
from ..grades import faded, split_tone, tungsten, unchanged
from ..measures import Scores, delta_e, mean
from ..photos import Photos
from ..pictures import draw_sheet, read

ORIGINALS = ["chelsea.png", "rocket.jpg", "china.jpg"]
GRADES = {"unchanged": unchanged, "tungsten": tungsten, "faded": faded, "split-tone": split_tone}


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    originals = [read(photos.path(name)) for name in ORIGINALS]
    scores, shown = {}, []
    for name, spoil in GRADES.items():
        done = [(spoil(photo), photo, otcolor.transfer(spoil(photo), photo)) for photo in originals]
        scores[name] = mean(delta_e(result, photo) for _, photo, result in done)
        shown += done
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return scores
