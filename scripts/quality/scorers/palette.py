"""Matching whole palettes. The sheet has a row for each pair: source, reference and result."""

from ..command import Otcolor
from ..measures import Scores, grain_and_tear, lab, mean_scores, palette_distance
from ..photos import Photos
from ..pictures import draw_sheet, read

PAIRS = [
    ("ocean_day.jpg", "ocean_sunset.jpg"),
    ("woods.jpg", "autumn.jpg"),
    ("scotland_house.png", "scotland_plain.png"),
    ("pexelA-0.png", "pexelB-0.png"),
    ("chelsea.png", "rocket.jpg"),
    ("rocket.jpg", "coffee.png"),
    ("china.jpg", "flower.jpg"),
    ("astronaut.png", "china.jpg"),
]


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    pairs = [[read(photos.path(name)) for name in pair] for pair in PAIRS]
    done = [(a, b, otcolor.transfer(a, b)) for a, b in pairs]
    draw_sheet(otcolor.folder / "sheet.png", done, (480, 320))
    scores = []
    for triple in done:
        source, reference, result = map(lab, triple)
        distance = palette_distance(result, reference)
        scores.append({"palette": distance, **grain_and_tear(source, result)})
    return mean_scores(scores)
