"""Matching the light of shots that share nothing.

The sheet shows source, reference, result and truth for some of the trials.
"""

from functools import partial

from ..command import Otcolor
from ..grades import Grade, faded, film, relit, split_tone, tungsten, unchanged
from ..measures import Scores, delta_e, mean
from ..photos import Photos
from ..pictures import LEFT_HALF, RIGHT_HALF, WHOLE, Box, Picture, Trial, crop, draw_sheet

LIGHTS: list[Grade] = [
    unchanged,
    tungsten,
    partial(relit, gain=[0.72, 0.9, 1.15]),
    partial(relit, gain=[0.8, 1, 0.75]),
    partial(relit, gain=[0.4, 0.4, 0.42]),
]
GRADES: list[Grade] = [*LIGHTS, faded, split_tone, film]
FACE: Box = (0.35, 0.3, 0.65, 0.55)


def cases(kodak: list[Picture], portraits: list[Picture]) -> dict[str, list[Trial]]:
    halves, others = [], []
    for k, photo in enumerate(kodak):
        for j in range(3):
            spoil, other = GRADES[(3 * k + j) % len(GRADES)], kodak[(k + 1 + 3 * j) % len(kodak)]
            half = crop(photo, LEFT_HALF)
            halves.append(Trial(spoil(half), crop(photo, RIGHT_HALF), half))
            if j == 2:  # The reference has the grade, and the source is to take it.
                others.append(Trial(photo, spoil(other), spoil(photo)))
            else:
                others.append(Trial(spoil(photo), other, photo))
    people = [
        Trial(LIGHTS[(k + j) % len(LIGHTS)](portrait), portraits[k - 1 - 2 * j], portrait)
        for k, portrait in enumerate(portraits)
        for j in range(2)
    ]
    return {"halves": halves, "others": others, "people": people}


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    kodak, portraits = photos.load_all("kodak/*.png", 512), photos.load_all("portraits/*.jpg", 512)
    scores, shown = {}, []
    for name, trials in cases(kodak, portraits).items():
        box = FACE if name == "people" else WHOLE
        done = [(a, b, otcolor.transfer(a, b), truth) for a, b, truth in trials]
        scores[name] = mean(delta_e(crop(made, box), crop(truth, box)) for *_, made, truth in done)
        shown += done[1::7]
    draw_sheet(otcolor.folder / "sheet.png", shown)
    return scores
