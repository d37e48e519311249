"""The harm that `otcolor balance` does to real sets, for which no right answer is known.

Each set has a sheet of its own, with every picture above its result.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..command import Otcolor
from ..measures import Scores, lab
from ..photos import Photos
from ..pictures import Floats, Picture, draw_sheet, read

SETS = ["basilica", "chateau"]


def balanced(otcolor: Otcolor, given: Path, name: str, *flags: str) -> list[dict[str, Any]]:
    """Balance a folder, and return each picture's report."""
    out = f"{otcolor.folder / name}/"
    lines = otcolor.run("balance", given, "-o", out, "--format", "png", "--json", *flags)
    return [json.loads(line) for line in lines.splitlines()]


def tint(picture: Picture) -> Floats:
    """Return a* and b* as they would be at L* 50, so that a change of exposure leaves them."""
    colours = lab(picture)
    return 66 * colours[..., 1:] / (colours[..., :1].clip(20) + 16)


def ring(result: Picture, one_map: Picture) -> float:
    return float(np.percentile(np.linalg.norm(tint(result) - tint(one_map), axis=-1), 99))


def clipped(picture: Picture) -> float:
    """Return the percentage of pixels with two or more channels clipped."""
    return float(100 * np.mean((picture > 0.99).sum(-1) >= 2))


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    scores = {}
    for name in SETS:
        given = photos.matching(f"sets/{name}/*")[0].parent
        reports = balanced(otcolor, given, name)
        one_map_reports = balanced(otcolor, given, f"{name}-one-map", "--local", "0")
        sources = [read(report["source"]) for report in reports]
        results = [read(report["output"]) for report in reports]
        one_maps = [read(report["output"]) for report in one_map_reports]
        draw_sheet(otcolor.folder / f"{name}.png", [sources, results], (260, 260))
        rises = (clipped(b) - clipped(a) for a, b in zip(sources, results, strict=True))
        scores[f"{name} ring"] = round(max(map(ring, results, one_maps)), 1)
        scores[f"{name} blown"] = round(max(rises), 1)
        scores[f"{name} alone"] = sum(report["balance"]["group"] == 0 for report in reports)
    return scores
